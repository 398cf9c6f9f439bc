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
  ZERO,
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
  /** Fires if its condition already holds at the start. */
  atStart?: boolean;
  // Where any event has one of the next three, those that are due wait in a queue, and run one at a time.
  /** The highest runs first, and an event with none last. */
  priority?: Expr;
  /** If false, it leaves the queue when its condition stops holding. */
  isPersistent?: boolean;
  /** Its right sides are computed when it joins the queue. */
  usesTriggerValues?: boolean;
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

interface Round {
  /** Finds which events are due. */
  look: Statement[];
  anyDue: Expr;
  run: Statement[];
}

export function firingOf({ system, now, start, epsilon, conditions, refresh }: EventContext): Firing {
  const at = (expr: Expr, time = now.time): Expr => valuesAt(system, [expr], { time, states: now.states })[0];
  const events = (system.events ?? []).map((event, i) => {
    const [due, next, held, last, gap, streak, waiting] = [
      'due',
      'next',
      'held',
      'last',
      'gap',
      'streak',
      'waiting',
    ].map((role) => variable(`event ${i} ${role}`));
    const kept = event.usesTriggerValues
      ? [...event.set.keys()].map((name) => variable(`event ${i} value of ${name}`))
      : [];
    return { ...event, number: i + 1, condition: conditions[i], due, next, held, last, gap, streak, waiting, kept };
  });
  type Event = (typeof events)[number];
  const [timed, conditional] = [events.filter(({ when }) => !when), events.filter(({ when }) => when)];
  const [endless, round] = [variable('endless event'), variable('round of events')];
  const isQueued = events.some(
    (event) => (event.priority ?? event.isPersistent ?? event.usesTriggerValues) !== undefined,
  );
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
  const valuesOf = ({ set, when, next }: Event): Expr[] =>
    [...set.values()].map((value) => at(value, when ? now.time : next));

  function apply(event: Event): Statement {
    const targets = [...event.set.keys()].map((name) => now.states[system.states.indexOf(name)]);
    const values = event.usesTriggerValues ? event.kept : valuesOf(event);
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

  function roundOf(some: Event[], where: Expr): Round {
    const looks = some.flatMap(({ condition, due, next, held }): [Expr, Operand][] => {
      if (!condition) return [[due, asNumber(and(where, le(next, JUST_AFTER)))]];
      const holds = at(condition);
      return [[due, asNumber(and(where, holds, eq(held, 0)))], ...assignedWhere(where, [held], [asNumber(holds)])];
    });
    const anyDue = or(...some.map(isDue));
    // An event may have moved the times of any other.
    const moved = timed.filter((event) => some.includes(event));
    const run = [...some.map(apply), schedule(moved, anyDue, (time) => le(time, JUST_AFTER))];
    return { look: [assign(...looks)], anyDue, run };
  }

  /** A round in which one event runs: the first in the queue, after all conditions have been judged again. */
  function turnOf(some: Event[], where: Expr): Round {
    const overrun: [Event, Expr][] = [];
    const joins = some.flatMap((event): [Expr, Operand][] => {
      const { condition, next, held, waiting, kept } = event;
      if (!condition) return [[waiting, asNumber(and(where, le(next, JUST_AFTER)))]];
      const [holds, values] = [at(condition), valuesOf(event)];
      const rises = and(where, holds, eq(held, 0));
      // There is room for one set of values.
      overrun.push([event, and(rises, ne(waiting, 0), or(...kept.map((value, i) => ne(value, values[i]))))]);
      return [
        [waiting, select(event.isPersistent === false ? holds : TRUE, add(waiting, asNumber(rises)), 0)],
        ...assignedWhere(rises, kept, values),
        ...assignedWhere(where, [held], [asNumber(holds)]),
      ];
    });
    let [chosen, highest] = [ZERO, constant(-Infinity)];
    for (const { number, waiting, priority = constant(-Infinity) } of some) {
      const leads = and(where, ne(waiting, 0), or(eq(chosen, 0), gt(at(priority), highest)));
      [chosen, highest] = [select(leads, number, chosen), select(leads, at(priority), highest)];
    }
    const anyDue = or(...some.map(isDue));
    return {
      look: [
        blame(overrun),
        assign(...joins),
        assign(...some.map(({ due, number }): [Expr, Expr] => [due, asNumber(eq(chosen, number))])),
      ],
      anyDue,
      run: [
        ...some.map(apply),
        assign(...some.map(({ waiting, due }): [Expr, Expr] => [waiting, sub(waiting, due)])),
        // One that still waits keeps its time.
        ...some
          .filter(({ when }) => !when)
          .map((event) => schedule([event], and(anyDue, eq(event.waiting, 0)), (time) => le(time, JUST_AFTER))),
      ],
    };
  }

  function fire(where: Expr): Statement[] {
    const acting = events.filter(({ isSampler }) => !isSampler);
    const first = (isQueued ? turnOf : roundOf)(acting, where);
    const last = roundOf(
      events.filter(({ isSampler }) => isSampler),
      where,
    );
    const rounds = MOST_ROUNDS * (isQueued ? acting.length : 1);
    const body = [
      refresh(where),
      ...first.look,
      exitWhenAll(not(first.anyDue)),
      ...conditional.map(noteGap),
      ...first.run,
    ];
    const stalled = timed.map((event): [Event, Expr] => [
      event,
      and(where, or(...event.times.map(({ every }) => (every ? not(gt(at(every), 0)) : FALSE)))),
    ]);
    return [
      ...(conditional.length > 0 ? [loop(round, rounds, body, 1)] : [...first.look, ...first.run, refresh(where)]),
      blame([...conditional.map((event): [Event, Expr] => [event, or(isDue(event), ge(event.streak, 2))]), ...stalled]),
      ...last.look,
      ...last.run,
    ];
  }

  return {
    begin: (from, isIncluded) => [
      assign(
        [endless, 0],
        ...conditional.flatMap(({ when, atStart, held, last, gap, streak }) =>
          each(
            [held, last, gap, streak],
            [asNumber(and(at(when as Expr), atStart ? not(isIncluded) : TRUE)), -Infinity, 0, 0],
          ),
        ),
        ...(isQueued
          ? events.flatMap(({ waiting, kept }) => [waiting, ...kept].map((register): [Expr, Operand] => [register, 0]))
          : []),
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
