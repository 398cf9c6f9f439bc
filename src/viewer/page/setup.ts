import { originOf } from '../../model/dated-values.ts';
import type { Overrides } from '../../model/document/overrides.ts';
import type { SweepDocument } from '../../model/document/sweep-document.ts';
import { type Axis, columnOf } from '../../model/read-axes.ts';
import type { Study } from '../../model/study.ts';
import { choose } from '../charts/choose.ts';
import { type Dataset, studyOf } from '../data/dataset.ts';
import { documentWithout } from '../data/document-without.ts';
import { forSeries, isLargeSweep, mapColumn, usualCommand } from '../data/what-to-run.ts';
import { withoutTrajectories } from '../data/without-trajectories.ts';
import type { View } from '../view.ts';
import type { Recipe } from '../worker/protocol.ts';
import { likelyParameters, likelyStarts } from './likely-axes.ts';
import { parameterRange, startRange } from './ranges.ts';
import { canRerun, USUAL_END } from './rerun.ts';
import type { Opened } from './shown.ts';
import { ANALYSES, type AnalysisName, type DiagramName, type PageState } from './state.ts';

/** What the page computes for one analysis, before any slider or zoom. */
export interface AnalysisSetup {
  analysis: AnalysisName;
  study: Study;
  /** The study's own, less what the analysis has no use for. */
  document: SweepDocument;
  axes: Axis[];
  sample?: Study['sample'];
  /** In place of the file's. */
  end?: number;
  added?: Pick<Overrides, 'measures' | 'outputs'>;
  like: Recipe;
  /** The one measure that a map shows, if it needs no trajectory. */
  only?: string;
  /** What to draw unless the user says otherwise. */
  view?: View;
  /** Present if it makes a result again. Only the slice on view is then run. */
  again?: { data: Dataset; sliced: string[] };
  /** The entry of the state that names its axes, if the user may choose them. */
  chosenBy?: 'vary' | 'starts';
  diagram?: DiagramName;
  /** Why the model does not allow it. */
  obstacle?: string;
}

const COUNTS = { r0: 256, regime: 128, basins: 128, orbit: 400 };

/** A file's span is meant for its curves. A start is followed this many times as long, or until it arrives. */
const BASINS_SPANS = 40;

const BY_KIND = new Map<string | undefined, [AnalysisName, DiagramName?]>([
  ['trajectory', ['series']],
  ['fit', ['fit']],
  ['branches', ['bifurcation', 'equilibria']],
  ['bifurcation-map', ['bifurcation', 'plane']],
  ['orbit', ['bifurcation', 'orbit']],
  ['basins', ['basins']],
]);

/** The analysis of which a result is the outcome. */
export function analysisOf({ metadata }: Dataset): Pick<Opened, 'analysis' | 'diagram'> {
  const [analysis, diagram] = BY_KIND.get(metadata?.kind) ?? ['sweep'];
  return { analysis, diagram: (metadata as Recipe | undefined)?.cycles ? 'cycles' : diagram };
}

const isGridded = ({ axes, sample, cases }: Study): boolean =>
  (axes.length > 0 || !!cases) && (!!sample || axes.every(({ count }) => count !== undefined));

/** Those that the page offers for what is open. */
export function analysesFor({ study, data, analysis }: Opened): AnalysisName[] {
  if (!study) return [];
  const hasStates = study.model.states.length > 0;
  const offered: Partial<Record<AnalysisName, boolean>> = {
    sweep: isGridded(study) || !hasStates,
    fit: study.data.length > 0 && study.axes.length > 0 && !study.cases,
  };
  return ANALYSES.filter((name) => (data && name === analysis) || (offered[name] ?? hasStates));
}

/** The one that `episweep plot` would draw. */
export function usualAnalysis(study: Study): AnalysisName {
  const command = usualCommand(study, {});
  if (command === 'fit') return 'fit';
  return study.model.states.length === 0 || (command === 'run' && isGridded(study)) ? 'sweep' : 'series';
}

/** Undefined if there is no model, or its result is on view and cannot be made again. */
export function setupFor(opened: Opened, state: PageState): AnalysisSetup | undefined {
  const { study, data } = opened;
  if (!study) return undefined;
  const analysis = analysisOn(opened, state);
  const diagram = state.diagram ?? opened.diagram ?? 'equilibria';
  const chosenBy =
    analysis === 'basins' ? 'starts' : ['series', 'sweep', 'fit'].includes(analysis) ? undefined : 'vary';
  const shared = { analysis, study, chosenBy, diagram: analysis === 'bifurcation' ? diagram : undefined } as const;
  const isAsMade = !(chosenBy && state[chosenBy]) && (!shared.diagram || diagram === opened.diagram);
  if (data && analysis === opened.analysis && isAsMade)
    return canRerun(data) ? { ...shared, ...resultAgain(data, state.view) } : undefined;
  if (analysis === 'sweep')
    return { ...shared, ...asInFile(study, 'sweep'), only: loneMeasure(study, mapColumn(study, state.view)) };
  if (analysis === 'fit') return { ...shared, ...asInFile(study, 'fit') };
  if (analysis === 'series') return { ...shared, ...series(study, state.view) };
  if (analysis === 'basins') return { ...shared, ...basins(study, state) };
  if (analysis === 'bifurcation') return { ...shared, ...bifurcation(study, state, diagram) };
  return { ...shared, ...thresholdMap(study, state, analysis) };
}

export function analysisOn(opened: Opened, { analysis = opened.analysis }: PageState): AnalysisName {
  const offered = analysesFor(opened);
  return offered.find((name) => name === analysis) ?? offered[0] ?? 'sweep';
}

type Parts = Omit<AnalysisSetup, 'analysis' | 'study'>;

function asInFile({ document, axes, sample }: Study, kind: Recipe['kind']): Parts {
  return { document, axes, sample, like: { kind } };
}

const loneMeasure = (study: Study, column: string | undefined): string | undefined =>
  withoutTrajectories(study, column) && column;

function resultAgain(data: Dataset, view: View): Parts {
  const study = studyOf(data) as Study;
  const like = data.metadata as Recipe;
  const { chart, color, sliced } = choose(data, view);
  const only = chart === 'map' && like.kind === 'sweep' ? loneMeasure(study, color) : undefined;
  return { ...asInFile(study, like.kind), like, only, again: { data, sliced } };
}

export const modelAlone = (study: Study): SweepDocument =>
  documentWithout(study, 'sweep', 'sample', 'cases', 'measures');

function series(study: Study, view: View): Parts {
  const isBand = study.axes.some(({ distribution }) => distribution) || usualCommand(study, {}) === 'simulate';
  const { quantiles, sample, outputs } = forSeries(study, view);
  const added = { outputs };
  if (isLargeSweep(study) && !isBand)
    return { document: modelAlone(study), axes: [], added, like: { kind: 'trajectory' } };
  const own = asInFile(study, 'trajectory');
  return { ...own, sample: (sample as Study['sample']) ?? own.sample, added, like: { ...own.like, quantiles } };
}

/** The names that the user chose and the model still has, filled up with the likely ones. */
function namesFor(chosen: readonly string[] = [], likely: readonly string[], count: number): string[] {
  return [...new Set([...chosen.filter((name) => likely.includes(name)), ...likely])].slice(0, count);
}

/** With the file's own range where it has one. A log axis is also sampled on a log scale. */
function axesOver(study: Study, names: readonly string[], { view, zoom }: PageState, count?: number): Axis[] {
  const { model, place } = study;
  return names.map((name, i) => {
    const own = study.axes.find((axis) => axis.name === name && axis.from !== axis.to);
    const [from, to] = own ? [own.from, own.to] : (model.initial.has(name) ? startRange : parameterRange)(study, name);
    const column = columnOf(name, model);
    const asked = [view.xScale, view.yScale][i] ?? own?.scale ?? 'linear';
    const scale = Math.min(...(zoom.get(column) ?? [from, to])) > 0 ? asked : 'linear';
    const isDate = originOf(study, name) !== undefined;
    return { name, column, from, to, count: (!own?.values && own?.count) || count, scale, isDate, place };
  });
}

function thresholdMap(study: Study, state: PageState, analysis: AnalysisName): Parts {
  const { model, outputs } = study;
  const names = namesFor(state.vary, likelyParameters(study), 2);
  const unused = (name: string): string =>
    [model.parameters, model.initial, model.definitions].some((taken) => taken.has(name)) ||
    outputs.some((output) => output.name === name)
      ? unused(`${name}_computed`)
      : name;
  const [R0, regime] = ['R0', 'regime'].map(unused);
  const only = analysis === 'r0' ? R0 : regime;
  const isEpidemic = (state.infected ?? model.infected).length > 0;
  return {
    document: modelAlone(study),
    axes: axesOver(study, names, state, analysis === 'r0' ? COUNTS.r0 : COUNTS.regime),
    added: { measures: { [R0]: 'reproduction_number()', ...(analysis === 'regime' && { [regime]: 'regime()' }) } },
    like: { kind: 'sweep' },
    only,
    view: { column: only },
    obstacle: !isEpidemic
      ? 'This map needs to know which states are infected. Name them under "Infected".'
      : lacking(names, 1),
  };
}

function bifurcation(study: Study, state: PageState, diagram: DiagramName): Parts {
  const count = diagram === 'plane' ? 2 : 1;
  const names = namesFor(state.vary, likelyParameters(study), count);
  const kind = diagram === 'plane' ? 'bifurcation-map' : diagram === 'orbit' ? 'orbit' : 'branches';
  return {
    document: modelAlone(study),
    axes: axesOver(study, names, state, diagram === 'orbit' ? COUNTS.orbit : undefined),
    like: { kind, cycles: diagram === 'cycles' ? [] : undefined },
    obstacle: lacking(names, count),
  };
}

function basins(study: Study, state: PageState): Parts {
  const { axes, model } = study;
  const sweepsStarts = axes.filter(({ name, distribution }) => model.initial.has(name) && !distribution).length > 1;
  if (sweepsStarts && isGridded(study) && !state.starts) return asInFile(study, 'basins');
  const { start = 0, end = USUAL_END } = study.time ?? {};
  const names = namesFor(state.starts, likelyStarts(study), 2);
  return {
    document: modelAlone(study),
    axes: axesOver(study, names, state, COUNTS.basins),
    like: { kind: 'basins' },
    end: start + BASINS_SPANS * (end - start),
  };
}

const lacking = (names: readonly string[], count: number): string | undefined =>
  names.length < count
    ? `This needs ${count} parameter${count > 1 ? 's' : ''} to vary, and the model has ${names.length}.`
    : undefined;
