import type { Batch } from '../../results/table.ts';
import type { RowSample } from '../../run/accuracy/trial.ts';
import type { Criteria } from '../../run/job.ts';
import { pickRows } from '../../run/rows.ts';
import type { Classifier, Labeller } from './label-rows.ts';
import type { BasinsPlan } from './plan.ts';
import { ATTRACTOR_COLUMN } from './plan.ts';

export const BASINS_CRITERIA: Criteria = {
  // Some rows lie so close to the edge of a basin that any change moves them across.
  tolerance: 0.01,
  // What passes for a given step can still be much of a small basin, so a chosen one is held to a stricter limit.
  margin: 0.25,
  // Rows stop as they arrive, long before their nominal time.
  searchSeconds: 20,
  describe: ({ error }) => `${(100 * error).toFixed(1)}% of the labels checked change with a more accurate integration`,
  lastResort:
    'The basins may be finely interwoven: the fractions may then be right, but single labels are not reliable.',
};

/**
 * The error of some labelled rows is the share whose label changes at half the step. `kept` has their labels, times
 * and statuses.
 */
export function labelSample(
  plan: BasinsPlan,
  { labels }: Classifier,
  labeller: Labeller,
  rows: number[],
  kept: Batch,
): RowSample {
  const undecided = labels.length + 1;
  const [categories, times, statuses] = kept;
  return {
    rows,
    statuses: [...statuses],
    comparable: categories.filter((category) => category < labels.length).length,
    isShare: true,
    async compare(fine) {
      const [fineCategories, fineTimes] = await labeller.label(fine, pickRows(plan.rows, rows), rows.length);
      const changed = categories.filter((category, k) => {
        if (category === fineCategories[k]) return false;
        if (category !== undecided && fineCategories[k] !== undecided) return true;
        // A row that only just arrives in one run may only just fail to in the other.
        return (category === undecided ? fineTimes : times)[k] < (plan.time.end - plan.time.start) / 2;
      });
      return { error: changed.length / rows.length, column: ATTRACTOR_COLUMN };
    },
  };
}
