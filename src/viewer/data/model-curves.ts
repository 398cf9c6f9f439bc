import { quantile } from 'd3';
import { variable } from '../../../kernels/expression/graph.ts';
import type { Engine } from '../../backends/engine.ts';
import type { DataSeries } from '../../model/read-data.ts';
import type { Study } from '../../model/study.ts';
import { studyFrom } from '../../model/study.ts';
import type { FitMetadata } from '../../results/kinds.ts';
import type { Dataset, Outline } from './dataset.ts';
import { findColumn, keptRows, namesOf, spread, studyOf, valuesOf } from './dataset.ts';
import { FEW_VALUES, hasQuantiles, statesOf } from './roles.ts';
import { runAgain, unlessRefused } from './run-again.ts';

/** What the model says that a data series should be. A page's JSON turns NaN into null. */
export interface ModelCurves {
  name: string;
  times: number[];
  /** The best fit, each of a few runs, or the median of many. */
  lines: (number | null)[][];
  /** The edges of the central 95% of the draws or runs. */
  band?: (number | null)[][];
}

const [POINTS, MOST_DRAWS] = [501, 400];

/** The state or output of a trajectory that a series is compared with, if there is one. */
export function columnObserved(outline: Outline, { model }: DataSeries): string | undefined {
  const output = studyOf(outline)?.outputs.find(({ value }) => value === model);
  return (
    statesOf(outline).find((name) => variable(name) === model) ?? (output && findColumn(outline, output.name)?.name)
  );
}

/** Adds the curves of the data series that a fit or some trajectories have no column for. */
export async function withModelCurves(
  data: Dataset,
  withEngine: (work: (engine: Engine) => Promise<ModelCurves[]>) => Promise<ModelCurves[]>,
): Promise<Dataset> {
  const isFit = data.metadata?.kind === 'fit';
  const whole = isFit || data.metadata?.kind === 'trajectory' ? studyOf(data) : undefined;
  const wanted = namesOf(whole?.data.filter((series) => isFit || !columnObserved(data, series)) ?? []);
  if (!whole || wanted.length === 0) return data;

  async function curvesOn(engine: Engine, given: Study): Promise<ModelCurves[]> {
    const sample = given.sample && { ...given.sample, count: Math.min(given.sample.count, MOST_DRAWS) };
    const study = isFit ? atBestAndDraws(given, data) : { ...given, sample };
    const series = study.data.filter(({ name }) => wanted.includes(name));
    // No name in a file can clash with these.
    const outputs = series.map(({ name, model }) => ({ name: `(${name})`, value: model, place: study.place }));
    const runs = await runAgain({ ...study, outputs }, engine, POINTS);
    const times = [...runs[0]('t')];
    return series.map(({ name }) => {
      const curves = runs.map((column) => [...column(`(${name})`)]);
      const many = isFit ? curves.slice(1) : curves.length > FEW_VALUES || hasQuantiles(data) ? curves : [];
      if (many.length === 0) return { name, times, lines: curves };
      const level = (share: number): (number | null)[] =>
        times.map((_, i) => quantile(many, share, (curve) => curve[i]) ?? null);
      return { name, times, lines: [isFit ? curves[0] : level(0.5)], band: [0.025, 0.975].map(level) };
    });
  }

  const modelCurves = await unlessRefused(withEngine((engine) => curvesOn(engine, whole)));
  if (modelCurves) return { ...data, modelCurves };
  return { ...data, reduction: `${data.reduction ?? ''} The model's curves could not be computed.`.trim() };
}

/** A case for the best fit, and then one for each of some draws. */
function atBestAndDraws({ document, axes }: Study, data: Dataset): Study {
  const { best, posterior } = data.metadata as FitMetadata;
  const { sweep: _sweep, sample: _sample, measures: _measures, ...model } = document;
  const rows = posterior ? spread(keptRows(data), MOST_DRAWS) : [];
  const columns = axes.map(({ name, column }) => {
    const draws = valuesOf(data, column);
    return [name, [best[name], ...rows.map((row) => draws[row])]];
  });
  return studyFrom({ ...model, cases: Object.fromEntries(columns) });
}
