import { rowsText, statusWarnings } from '../../run/warnings.ts';
import type { Plan } from './plan.ts';
import type { ColumnSummary } from './tally.ts';

/** What a user should know about the values in a finished sweep. `summaries` are of the plan's outputs.
 * The driver has `named` the states that it saw turn negative. */
export function valueWarnings(
  { study, problem }: Plan,
  summaries: readonly ColumnSummary[],
  named: ReadonlySet<number> = new Set(),
): string[] {
  const counts = summaries[summaries.length - 1].counts ?? {};
  const failed = Object.entries(counts).reduce((sum, [status, count]) => (status === 'ok' ? sum : sum + count), 0);
  const states = summaries.slice(0, problem.time ? study.model.states.length : 0);
  const size = Math.max(0, ...states.map(({ max = 0 }) => max));
  const negative =
    study.model.infected.length > 0 ? states.filter(({ min = 0 }, i) => min < -1e-6 * size && !named.has(i)) : [];
  const undefinedMeasures = summaries.slice(states.length, -1).filter(({ nulls }) => nulls > failed);
  // time_when is null where its condition never holds, which is an answer and no fault.
  const mayBeNull = study.reductions.filter(({ kind }) => kind === 'time_when').map(({ name }) => name);
  const isExpected = (name: string): boolean =>
    study.measures.some((measure) => measure.name === name && mayBeNull.includes(measure.value.name));
  return [
    ...statusWarnings(counts),
    ...negative.map(
      ({ name, min }) =>
        `${name} ends below zero (down to ${min?.toPrecision(3)}), but a population cannot be negative. Check its equation.`,
    ),
    ...undefinedMeasures
      .filter(({ name }) => !isExpected(name))
      .map(({ name, nulls }) => `"${name}" is undefined or infinite in ${rowsText(nulls - failed)}, and null there.`),
  ];
}
