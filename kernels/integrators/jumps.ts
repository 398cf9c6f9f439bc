import type { Expr } from '../expression/graph.ts';
import {
  abs,
  add,
  and,
  asNumber,
  constant,
  eq,
  FALSE,
  ge,
  gt,
  larger,
  le,
  lt,
  mul,
  ne,
  or,
  select,
  smaller,
  sub,
  TRUE,
  variable,
  ZERO,
} from '../expression/graph.ts';
import { FLOAT } from '../math/float.ts';
import type { Precision, Statement } from '../program.ts';
import { assign, assignedWhere, each, whenAny } from '../program.ts';
import type { Watched } from './crossings.ts';
import { comparedIn, locateCrossings } from './crossings.ts';
import { firingOf } from './events.ts';
import type { InitialValueProblem, RowRegisters, SolutionPoint } from './integrator.ts';
import { valuesAt } from './integrator.ts';
import type { Span } from './span.ts';
import type { Switches } from './switches.ts';
import { JUST_AFTER, locateSwitches } from './switches.ts';
import type { LastStep } from './turning-point.ts';

/** What step control must know of a system's breakpoints and events. */
export interface Jumps {
  /** Where a step that would go on to `to` must end. */
  limit(to: Expr): Expr;
  hasReached(to: Expr): Expr;
  /** Whether the last step, taken to `to` with no regard for jumps, may have passed one. */
  hasPassed(to: Expr): Expr;
  /** A cheaper test, which also holds where it has just reached one, anywhere in the span. */
  mayMeet(to: Expr, span: Span): Expr;
  /** Cuts the last step short at an event on a condition. */
  locate: Statement[];
  /** Takes any jump that ends the last step, and runs the `hooks` on it. */
  land(hooks: Statement[]): Statement[];
  /** Runs once the states have their initial values. */
  start(time: Expr): Statement[];
  /** Which event fired without end, counted from 1. */
  endless: Expr;
}

/** For a system that has none. */
export const noJumps = ({ time }: SolutionPoint): Omit<Jumps, 'hasPassed' | 'mayMeet'> => ({
  limit: (to) => to,
  hasReached: (to) => ge(time, to),
  locate: [],
  land: () => [],
  start: () => [],
  endless: ZERO,
});

/** A system with its switches in time locked. `conditions` has the `when` of each event. */
export interface Locked extends Omit<Switches, 'exprs'> {
  system: InitialValueProblem;
  conditions: (Expr | undefined)[];
}

export function lockSwitches(written: InitialValueProblem): Locked {
  const { rates, observed = [], events = [] } = written;
  const groups = [rates, observed, events.map(({ when = FALSE }) => when)];
  const { exprs, ...switches } = locateSwitches(groups.flat(), written);
  const [lockedRates, lockedObserved, conditions] = groups.map(({ length }) => exprs.splice(0, length));
  return {
    ...switches,
    system: { ...written, rates: lockedRates, observed: lockedObserved },
    conditions: conditions.map((condition, i) => events[i].when && condition),
  };
}

export const FIXED_SETTINGS = ['short stretch', 'share of a short stretch'] as const;
const [SHORT_STRETCH, SHARE] = FIXED_SETTINGS.map(variable);

/** A pulse that is shorter than the step is cut into steps of its own, or halving the step would not test it. */
const longestFixedStep = (stretch: Expr): Expr => select(lt(stretch, SHORT_STRETCH), mul(SHARE, stretch), Infinity);

/** These make a short stretch on each side of a smooth pulse's centre. */
const flanksOf = (centre: Expr): Expr[] => [-0.5, 0.5].map((side) => add(centre, mul(side, SHORT_STRETCH)));

/** Times that differ by this many units in the last place are one moment. */
const SAME_MOMENT = 4;

/** Ends a step at each breakpoint and event, where it judges the switches again and fires what is due. */
export function createJumps(
  locked: Locked,
  step: LastStep,
  row: RowRegisters,
  isFixed: boolean,
  precision: Precision,
): Jumps {
  const { system, now } = step;
  const { epsilon } = FLOAT[precision];
  const [origin, last, next, aim, stop, landed] = ['origin', 'last', 'next', 'aim', 'stop', 'landed'].map((role) =>
    variable(`jump ${role}`),
  );
  const t = now.time;
  const marginAt = (time: Expr): Expr => mul(SAME_MOMENT * epsilon, larger(abs(time), abs(origin)));
  const here = (exprs: Iterable<Expr>): Expr[] => valuesAt(system, [...exprs], now);
  const refresh = (where: Expr): Statement =>
    assign(...assignedWhere(where, [...locked.held.keys()], here(locked.held.values())));
  const firing = firingOf({ system, now, start: origin, epsilon, conditions: locked.conditions, refresh });

  const flanks = isFixed ? locked.centres.flatMap(flanksOf) : [];
  const soonest = [...here([...locked.times, ...flanks]), ...firing.times].reduce(
    (others, time) => select(gt(time, JUST_AFTER), smaller(time, others), others),
    constant(Infinity),
  );
  const arrive = (where: Expr): Statement[] => [
    ...firing.fire(where),
    assign(...assignedWhere(where, [last, next, aim], [t, soonest, Infinity])),
  ];

  const watched: Watched[] = [
    ...firing.watched.map((one) => ({ ...one, quantities: comparedIn(one.condition) })),
    ...locked.crossings.map((one) => ({ ...one, held: ZERO })),
  ];
  const search = watched.length > 0 ? locateCrossings(step, row, watched, aim, marginAt(t), precision) : undefined;
  const goal = search ? smaller(aim, next) : next;
  const longest = larger(longestFixedStep(sub(goal, last)), mul(2, marginAt(t)));
  const nextStop = select(eq(firing.endless, 0), isFixed ? smaller(add(t, longest), goal) : goal, Infinity);
  const justAfter = add(t, marginAt(t));

  function land(hooks: Statement[]): Statement[] {
    const hasLanded = ne(landed, 0);
    const isLanding = and(or(le(next, justAfter), search?.isLocated ?? FALSE), eq(firing.endless, 0));
    const jump = [assign(...each(row.before, row.now)), ...arrive(hasLanded), ...row.restart(hasLanded), ...hooks];
    const isDue = or(le(stop, justAfter), search ? or(search.isLocated, lt(aim, stop)) : FALSE);
    return [
      whenAny(isDue, [
        assign([landed, asNumber(and(isDue, isLanding))], [JUST_AFTER, justAfter]),
        whenAny(hasLanded, jump),
        assign([aim, select(le(aim, justAfter), Infinity, aim)]),
        assign([stop, select(or(isDue, hasLanded), nextStop, stop)]),
        ...(search ? [search.forget] : []),
      ]),
    ];
  }

  const isFresh = system.continuesAfter === undefined ? TRUE : le(t, add(system.continuesAfter, marginAt(t)));
  return {
    limit: (to) => select(le(stop, add(to, marginAt(to))), stop, to),
    mayMeet: (end, { from, to }) =>
      or(le(stop, add(end, mul(2, marginAt(larger(abs(from), abs(to)))))), search?.isNeeded ?? FALSE),
    hasPassed: (to) => or(lt(stop, sub(to, marginAt(to))), search?.isNeeded ?? FALSE),
    hasReached: (to) => ge(t, sub(to, marginAt(to))),
    locate: search?.statements ?? [],
    land,
    start: (time) => [
      assign([origin, time]),
      assign([JUST_AFTER, justAfter]),
      ...firing.begin(sub(t, marginAt(t)), isFresh),
      ...arrive(TRUE),
      assign([stop, nextStop]),
      ...(search ? [search.forget] : []),
    ],
    endless: firing.endless,
  };
}
