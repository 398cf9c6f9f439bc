import { derivative } from '../../../kernels/expression/derivative.ts';
import { constant, ONE, variable } from '../../../kernels/expression/graph.ts';
import { evaluate, inDependencyOrder, substitute, variablesOf } from '../../../kernels/expression/traverse.ts';
import type { System } from '../../dynamics/system.ts';
import { InputError, type Place } from '../../model/errors.ts';
import type { Model } from '../../model/model.ts';
import { seededRandom } from '../../numerics/random/random.ts';

/** What results call the state that stands for the time in a forced model. No file can name a state so. */
export const CLOCK = 't';
const RENAMED = 'forcing phase';
const MOST_MULTIPLES = 12;

/** The name that results give a state. */
export const shownName = (state: string): string => (state === RENAMED ? CLOCK : state);

/** The model with the time as one more state, an angle. Each periodic response to the forcing is then a cycle. */
export function withClock(system: System, start: number, place: Place): Model {
  const period = forcingPeriod(system);
  if (!period) {
    throw new InputError(
      'the equations depend on t, but not with one fixed period, so basins cannot find attractors. ' +
        'Use one constant period, or set the rates to their final values, or use "episweep run" and read the final states.',
      place,
    );
  }
  const { model } = system;
  return {
    ...model,
    states: [...model.states, RENAMED],
    rates: [...substitute(model.rates, new Map([['t', variable(RENAMED)]])), ONE],
    initial: new Map([...model.initial, [RENAMED, constant(start)]]),
    periodic: new Map([...model.periodic, [RENAMED, period]]),
  };
}

/** Rates a period apart agree to this, though the time is thousands of periods and has lost digits. */
const SAME_RATE = 1e-7;
const TURNS: Record<string, number> = { sin: 2 * Math.PI, cos: 2 * Math.PI, tan: Math.PI, floor: 1 };

function forcingPeriod({ definition: { rates, free }, states, initial }: System): number | undefined {
  const periods: number[] = [];
  const switches: number[] = [];
  for (const { op, args } of inDependencyOrder(rates)) {
    if (args.length === 0 || !variablesOf(args).has('t')) continue;
    const [pace] = derivative([args[0]], 't');
    if (op in TURNS && pace.op === 'constant' && pace.value !== 0) periods.push(TURNS[op] / Math.abs(pace.value));
    if (op === 'lt' || op === 'le')
      switches.push(...args.filter((side) => side.op === 'constant').map(({ value }) => value));
  }
  const longest = Math.max(0, ...periods);
  const random = seededRandom(1);
  const repeatsAfter = (period: number): boolean => {
    // Times from within the first turn to far beyond it, and just before any date that the equations name.
    const times = Array.from({ length: 96 }, (_, k) => period * random() * 1.1 ** k);
    return [...times, ...switches.map((date) => date - period * random())].every((time) => {
      const point = new Map([...free].map(([name, value]) => [name, (value || 1) * (0.5 + random())]));
      for (const [i, name] of states.entries()) point.set(name, (initial[i] || 1) * (0.5 + random()));
      const [first, second] = [time, time + period].map((t) => evaluate(rates, point.set('t', t)));
      return first.every((rate, i) => !(Math.abs(rate - second[i]) > SAME_RATE * Math.abs(rate)));
    });
  };
  if (longest === 0) return undefined;
  return Array.from({ length: MOST_MULTIPLES }, (_, k) => (k + 1) * longest).find(repeatsAfter);
}
