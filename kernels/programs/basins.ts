import {
  abs,
  add,
  and,
  type Expr,
  eq,
  gt,
  le,
  lt,
  mul,
  ne,
  not,
  or,
  select,
  sub,
  variable,
} from '../expression/graph.ts';
import { createIntegrator } from '../integrators/integrate.ts';
import { type InitialValueProblem, type Integrator, registersFor } from '../integrators/integrator.ts';
import { namedSpan, spanSettingNames } from '../integrators/span.ts';
import { DIVERGED, OK, STEP_LIMIT, UNDEFINED } from '../integrators/status.ts';
import type { MethodName } from '../integrators/stepping.ts';
import { methodSettingNames } from '../integrators/stepping.ts';
import { isFiniteValue } from '../math/float.ts';
import {
  assign,
  assignedWhere,
  each,
  exitWhenAll,
  type Precision,
  type Program,
  type Statement,
  store,
  whenAny,
} from '../program.ts';
import {
  appliesTo,
  isInside,
  pointEntry,
  sectionEntry,
  type Trap,
  type TrapSlot,
  trapSettings,
  trapSlot,
} from './basins-traps.ts';

/** How a row ended, if in no trap. A row in a trap has the number of its attractor, from 0. */
const [OPEN, ESCAPED, LEFT_DOMAIN, AT_REST] = [-1, -2, -3, -4];
export const SNAPSHOTS = 16;
export const BASINS_SPAN = 'basins';

export interface BasinsProblem {
  inputs: string[];
  system: InitialValueProblem;
  /** Of each state, or 0 if it is no angle. */
  periods: number[];
  /** How many traps of each kind there is room for. */
  points: number;
  sections: number;
  /** For families of equilibria, which have no trap: stop a row that has come to rest, and give its state. */
  watchesRest: boolean;
  /** For chaos, which has no trap either: give the state at `SNAPSHOTS` evenly spaced times. */
  takesSnapshots: boolean;
}

export interface BasinsValues {
  traps: readonly Trap[];
  /** A row with a state beyond this has diverged. */
  bound: number;
  /** For each state, a usual speed: its scale times the rate at which a family attracts. */
  speeds: readonly number[];
}

/** Shares of the usual speed below which a row has arrived, and below which it may stop. */
const [ARRIVED, RESTING] = [1e-2, 1e-7];
const [FATE, ARRIVAL, BOUND] = ['fate', 'arrival time', 'divergence bound'].map(variable);
const isOpen = eq(FATE, OPEN);

function slotsOf({ system, points, sections }: BasinsProblem): [TrapSlot[], TrapSlot[]] {
  const slots = (kind: string, length: number): TrapSlot[] =>
    Array.from({ length }, (_, k) => trapSlot(`${kind} trap ${k}`, system.states.length, kind === 'section'));
  return [slots('point', points), slots('section', sections)];
}

export function basinsOutputs({ system, watchesRest, takesSnapshots }: BasinsProblem): number {
  return 3 + system.states.length * (Number(watchesRest) + (takesSnapshots ? SNAPSHOTS : 0));
}

/** Its outputs are the fate, the time of arrival, the state at rest if that is watched, any snapshots, and the status. */
export function basinsProgram(problem: BasinsProblem, method: MethodName, precision: Precision): Program {
  const { inputs, system, periods } = problem;
  const integrator = createIntegrator(method, system, precision);
  const { now } = integrator;
  const span = namedSpan(BASINS_SPAN);
  const [points, sections] = slotsOf(problem);
  const mayTake = (slot: TrapSlot): Expr => and(appliesTo(slot, system.initial), isOpen);
  const settle = (condition: Expr, slot: TrapSlot, time: Expr): Statement =>
    assign([FATE, select(condition, slot.attractor, FATE)], [ARRIVAL, select(condition, time, ARRIVAL)]);
  const catches = [...points, ...sections].map((slot) => {
    const { mayEnter, enters, time } = (points.includes(slot) ? pointEntry : sectionEntry)(slot, integrator, periods);
    const isNear = and(mayTake(slot), mayEnter);
    return whenAny(isNear, [settle(and(isNear, enters), slot, time)]);
  });
  const isBounded = and(...now.states.map((state) => and(isFiniteValue(state), lt(abs(state), BOUND))));
  const extras = [
    ...(problem.watchesRest ? [restWatch(integrator)] : []),
    ...(problem.takesSnapshots ? [snapshots(integrator, span.from, span.to)] : []),
  ];
  // Rows go on after they are decided, for as long as their vector does, so only an open one is asked how it stands.
  const isExhausted = and(isOpen, eq(integrator.status, STEP_LIMIT));
  const status = select(
    eq(FATE, ESCAPED),
    DIVERGED,
    select(eq(FATE, LEFT_DOMAIN), UNDEFINED, select(isExhausted, STEP_LIMIT, OK)),
  );
  const outputs = [FATE, ARRIVAL, ...extras.flatMap(({ values }) => values), integrator.report(status)];
  const failure = select(eq(integrator.status, UNDEFINED), LEFT_DOMAIN, ESCAPED);
  return {
    precision,
    inputs,
    settings: [
      ...spanSettingNames(BASINS_SPAN),
      ...methodSettingNames(method),
      ...basinsSettings(problem, { traps: [], bound: 0, speeds: [] }).map(([name]) => name),
    ],
    body: [
      ...integrator.start(span.from),
      assign([FATE, OPEN], [ARRIVAL, span.from]),
      ...points.map((slot) => settle(and(mayTake(slot), isInside(slot, now.states, periods)), slot, span.from)),
      ...extras.map(({ begin }) => begin),
      ...integrator.advance(span, {
        afterStep: [...catches, ...extras.flatMap(({ afterStep }) => afterStep)],
        afterBlock: [
          assign([FATE, select(and(isOpen, not(isBounded)), failure, FATE)]),
          ...extras.map(({ afterBlock }) => afterBlock),
          exitWhenAll(ne(FATE, OPEN)),
        ],
      }),
      ...outputs.map((value, i) => store(i, value)),
    ],
  };
}

/** The settings besides those of the span and the method. */
export function basinsSettings(problem: BasinsProblem, { traps, bound, speeds }: BasinsValues): [string, number][] {
  const [points, sections] = slotsOf(problem);
  const fill = (slots: TrapSlot[], some: Trap[]): [string, number][] =>
    slots.flatMap((slot, k) => trapSettings(slot, some[k]));
  return [
    [BOUND.name, bound],
    ...fill(
      points,
      traps.filter(({ section }) => !section),
    ),
    ...fill(
      sections,
      traps.filter(({ section }) => section),
    ),
    ...(problem.watchesRest ? usualSpeeds(problem.system) : []).map(({ name }, i): [string, number] => [
      name,
      speeds[i] ?? 0,
    ]),
  ];
}

interface Watch {
  begin: Statement;
  afterStep: Statement[];
  afterBlock: Statement;
  values: Expr[];
}

const usualSpeeds = (system: InitialValueProblem): Expr[] => registersFor(system, 'usual speed');

/** A row stops when every state is slow and none is gaining speed, as a few cases in a susceptible population are. */
function restWatch({ system, now }: Integrator): Watch {
  const [kept, lastSpeeds, lastTime] = [
    registersFor(system, 'kept'),
    registersFor(system, 'last speed'),
    variable('last look'),
  ];
  const speeds = now.slopes.map(abs);
  const isBelow = (share: number): Expr =>
    and(...usualSpeeds(system).map((usual, i) => le(speeds[i], mul(share, usual))));
  const stops = and(
    isOpen,
    gt(now.time, lastTime),
    isBelow(RESTING),
    ...speeds.map((speed, i) => le(speed, lastSpeeds[i])),
  );
  const look = [...each(lastSpeeds, speeds), ...each([lastTime], [now.time])];
  return {
    begin: assign(...each(kept, now.states), ...look),
    afterStep: [assign([ARRIVAL, select(or(not(isOpen), isBelow(ARRIVED)), ARRIVAL, now.time)])],
    afterBlock: assign(...assignedWhere(isOpen, kept, now.states), ...look, [FATE, select(stops, AT_REST, FATE)]),
    values: kept,
  };
}

/** The state at the last pause before each of the times. */
function snapshots({ system, now }: Integrator, from: Expr, to: Expr): Watch {
  const taken = Array.from({ length: SNAPSHOTS }, (_, k) => registersFor(system, `snapshot ${k}`));
  const isDue = (k: number): Expr => le(now.time, add(from, mul((k + 1.001) / SNAPSHOTS, sub(to, from))));
  return {
    begin: assign(...taken.flatMap((states) => each(states, now.states))),
    afterStep: [],
    afterBlock: assign(...taken.flatMap((states, k) => assignedWhere(isDue(k), states, now.states))),
    values: taken.flat(),
  };
}
