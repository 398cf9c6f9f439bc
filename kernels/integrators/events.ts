import type { Expr, Operand } from '../expression/graph.ts';
import {
  abs,
  add,
  and,
  asNumber,
  constant,
  div,
  eq,
  FALSE,
  floor,
  ge,
  gt,
  larger,
  le,
  lt,
  mul,
  ne,
  not,
  or,
  select,
  smaller,
  sub,
  TRUE,
  variable,
} from '../expression/graph.ts';
import type { Statement } from '../program.ts';
import { assign, assignedWhere, each, exitWhenAll, loop, whenAny } from '../program.ts';
import type { InitialValueProblem, SolutionPoint } from './integrator.ts';
import { valuesAt } from './integrator.ts';
import { JUST_AFTER } from './switches.ts';

/** `at`, and then `every` so long after it, up to `until`. */
export interface EventTime {
  at: Expr;
  every?: Expr;
  until?: Expr;
}

/** New values for some states, at given times or each time that a condition turns true. */
export interface OdeEvent {
  name: string;
  times: readonly EventTime[];
  when?: Expr;
  /** All are computed before any is set. */
  set: ReadonlyMap<string, Expr>;
  /** True for one that only records, after the others that are due. */
  isSampler?: boolean;
}

/** A row in which events set one another off this often at one moment would never leave it. */
const MOST_ROUNDS = 200;
/** Firings pile up (Zeno behaviour) once the gaps between them shrink below this share of the time gone by. */
const PILING_UP = 1e-6;
/** A gap of so few units in the last place of the time need not shrink to count. */
const NO_GAP = 1000;

/** What the firing of events needs from the integrator. */
export interface EventContext {
  system: InitialValueProblem;
  now: SolutionPoint;
  start: Expr;
  epsilon: number;
  /** The `when` of each event as it holds throughout a step. */
  conditions: (Expr | undefined)[];
  /** Judges the switches in time again, in some rows. */
  refresh(where: Expr): Statement;
}

export interface Firing {
  /** Sets up for events from the given time on, that moment included if `isIncluded`. */
  begin(from: Expr, isIncluded: Expr): Statement[];
  /** Fires all that are due in some rows, and then any that those set off. */
  fire(where: Expr): Statement[];
  /** When each event at given times is next due. */
  times: Expr[];
  /** For each event on a condition, whether it held at the last look. */
  watched: { condition: Expr; held: Expr }[];
  endless: Expr;
}

export function firingOf({ system, now, start, epsilon, conditions, refresh }: EventContext): Firing {
  const at = (expr: Expr, time = now.time): Expr => valuesAt(system, [expr], { time, states: now.states })[0];
  const events = (system.events ?? []).map((event, i) => {
    const [due, next, held, last, gap, streak] = ['due', 'next', 'held', 'last', 'gap', 'streak'].map((role) =>
      variable(`event ${i} ${role}`),
    );
    return { ...event, number: i + 1, condition: conditions[i], due, next, held, last, gap, streak };
  });
  type Event = (typeof events)[number];
  const [timed, conditional] = [events.filter(({ when }) => !when), events.filter(({ when }) => when)];
  const [endless, round] = [variable('endless event'), variable('round of events')];
  const isDue = ({ due }: Event): Expr => ne(due, 0);
  const blame = (faults: [Event, Expr][]): Statement =>
    assign([endless, faults.reduce((other, [{ number }, fault]) => select(fault, number, other), endless)]);

  const schedule = (some: Event[], where: Expr, isPast: (time: Expr) => Expr): Statement =>
    assign(
      ...assignedWhere(
        where,
        some.map(({ next }) => next),
        some.map(({ times }) => at(nextOf(times, isPast, epsilon))),
      ),
    );

  /** A right side reads `t` as the time that was asked for, which rounding may have put beside the row's own. */
  function apply(event: Event): Statement {
    const targets = [...event.set.keys()].map((name) => now.states[system.states.indexOf(name)]);
    const values = [...event.set.values()].map((value) => at(value, event.when ? now.time : event.next));
    return whenAny(isDue(event), [assign(...assignedWhere(isDue(event), targets, values))]);
  }

  function noteGap(event: Event): Statement {
    const [since, scale] = [sub(now.time, event.last), larger(sub(now.time, start), abs(now.time))];
    const isShrinking = and(
      le(since, mul(Math.max(PILING_UP, 2 * NO_GAP * epsilon), sub(now.time, start))),
      lt(since, mul(0.999, event.gap)),
    );
    const isCrowded = or(isShrinking, le(since, mul(Math.min(NO_GAP * epsilon, 10 * PILING_UP), scale)));
    const values = [now.time, since, select(isCrowded, add(event.streak, 1), 0)];
    return assign(...assignedWhere(and(isDue(event), eq(round, 0)), [event.last, event.gap, event.streak], values));
  }

  function roundOf(some: Event[], where: Expr): { look: Statement; anyDue: Expr; run: Statement[] } {
    const looks = some.flatMap(({ condition, due, next, held }): [Expr, Operand][] => {
      if (!condition) return [[due, asNumber(and(where, le(next, JUST_AFTER)))]];
      const holds = at(condition);
      return [[due, asNumber(and(where, holds, eq(held, 0)))], ...assignedWhere(where, [held], [asNumber(holds)])];
    });
    const anyDue = or(...some.map(isDue));
    // An event may have moved the times of any other.
    const moved = timed.filter((event) => some.includes(event));
    const run = [...some.map(apply), schedule(moved, anyDue, (time) => le(time, JUST_AFTER))];
    return { look: assign(...looks), anyDue, run };
  }

  function fire(where: Expr): Statement[] {
    const acting = events.filter(({ isSampler }) => !isSampler);
    const [first, last] = [acting, events.filter(({ isSampler }) => isSampler)].map((some) => roundOf(some, where));
    const body = [
      refresh(where),
      first.look,
      exitWhenAll(not(first.anyDue)),
      ...conditional.map(noteGap),
      ...first.run,
    ];
    const stalled = timed.map((event): [Event, Expr] => [
      event,
      and(where, or(...event.times.map(({ every }) => (every ? not(gt(at(every), 0)) : FALSE)))),
    ]);
    return [
      ...(conditional.length > 0 ? [loop(round, MOST_ROUNDS, body, 1)] : [first.look, ...first.run, refresh(where)]),
      blame([...conditional.map((event): [Event, Expr] => [event, or(isDue(event), ge(event.streak, 2))]), ...stalled]),
      last.look,
      ...last.run,
    ];
  }

  return {
    begin: (from, isIncluded) => [
      assign(
        [endless, 0],
        ...conditional.flatMap(({ when, held, last, gap, streak }) =>
          each([held, last, gap, streak], [asNumber(at(when as Expr)), -Infinity, 0, 0]),
        ),
      ),
      schedule(timed, TRUE, (time) => or(lt(time, from), and(not(isIncluded), le(time, JUST_AFTER)))),
    ],
    fire,
    times: timed.map(({ next }) => next),
    watched: conditional.map(({ condition, held }) => ({ condition: condition as Expr, held })),
    endless,
  };
}

/** The first of the times that is not past, or infinity. */
function nextOf(times: readonly EventTime[], isPast: (time: Expr) => Expr, epsilon: number): Expr {
  return times.reduce((soonest, { at, every, until }) => {
    let time = at;
    if (every) {
      // By a product and not by adding up, so that rounding does not build up.
      const guess = larger(floor(div(sub(JUST_AFTER, at), every)), 0);
      const after = (turns: number): Expr => add(at, mul(add(guess, turns), every));
      time = select(isPast(after(0)), select(isPast(after(1)), after(2), after(1)), after(0));
    }
    const isTooLate = until ? gt(time, add(until, mul(4 * epsilon, abs(until)))) : FALSE;
    return select(or(isPast(time), isTooLate), soonest, smaller(time, soonest));
  }, constant(Infinity));
}
