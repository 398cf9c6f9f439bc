import { STATUSES } from '../../kernels/integrators/status.ts';
import type { Accuracy } from '../results/metadata.ts';
import type { Criteria } from './job.ts';
import type { Solver, Task } from './solver.ts';

export const rowsText = (count: number, noun = 'row'): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const describeError = ({ error, column, tolerance }: Accuracy): string =>
  `the accuracy check found an error of ${error.toExponential(1)} in "${column}", where ${tolerance.toExponential()} is allowed`;

export function accuracyWarnings(accuracy: Accuracy, { describe = describeError }: Criteria = {}): string[] {
  if (!accuracy.ok && accuracy.rows_checked === 0) return [`The accuracy check could not be made. ${accuracy.advice}`];
  return accuracy.ok ? [] : [`Do not trust these results: ${describe(accuracy)}. ${accuracy.advice}`];
}

/** How many of some rows have each status. */
export const countStatuses = (codes: readonly number[]): Record<string, number> =>
  Object.fromEntries(STATUSES.map((status, code) => [status, codes.filter((own) => own === code).length]));

const FAILURES: Record<string, string> = {
  diverged: 'diverged: a state became infinite',
  'step-limit': 'reached the step limit (time.max_steps)',
  undefined: 'stopped where a rate is undefined',
  'endless-event': 'stopped at an event that fires without end',
};

export function statusWarnings(
  counts: Record<string, number>,
  noun = 'row',
  outcome = 'The values are null.',
): string[] {
  return Object.entries(FAILURES).flatMap(([status, what]) =>
    counts[status] ? `${rowsText(counts[status], noun)} ${what}. ${outcome}` : [],
  );
}

export function negativeWarnings({ system }: Pick<Task, 'system'>, { negative }: Solver): string[] {
  return [...negative]
    .sort((a, b) => a - b)
    .map((i) => `${system?.states[i]} turns negative, but a population cannot be negative. Check its equation.`);
}
