import type { Expr } from '../expression/graph.ts';
import {
  add,
  and,
  asNumber,
  div,
  element,
  ge,
  gt,
  max,
  min,
  mul,
  ne,
  ONE,
  or,
  select,
  sub,
  TIME,
  toExpr,
  variable,
  ZERO,
} from '../expression/graph.ts';
import { variablesOf } from '../expression/traverse.ts';
import type { EventTime, OdeEvent } from '../integrators/events.ts';
import type { InitialValueProblem } from '../integrators/integrator.ts';
import { withState } from '../integrators/integrator.ts';
import type { TimeInterval } from '../integrators/stepping.ts';
import { assignedWhere } from '../program.ts';
import type { Observations } from './likelihood.ts';
import { logDensity } from './likelihood.ts';
import type { Reduction } from './observe.ts';

/** A variable that follows from the past of a trajectory: `per(rate, T)`, `at(x, T)`, `count(event)`, or the log-likelihood of some data so far. */
export type Tracker = { name: string } & (
  | { kind: 'per' | 'at'; argument: Expr; time: Expr }
  | { kind: 'count'; event: string }
  | { kind: 'data'; argument: Expr; spread: Expr; observations: Observations }
);

const sampling = (system: InitialValueProblem, times: EventTime[], set: [string, Expr][]): InitialValueProblem => ({
  ...system,
  events: [...(system.events ?? []), { name: set[0][0], times, set: new Map(set), isSampler: true }],
});

const windowEnds = (length: Expr, { start }: TimeInterval): EventTime => ({ at: add(start, length), every: length });

/** Each tracker becomes a state that an event sets. One that others use must come before them. */
export function withTrackers(
  plain: InitialValueProblem,
  trackers: readonly Tracker[],
  time: TimeInterval,
): InitialValueProblem {
  return trackers.reduce((others, tracker) => {
    const { name } = tracker;
    const system = withState(others, name, tracker.kind === 'count' || tracker.kind === 'data' ? 0 : Number.NaN);
    if (tracker.kind === 'count') {
      const counts = time.discard > time.start ? asNumber(ge(TIME, time.discard)) : ONE;
      const counting = (event: OdeEvent): OdeEvent =>
        event.name === tracker.event
          ? { ...event, set: new Map(event.set).set(name, add(variable(name), counts)) }
          : event;
      return { ...system, events: system.events?.map(counting) };
    }
    if (tracker.kind === 'data') {
      const { observations, argument, spread } = tracker;
      const seen = variable(`${name} seen`);
      // Beyond its end a table gives its last time again, which by then is past.
      return sampling(
        withState(system, seen.name, 0),
        [{ at: element(observations.times, seen) }],
        [
          [name, add(variable(name), logDensity(observations, seen, argument, spread))],
          [seen.name, add(seen, 1)],
        ],
      );
    }
    if (tracker.kind === 'at') return sampling(system, [{ at: tracker.time }], [[name, tracker.argument]]);
    const sum = `${name} so far`;
    return sampling(
      withState(system, sum, 0, tracker.argument),
      [windowEnds(tracker.time, time)],
      [
        [name, variable(sum)],
        [sum, ZERO],
      ],
    );
  }, plain);
}

/** A window that starts this share of its length before the discard time is taken to start at it. */
const SLACK = 1e-6;

/**
 * A reduction of something that uses `per` looks at the end of each whole window, and nowhere between. It becomes the
 * final value of a state that is updated there.
 */
export function overWindows(
  plain: InitialValueProblem,
  reductions: readonly Reduction[],
  trackers: readonly Tracker[],
  time: TimeInterval,
): { system: InitialValueProblem; reductions: Reduction[] } {
  let system = plain;
  const rewritten = reductions.map((reduction): Reduction => {
    const { name, kind, argument: x } = reduction;
    const used = variablesOf([x]);
    const lengths = trackers.flatMap((one) => (one.kind === 'per' && used.has(one.name) ? one.time : []));
    if (lengths.length === 0 || kind === 'final') return reduction;
    const [value, other, last] = ['value', 'other', 'last end'].map((role) => variable(`${name} ${role}`));
    const isFirst = ne(last, last);
    const width = select(
      isFirst,
      lengths.reduce((a, b) => min(a, b)),
      sub(TIME, last),
    );
    const sum = (total: Expr, term: Expr): Expr => add(select(isFirst, 0, total), term);
    const isRecord = or(isFirst, gt(asNumber(x), other), ne(asNumber(x), asNumber(x)));
    const updates: Record<typeof kind, () => Expr[]> = {
      initial: () => [select(isFirst, x, value)],
      max: () => [select(isFirst, x, max(value, x))],
      min: () => [select(isFirst, x, min(value, x))],
      integral: () => [sum(value, mul(x, width))],
      mean: () => [sum(value, mul(x, width)), sum(other, width)],
      time_of_max: () => [select(isRecord, add(TIME, sub(x, x)), value), select(isRecord, x, other)],
      time_when: () => [select(and(x, ne(value, value)), TIME, value)],
    };
    const [first, second = other] = updates[kind]();
    const isWhole = ge(
      sub(
        TIME,
        mul(
          1 - SLACK,
          lengths.reduce((a, b) => max(a, b)),
        ),
      ),
      time.discard,
    );
    const set = assignedWhere(isWhole, [value, other, last], [first, second, TIME]);
    system = sampling(
      set.reduce((some, [register]) => withState(some, register.name, Number.NaN), system),
      lengths.map((length) => windowEnds(length, time)),
      set.map(([register, next]) => [register.name, toExpr(next)]),
    );
    return { name, kind: 'final', argument: kind === 'mean' ? div(value, other) : value };
  });
  return { system, reductions: rewritten };
}
