import type { Overrides } from '../../model/document/overrides.ts';
import type { Study } from '../../model/study.ts';
import { USUAL_QUANTILES } from '../../results/kinds.ts';
import { namesAsked, type View } from '../view.ts';
import { isOfTime, outputsAsked } from './asked-outputs.ts';
import { FEW_VALUES, rankedMeasures } from './roles.ts';

const MOST_RUNS_OF_A_CASE = 256;
/** A file's own sweep is drawn against time only if it is this small. A larger one is meant for a map. */
const MOST_RUNS_FROM_FILE = 32;

export function isLargeSweep({ axes, sample, cases }: Study): boolean {
  const swept = sample?.count ?? axes.reduce((rows, { count = Infinity }) => rows * count, 1);
  return swept * (cases?.count ?? 1) > MOST_RUNS_FROM_FILE;
}

/** One run is best seen against time. So are a few cases, or a sample with outputs, that measure nothing. Bare ranges with data are for a fit. */
export function usualCommand(study: Study, view: View): 'run' | 'simulate' | 'fit' {
  const { time, axes, cases, sample, outputs, measures } = study;
  if (!time) return 'run';
  if (namesAsked(view).some((name) => isOfTime(study, name))) return 'simulate';
  if (study.data.length > 0 && !sample && !cases && axes.some(({ count }) => count === undefined)) return 'fit';
  const isFew = cases ? cases.count <= FEW_VALUES && measures.length === 0 : true;
  const isBand = sample !== undefined && outputs.length > 0 && measures.length === 0;
  return isFew && (axes.length === 0 || isBand) ? 'simulate' : 'run';
}

/** The measure that colours the view of a sweep, if that is a map. */
export function mapColumn(
  study: Study,
  { chart, column = rankedMeasures(study.measures)[0] }: View,
): string | undefined {
  const isMap = chart ? chart === 'map' : study.axes.filter(({ count = 0 }) => count > FEW_VALUES).length > 1;
  return isMap && !study.sample ? column : undefined;
}

/** The outputs that the view names, and quantiles in place of the runs of the file's own sample. */
export function forSeries(study: Study, options: View & Overrides): Overrides & { quantiles?: number[] } {
  const asked = outputsAsked(study, options).map((name) => [name, name]);
  const outputs = asked.length > 0 ? { ...options.outputs, ...Object.fromEntries(asked) } : options.outputs;
  if (!study.sample || options.sample || options.chart === 'phase') return { outputs };
  // Quantiles would pool the cases, and each needs a band of its own.
  if (study.cases && study.cases.count <= FEW_VALUES)
    return { outputs, sample: { ...study.sample, count: Math.min(study.sample.count, MOST_RUNS_OF_A_CASE) } };
  return { outputs, quantiles: USUAL_QUANTILES };
}
