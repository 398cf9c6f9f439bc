import { variable } from '../../../kernels/expression/graph.ts';
import { stepsToCover } from '../../../kernels/integrators/span.ts';
import type { OrbitProblem, Schedule } from '../../../kernels/programs/orbit.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { compileSystem } from '../../dynamics/system.ts';
import { gridValues } from '../../model/axis-values.ts';
import { initialName } from '../../model/bind.ts';
import { InputError } from '../../model/errors.ts';
import { atOption, flag } from '../../model/option-names.ts';
import type { Axis } from '../../model/read-axes.ts';
import type { Time } from '../../model/read-time.ts';
import { spelledAs } from '../../model/spelling.ts';
import type { Study } from '../../model/study.ts';
import { suggest } from '../../model/suggest.ts';
import { systemOf } from '../../run/problem.ts';
import type { Rows } from '../../run/rows.ts';
import { gridRows } from '../../run/rows.ts';

/** One run: a value of the parameter, and the state to start from. */
export interface OrbitStart {
  value: number;
  state: ArrayLike<number>;
}

/** Everything about an orbit diagram that is settled before a kernel runs. */
export interface OrbitPlan {
  /** Its `time` has the discard filled in. */
  problem: OrbitProblem & { time: Time };
  study: Study;
  rows: Rows;
  /** The swept column. */
  parameter: string;
  starts: OrbitStart[];
  period: number | null;
  /** Whether runs that have not settled may go on past the end. */
  mayExtend: boolean;
  /** The position of the state that is drawn, and of all those that must repeat in a cycle. */
  watched: number;
  compared: number[];
  /** For each state, the length of a turn if it is an angle, else 0. */
  turns: number[];
}

export interface OrbitChoices {
  period?: number;
  /** The name of a state. */
  drawn?: string;
  extend?: boolean;
}

const DEFAULT_COUNT = 1000;
const MOST_COUNT = 200_000;
const MOST_PERIODS = 1e7;
/** Lets a count of periods or windows come out whole despite rounding. */
const SLACK = 1e-9;
export const MOST_WINDOWS = 2048;

export function planOrbits(study: Study, axis: Axis, { period, drawn, extend = true }: OrbitChoices): OrbitPlan {
  const { model, place } = study;
  if (model.states.length === 0) throw new InputError('an orbit diagram needs "states" and "equations".', place);
  if (!study.time) {
    throw new InputError(`an orbit diagram needs a time span. Add "time: {end: ...}" or give ${flag('end')}.`, place);
  }
  const { start, end } = study.time;
  const discard = study.document.time?.discard === undefined ? (start + end) / 2 : study.time.discard;
  const time: Time = { ...study.time, discard };
  const { count = DEFAULT_COUNT } = axis;
  if (count > MOST_COUNT) throw new InputError(`an orbit diagram takes at most ${MOST_COUNT} values.`, axis.place);

  const { inputs, system } = systemOf(study, [axis.name]);
  const feedingBack = compileSystem(model, [axis.name]).states;
  const watched = drawn === undefined ? usualState(study, feedingBack) : stateNamed(drawn, model.states);
  // Initial states are inputs too, so that the accuracy check can restart the same kernel from any point.
  const given = system.states.map((name) => `given ${initialName(name)}`);
  const problem: OrbitPlan['problem'] = {
    inputs: [...inputs, ...given],
    system: { ...system, initial: given.map(variable), continuesAfter: start },
    time,
    watched: period === undefined ? watched : undefined,
  };
  const [valueAt, writeInitial] = [gridValues({ ...axis, count }), compileFunction(system.initial, inputs)];
  const starts = Array.from({ length: count }, (_, position): OrbitStart => {
    const [value, state] = [valueAt(position), new Float64Array(given.length)];
    writeInitial([value], state);
    return { value, state };
  });
  const plan = {
    problem,
    study,
    rows: gridRows([{ ...axis, count }]),
    parameter: axis.column,
    starts,
    period: period ?? null,
    // Whoever discards nothing wants to see the transient.
    mayExtend: extend && discard > start,
    watched: model.states.indexOf(watched),
    compared: model.states.flatMap((name, i) => (name === watched || feedingBack.includes(name) ? [i] : [])),
    turns: system.states.map((name) => model.periodic.get(name) ?? 0),
  } satisfies OrbitPlan;
  if (period !== undefined && (end - start) / period > MOST_PERIODS) {
    throw new InputError(`the time span holds too many periods of ${period}; the limit is 1e7.`, atOption('period'));
  }
  if (period !== undefined && scheduleOf(plan, Infinity, 1).windows < 1) {
    const reason = `no whole period of ${period} fits between the discard (${discard}) and the end (${end}).`;
    throw new InputError(`${reason} Give a later ${flag('end')}.`, atOption('period'));
  }
  return plan;
}

/** The infectious state of an epidemic model, by its customary letter, and otherwise the first. */
function usualState({ model }: Study, feedingBack: readonly string[]): string {
  return model.infected.find((name) => /^i/i.test(name)) ?? model.infected[0] ?? feedingBack[0] ?? model.states[0];
}

function stateNamed(typed: string, states: readonly string[]): string {
  const name = spelledAs(typed, states);
  if (name === undefined)
    throw new InputError(`"${typed}" is not a state.${suggest(typed, states)}`, atOption('variable'));
  return name;
}

/** With a period, windows end at whole periods from the start. Otherwise about `windows` cover the recorded time. */
export function scheduleOf({ problem, period }: OrbitPlan, longest: number, windows: number): Schedule {
  const { start, discard, end } = problem.time;
  if (period !== null) {
    const last = Math.floor((end - start) / period + SLACK);
    const first = Math.max(Math.ceil((discard - start) / period - SLACK) - 1, last - MOST_WINDOWS, 0);
    // A step that divides the period serves the discarded time too, so each period is stepped alike.
    const step = period / stepsToCover(period, longest);
    return { start, from: start + first * period, windows: last - first, length: period, step };
  }
  const span = end - discard;
  const step = Math.min(longest, span);
  // Whole steps to a window keep a jump in time where two steps meet.
  const length = Number.isFinite(longest) ? step * Math.max(1, Math.floor(span / windows / step)) : span / windows;
  const count = Math.min(2 * MOST_WINDOWS, Math.floor(span / length + SLACK));
  return { start, from: Math.max(start, end - count * length), windows: count, length, step };
}
