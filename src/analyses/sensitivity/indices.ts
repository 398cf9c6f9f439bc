import type { Precision } from '../../../kernels/program.ts';
import type { Design } from './design.ts';
import type { Estimate } from './estimate.ts';
import { partialRankCorrelator } from './prcc.ts';
import { sobolIndices } from './sobol-indices.ts';

export const INDEX_NAMES = ['prcc', 'first', 'total'] as const;
type IndexName = (typeof INDEX_NAMES)[number];

/** What one parameter does to one measure. Each index has a 95% interval, from `_low` to `_high`. */
export interface SensitivityIndices extends Record<`${IndexName}${'' | '_low' | '_high'}`, number | null> {
  /** Present if an index is null. */
  reason?: string;
}

/** A measure's values over all the rows. */
export interface MeasureSummary {
  min: number | null;
  max: number | null;
  /** Rows that failed, or in which the measure has no value. */
  set_aside: number;
}

export interface MeasureAnalysis {
  summary: MeasureSummary;
  /** In the order of the axes. */
  indices: SensitivityIndices[];
}

/** Values that differ by less than this share of their size differ by rounding. */
const ROUNDING: Record<Precision, number> = { f64: 1e-12, f32: 2e-6 };

export function indicesOf(estimates: Partial<Record<IndexName, Estimate>>, reason: string): SensitivityIndices {
  const entries = INDEX_NAMES.flatMap((name) => [
    [name, estimates[name]?.value ?? null],
    [`${name}_low`, estimates[name]?.low ?? null],
    [`${name}_high`, estimates[name]?.high ?? null],
  ]);
  return { ...Object.fromEntries(entries), ...(INDEX_NAMES.some((name) => !estimates[name]) && { reason }) };
}

/** Returns a function of a measure's value in each row of the design, where NaN is no value, and of its `cancelledSize`. */
export function analyserFor(
  { hypercube }: Design,
  precision: Precision,
): (output: Float64Array, cancelled?: number) => MeasureAnalysis {
  const inputs = hypercube.take(0, hypercube.count);
  const correlate = partialRankCorrelator(inputs);

  return (output, cancelled = 0) => {
    const summary = summarize(output);
    const reason = whyNoIndices(summary, precision, cancelled);
    if (reason) return { summary, indices: inputs.map(() => indicesOf({}, reason)) };
    const correlations = correlate(output.subarray(0, hypercube.count));
    const indices = inputs.map((column, i) =>
      column.every((value) => value === column[0])
        ? indicesOf({}, 'the parameter has a single value')
        : indicesOf(
            { prcc: correlations[i], ...sobolIndices(output.subarray(hypercube.count), inputs.length, i) },
            'too few rows have values that differ',
          ),
    );
    return { summary, indices };
  };
}

function summarize(output: Float64Array): MeasureSummary {
  let [min, max, missing] = [Infinity, -Infinity, 0];
  for (const value of output) {
    if (Number.isNaN(value)) missing++;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return min <= max ? { min, max, set_aside: missing } : { min: null, max: null, set_aside: missing };
}

function whyNoIndices({ min, max }: MeasureSummary, precision: Precision, cancelled: number): string | undefined {
  if (min === null || max === null) return 'the measure has no value in any row';
  if (max - min > ROUNDING[precision] * Math.max(-min, max, cancelled)) return undefined;
  return `the measure is constant over these ranges${min === max ? '' : ', apart from rounding'}`;
}
