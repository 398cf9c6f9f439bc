import { variable } from '../../../kernels/expression/graph.ts';
import type { Engine } from '../../backends/engine.ts';
import type { DataSeries } from '../../model/read-data.ts';
import type { Study } from '../../model/study.ts';
import { studyFrom } from '../../model/study.ts';
import type { FitMetadata } from '../../results/kinds.ts';
import { fanOfRuns } from '../charts/bands.ts';
import type { Dataset, Outline } from './dataset.ts';
import { findColumn, keptRows, namesOf, spread, studyOf, valuesOf } from './dataset.ts';
import { documentWithout } from './document-without.ts';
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
    const xs = runs[0]('t');
    const many = isFit ? runs.slice(1) : runs.length > FEW_VALUES || hasQuantiles(data) ? runs : [];
    const levels = many.length > 0 ? fanOfRuns(many.map((valuesOf) => ({ xs, valuesOf }))).levels : [];
    return series.map(({ name, window }) => {
      // A total over a window is joined from one window's end to the next. Held as steps, it would lag the data.
      const windowsBy = (i: number): number => Math.floor((xs[i] - xs[0]) / window + 1e-9);
      const shown = [...xs.keys()].filter((i) => window === 0 || windowsBy(i) > windowsBy(i - 1));
      const curveOf = (column: (name: string) => Float64Array): number[] => shown.map((i) => column(`(${name})`)[i]);
      const times = shown.map((i) => xs[i]);
      if (many.length === 0) return { name, times, lines: runs.map(curveOf) };
      const [low, , median, , high] = levels.map(({ valuesOf }) => curveOf(valuesOf));
      return { name, times, lines: [isFit ? curveOf(runs[0]) : median], band: [low, high] };
    });
  }

  const modelCurves = await unlessRefused(withEngine((engine) => curvesOn(engine, whole)));
  if (modelCurves) return { ...data, modelCurves };
  return { ...data, reduction: `${data.reduction ?? ''} The model's curves could not be computed.`.trim() };
}

/** A case for the best fit, and then one for each of some draws. */
export function atBestAndDraws(study: Study, data: Dataset, most = MOST_DRAWS): Study {
  const { best, posterior } = data.metadata as FitMetadata;
  const rows = posterior ? spread(keptRows(data), most) : [];
  const columns = study.axes.map(({ name, column }) => {
    const draws = valuesOf(data, column);
    return [name, [best[name], ...rows.map((row) => draws[row])]];
  });
  return studyFrom({ ...documentWithout(study, 'sweep', 'sample', 'measures'), cases: Object.fromEntries(columns) });
}
