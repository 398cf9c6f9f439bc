import { constant } from '../../../../kernels/expression/graph.ts';
import { dependents, isSmooth, variablesOf } from '../../../../kernels/expression/traverse.ts';
import type { System } from '../../../dynamics/system.ts';
import { InputError } from '../../../model/errors.ts';
import { atOption, flag } from '../../../model/option-names.ts';
import { checkPeriod } from '../../../model/period.ts';
import type { Study } from '../../../model/study.ts';

/** The forcing's period, the time at which it starts, and at how many values cycles are searched for. */
export interface Forcing {
  period: number;
  start: number;
  searches: number;
}

const DEFAULT_SEARCHES = 10;

/** The forcing of a model whose cycles are to be followed. Undefined if it has none. Throws for one that collocation cannot follow. */
export function forcingOf(
  study: Study,
  system: System,
  given: { period?: number; searches?: number },
): Forcing | undefined {
  const { model, place, time } = study;
  const refuse = (reason: string): never => {
    throw new InputError(`${reason} ${flag('orbit')} shows its stable cycles.`, place);
  };
  if (model.events.length > 0) refuse('the cycles of a model with events cannot be followed.');
  if (system.autonomous) {
    if (given.period === undefined) return undefined;
    throw new InputError(
      'the rates do not depend on time, so there is no forcing to have a period.',
      atOption('period'),
    );
  }
  const { rates } = system.definition;
  const hasTable = [...dependents(rates, (name) => name === 't')].some(({ table }) => table);
  if (hasTable || !isSmooth(rates, (name) => name === 't'))
    refuse('the cycles of a model whose rates have a jump or a corner in time cannot be followed.');
  const period = given.period === undefined ? model.period : constant(given.period);
  if (!period)
    throw new InputError(
      `the rates depend on time. Give their period, in time.period or as ${flag('period')} T.`,
      place,
    );
  const [fixed] = system.bound.apply([period]);
  if (variablesOf([fixed]).size > 0)
    refuse('the cycles of a forced model cannot be followed over a parameter that changes its period.');
  if (given.period !== undefined) checkPeriod({ ...study, model: { ...model, period } }, atOption('period'));
  return { period: fixed.value, start: time?.start ?? 0, searches: given.searches ?? DEFAULT_SEARCHES };
}
