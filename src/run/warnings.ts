import type { Plan } from '../analyses/sweep/plan.ts';
import type { ColumnSummary } from '../analyses/sweep/tally.ts';
import type { Accuracy } from '../results/metadata.ts';

const rowsText = (count: number, noun = 'row'): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function accuracyWarnings({ ok, error, column, tolerance, advice }: Accuracy): string[] {
  if (ok) return [];
  const found = `an error of ${error.toExponential(1)} in "${column}", where ${tolerance.toExponential()} is allowed`;
  return [`Do not trust these results: the accuracy check found ${found}. ${advice}`];
}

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

/** What a user should know about the values in a finished sweep. `summaries` are of the plan's outputs. */
export function valueWarnings({ study, problem }: Plan, summaries: readonly ColumnSummary[]): string[] {
  const counts = summaries[summaries.length - 1].counts ?? {};
  const failed = Object.entries(counts).reduce((sum, [status, count]) => (status === 'ok' ? sum : sum + count), 0);
  const states = summaries.slice(0, problem.time ? study.model.states.length : 0);
  const size = Math.max(0, ...states.map(({ max = 0 }) => max));
  const negative = study.model.infected.length > 0 ? states.filter(({ min = 0 }) => min < -1e-6 * size) : [];
  const undefinedMeasures = summaries.slice(states.length, -1).filter(({ nulls }) => nulls > failed);
  // time_when is null where its condition never holds, which is an answer and no fault.
  const mayBeNull = problem.reductions.filter(({ kind }) => kind === 'time_when').map(({ name }) => name);
  const isExpected = (name: string): boolean =>
    study.measures.some((measure) => measure.name === name && mayBeNull.includes(measure.value.name));
  return [
    ...statusWarnings(counts),
    ...negative.map(
      ({ name, min }) =>
        `${name} ends below zero (down to ${min?.toPrecision(3)}), which no population can. Check its equation.`,
    ),
    ...undefinedMeasures
      .filter(({ name }) => !isExpected(name))
      .map(({ name, nulls }) => `"${name}" is undefined or infinite in ${rowsText(nulls - failed)}, and null there.`),
  ];
}
