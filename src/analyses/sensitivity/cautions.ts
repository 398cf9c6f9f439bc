import { grouped } from '../../model/limits.ts';
import { flag } from '../../model/option-names.ts';
import type { MeasureAnalysis, SensitivityIndices } from './indices.ts';

/** An interval this wide cannot rank the parameters. */
const WIDE_INTERVAL = 0.2;
/** A parameter matters if its total index is surely above this. */
const IMPORTANT = 0.1;
/** With more than this share of the rows set aside, the rest are no longer the sample that was asked for. */
const MOST_SET_ASIDE = 0.1;

/** What could mislead a reader of one measure's indices. `error` is the relative error of its values. */
export function cautionsFor(
  measure: string,
  { summary: { min, max, set_aside }, indices }: MeasureAnalysis,
  { parameters, rows, error }: { parameters: readonly string[]; rows: number; error: number },
): string[] {
  if (min === null || max === null || indices.every(({ prcc, total }) => prcc === null && total === null)) return [];
  const cautions: string[] = [];
  if (set_aside > 0) {
    const share = `${grouped(set_aside)} of ${grouped(rows)} rows (${Number(((100 * set_aside) / rows).toPrecision(2))}%)`;
    cautions.push(
      `"${measure}" has no value in ${share}, which were excluded. Its indices describe the other rows only. They may be biased, and a parameter that causes the failures may look less important than it is. Narrower ranges avoid this.`,
    );
  }
  if (set_aside > MOST_SET_ASIDE * rows) {
    cautions.push(`Do not trust the indices of "${measure}": too many rows failed or have no value.`);
  }
  if (max - min < 10 * error * Math.max(-min, max)) {
    cautions.push(
      `"${measure}" varies little more than the integration error, so its indices may describe only that error.`,
    );
  }
  const hidden = parameters.filter((_, i) => isMissedByRanks(indices[i]));
  if (hidden.length > 0) {
    cautions.push(
      `PRCC understates the effect of ${hidden.join(', ')} on "${measure}", because the effect does not seem to be monotonic. Use the Sobol indices.`,
    );
  }
  if (indices.some(isWide)) {
    cautions.push(
      `The Sobol indices of "${measure}" have wide intervals. Raise ${flag('sample')}, or take the log of a measure that has a few huge values.`,
    );
  }
  return cautions;
}

function isMissedByRanks({ prcc, total_low }: SensitivityIndices): boolean {
  return prcc !== null && total_low !== null && total_low > IMPORTANT && prcc ** 2 < total_low / 10;
}

function isWide({ first_low, first_high, total_low, total_high }: SensitivityIndices): boolean {
  return Math.max((first_high ?? 0) - (first_low ?? 0), (total_high ?? 0) - (total_low ?? 0)) > WIDE_INTERVAL;
}
