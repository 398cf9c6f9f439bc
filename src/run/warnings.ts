import { STATUSES } from '../../kernels/programs/status.ts';
import type { Accuracy } from '../results/metadata.ts';
import type { Criteria } from './job.ts';

export const rowsText = (count: number, noun = 'row'): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const describeError = ({ error, column, tolerance }: Accuracy): string =>
  `the accuracy check found an error of ${error.toExponential(1)} in "${column}", where ${tolerance.toExponential()} is allowed`;

export function accuracyWarnings(accuracy: Accuracy, { describe = describeError }: Criteria = {}): string[] {
  return accuracy.ok ? [] : [`Do not trust these results: ${describe(accuracy)}. ${accuracy.advice}`];
}

/** How many of some rows have each status. */
export const countStatuses = (codes: readonly number[]): Record<string, number> =>
  Object.fromEntries(STATUSES.map((status, code) => [status, codes.filter((own) => own === code).length]));

export function statusWarnings(counts: Record<string, number>, noun = 'row'): string[] {
  const { diverged, 'step-limit': exhausted } = counts;
  const warnings: string[] = [];
  if (diverged)
    warnings.push(`${rowsText(diverged, noun)} diverged: a state became infinite or undefined. The values are null.`);
  if (exhausted) {
    const hint =
      'The model may be stiff there, with rates far faster than its time span. Raise time.max_steps, or slow the fastest rate.';
    warnings.push(`${rowsText(exhausted, noun)} ran out of steps. The values are null. ${hint}`);
  }
  return warnings;
}
