import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { dateText } from '../../model/dated-values.ts';
import type { Overrides } from '../../model/document/overrides.ts';
import type { AxisDocument, SweepDocument, Value } from '../../model/document/sweep-document.ts';
import { isSeasonal } from '../../model/period.ts';
import type { Axis } from '../../model/read-axes.ts';
import { REPRODUCTION_NUMBER } from '../../model/read-outputs.ts';
import type { Study } from '../../model/study.ts';
import { slicePosition } from '../charts/slice.ts';
import { type Dataset, findAxis, namesOf, readRow, studyOf } from '../data/dataset.ts';
import { FEW_VALUES, sweptInputs } from '../data/roles.ts';
import type { Computing } from '../worker/protocol.ts';
import type { AnalysisSetup } from './setup.ts';
import type { PageState } from './state.ts';

/** The most values along each axis of a map, along a lone axis, and in a sample. */
const SHARP = { map: 512, line: 2048, sample: 1 << 16 };
const PASSES = [{ map: 48, line: 96, sample: 1024 }, { map: 128, line: 2048, sample: 8192 }, SHARP];
/** A regime or a basin takes a search for each cell, so the first picture has few. */
const SEARCHING_PASSES = [{ map: 17, line: 32, sample: 256 }, ...PASSES.slice(1)];
/** A seasonal R0 takes about a thousand times as long as any other. */
const SEASONAL_PASSES = [
  { map: 12, line: 32, sample: 128 },
  { map: 64, line: 512, sample: 4096 },
];
/** A zoomed axis gets at least this many, where the file listed a few. */
const LEAST_ZOOMED = 64;
/** For a model that gives no time span. */
export const USUAL_END = 100;
const POSTERIOR_DRAWS = 2000;

const RERUN_KINDS = ['sweep', 'trajectory', 'basins', 'branches', 'bifurcation-map', 'orbit'];

export const canRerun = (data: Dataset): boolean => RERUN_KINDS.includes(data.metadata?.kind ?? '') && !!studyOf(data);

/** True if zooming along a column narrows the sweep, and does not just enlarge the picture. */
export const isSweptAxis = (data: Dataset, column: string | undefined): column is string =>
  canRerun(data) &&
  data.metadata?.kind !== 'trajectory' &&
  !!studyOf(data)?.axes.some((axis) => axis.column === column);

/** What differs from row to row, and so has no slider. */
export const variedIn = ({ study, document, axes }: AnalysisSetup): string[] =>
  namesOf([...axes, ...((document.cases && study.cases?.axes) || [])]);

export const hasEnd = ({ like: { kind }, study, chosenBy }: AnalysisSetup): boolean =>
  kind === 'sweep' ? !chosenBy && !!study.time : kind !== 'branches' && kind !== 'bifurcation-map';

export const endKeyOf = ({ analysis }: AnalysisSetup): 'end' | 'basinsEnd' =>
  analysis === 'basins' ? 'basinsEnd' : 'end';

/** The sliders that apply, as flags. */
export function settingsOf({ model }: Study, { set, infected }: PageState, varied: readonly string[] = []): Overrides {
  const applies = ([name]: [string, number]): boolean =>
    !varied.includes(name) && (model.parameters.has(name) || model.initial.has(name));
  return { set: Object.fromEntries([...set].filter(applies)), infected };
}

/** The jobs that make what the state asks for, coarse and then sharp. */
export function passesFor(setup: AnalysisSetup, state: PageState): Computing[] {
  const { study, like, only, added } = setup;
  const end = hasEnd(setup) ? (state[endKeyOf(setup)] ?? setup.end ?? (study.time ? undefined : USUAL_END)) : undefined;
  const shared = { ...settingsOf(study, state, variedIn(setup)), ...added, end };
  const isPhase = state.view.chart === 'phase';
  const pass = {
    kind: 'compute',
    document: documentFor(setup, state),
    like,
    only,
    backend: state.backend,
    isPhase,
  } as const;
  if (like.kind === 'fit')
    return [undefined, POSTERIOR_DRAWS].map((draws) => ({
      ...pass,
      overrides: shared,
      like: { ...like, draws },
      backend: 'wasm',
    }));
  const isQuick =
    ['branches', 'bifurcation-map'].includes(like.kind) || (like.kind === 'trajectory' && !like.quantiles);
  const usual = ['regime', 'basins'].includes(setup.analysis) ? SEARCHING_PASSES : PASSES;
  const sweeps = (isQuick ? [SHARP] : hasSeasonalR0(setup) ? SEASONAL_PASSES : usual).map((most) =>
    sweepFor(setup, state, most),
  );
  const passes = sweeps
    .filter((sweep, i) => JSON.stringify(sweep) !== JSON.stringify(sweeps[i + 1]))
    .map((sweep, i, all) => ({
      ...pass,
      like: { ...like, isPreview: i < all.length - 1 },
      overrides: { ...shared, ...sweep },
    }));
  // One search nearly always finds the branches that many do.
  return like.kind === 'branches' && !like.cycles
    ? [{ ...passes[0], like: { ...like, searches: 1 } }, ...passes]
    : passes;
}

const hasSeasonalR0 = ({ like, study, chosenBy }: AnalysisSetup): boolean =>
  like.kind === 'sweep' &&
  isSeasonal(study.model) &&
  (!!chosenBy || variablesOf(study.measures.map(({ value }) => value)).has(REPRODUCTION_NUMBER.name));

/** With only the case on view, if the cases are sliced. */
function documentFor({ document, again }: AnalysisSetup, { view }: PageState): SweepDocument {
  const cases = again?.data.grid?.find(({ labels, name }) => labels && again.sliced.includes(name));
  if (!cases) return document;
  const row = cases.values[slicePosition(cases, view)] - 1;
  const columns = Object.entries(document.cases as Record<string, string[]>);
  return { ...document, cases: Object.fromEntries(columns.map(([name, cells]) => [name, [cells[row]]])) };
}

function sweepFor(
  { study, document, axes, sample, again }: AnalysisSetup,
  { view, zoom }: PageState,
  most: typeof SHARP,
): Overrides {
  const sliced = again?.sliced ?? [];
  const counts = axes.filter(({ column }) => !sliced.includes(column)).map(({ count = Infinity }) => count);
  const few = counts.filter((count) => count <= LEAST_ZOOMED / 4);
  const dense = Math.max(1, counts.length - few.length);
  const repeats = few.reduce((all, count) => all * count, (!again && document.cases && study.cases?.count) || 1);
  const cells = (dense === 1 ? most.line : most.map ** 2) / Math.max(1, repeats / FEW_VALUES);
  const mostAlong = Math.max(2, Math.round(cells ** (1 / dense)));

  function axisFor({ column, from, to, count, scale, values, isDate, distribution }: Axis): AxisDocument {
    // An axis stays one of dates only while it is written in them.
    const written = (value: number): Value =>
      (isDate && Number.isInteger(value) && dateText(value, study.model.origin)) || value;
    const stored = again && findAxis(again.data, column);
    if (stored && sliced.includes(column)) return [stored.values[slicePosition(stored, view)]];
    if (distribution) {
      const { name, ...shape } = distribution;
      return { distribution: name, ...shape } as AxisDocument;
    }
    const range = zoom.get(column);
    if (values && !range) return values.map(written);
    const wanted = count && (range ? Math.max(count, LEAST_ZOOMED) : count);
    const isLog = scale === 'log' || (stored?.isLog && (range?.[0] ?? 0) > 0);
    return {
      from: written(range?.[0] ?? from),
      to: written(range?.[1] ?? to),
      ...(wanted && { count: wanted <= LEAST_ZOOMED / 4 ? wanted : Math.min(wanted, mostAlong) }),
      ...(isLog && { scale: 'log' }),
    };
  }

  return {
    sweep: axes.length > 0 ? Object.fromEntries(axes.map((axis) => [axis.name, axisFor(axis)])) : undefined,
    sample: sample && { ...sample, count: Math.min(sample.count, most.sample) },
  };
}

/** The parameters and initial values that set one row apart. */
export function inputsOfRow(data: Dataset, row: number): Map<string, number> {
  const values = new Map(readRow(data, row));
  const inputs = sweptInputs(data).map(({ name, column }) => [name, Number(values.get(column))] as const);
  return new Map(inputs.filter(([, value]) => Number.isFinite(value)));
}
