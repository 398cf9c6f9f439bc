import { derivativeAlong, jacobian } from '../expression/derivative.ts';
import type { Operand } from '../expression/graph.ts';
import { type Expr, ONE, select, toExpr, variable, ZERO } from '../expression/graph.ts';
import type { Interval } from '../expression/interval.ts';
import { dependents, substitute } from '../expression/traverse.ts';
import { isFiniteValue } from '../math/float.ts';
import type { Statement } from '../program.ts';
import type { OdeEvent } from './events.ts';
import type { Linearisation } from './method.ts';
import type { Span } from './span.ts';

/** ODEs whose only other variables are `t` and a kernel's inputs. */
export interface InitialValueProblem {
  states: readonly string[];
  rates: readonly Expr[];
  initial: readonly Expr[];
  /** How many of the states are the model's own, if others follow: the parameters that events set, and what measures keep. */
  size?: number;
  /** Positions of the infected states, in an epidemic model. */
  infected?: readonly number[];
  /** The least and greatest value of each input, where that is known. */
  ranges?: ReadonlyMap<string, Interval>;
  events?: readonly OdeEvent[];
  /** What is watched within steps. No step crosses a switch in these, any more than one in the rates. */
  observed?: readonly Expr[];
  /** A start later than this goes on from an earlier run, whose events at that moment have fired. */
  continuesAfter?: number;
}

/** Registers that hold one point of a trajectory. */
export interface SolutionPoint {
  time: Expr;
  states: Expr[];
  /** d(state)/dt there. */
  slopes: Expr[];
}

/** For those who change a row other than by a step. */
export interface RowRegisters {
  /** All that makes up each end of the last step. */
  now: Expr[];
  before: Expr[];
  takeSlopes(where: Expr): Statement;
  /** The same after a jump, which may have changed the rates. */
  restart(where: Expr): Statement[];
}

export interface Hooks {
  /** Runs after each step. A row whose step was rejected, or that has finished, has `before` equal to `now`. */
  afterStep?: Statement[];
  /** Runs every few dozen steps, directly in the outer loop, so `exitWhenAll` here ends the span. */
  afterBlock?: Statement[];
}

/** A method with its step control. Measures and programs are written against this alone. */
export interface Integrator {
  /** Its expressions hold throughout a step, since each switch in them reads one of the registers `held`. */
  system: InitialValueProblem;
  held: Expr[];
  /** Whether it stops at breakpoints or events. A jump is a step of no length. */
  hasJumps: boolean;
  /** For each of the `switchingSurfaces`, the condition on the states for sliding along it. */
  isSliding: Expr[];
  now: SolutionPoint;
  /** The start of the last step. */
  before: SolutionPoint;
  /** The solution a `share` of the way between the two ends of a step. */
  between(start: SolutionPoint, end: SolutionPoint, share: Expr): Pick<SolutionPoint, 'time' | 'states'>;
  /** Sets the initial state. */
  start(time: Expr): Statement[];
  /** Sets some states, by position, to zero. No rate may depend on them. */
  clear(positions: readonly number[]): Statement[];
  advance(span: Span, hooks?: Hooks): Statement[];
  /** A position in `STATUSES`. */
  status: Expr;
  /** The same with any states that turned negative, for the last output of a program. */
  report(status?: Expr): Expr;
  /** Where an adaptive step first shrank to nothing. */
  collapse?: Omit<SolutionPoint, 'slopes'>;
  /** Which event fired without end, counted from 1. */
  endless: Expr;
}

/** One register for each state. The space in their names keeps them apart from any name in a model. */
export function registersFor({ states }: { states: readonly unknown[] }, role: string): Expr[] {
  return states.map((_, i) => variable(`${role} ${i}`));
}

/** Expressions in the states and `t`, at a point. */
export function valuesAt(
  system: InitialValueProblem,
  exprs: readonly Expr[],
  point: Pick<SolutionPoint, 'time' | 'states'>,
): Expr[] {
  return substitute(
    exprs,
    new Map([['t', point.time], ...system.states.map((name, i): [string, Expr] => [name, point.states[i]])]),
  );
}

/** d(expr)/dt along the trajectory, at a point. */
export function slopeAt(system: InitialValueProblem, expr: Expr, point: SolutionPoint): Expr {
  const velocity = new Map(system.states.map((name, i) => [name, point.slopes[i]]));
  const [slope] = derivativeAlong([expr], velocity.set('t', ONE));
  return valuesAt(system, [slope], point)[0];
}

export const movesIn = (system: InitialValueProblem): ((name: string) => boolean) => {
  const moving = new Set([...system.states, 't']);
  return (name) => moving.has(name);
};

/** As `movesIn`, but for the states with no rate, which change only at events. */
export const flowsIn = ({ states, rates }: InitialValueProblem): ((name: string) => boolean) => {
  const flowing = new Set(['t', ...states.filter((_, i) => rates[i] !== ZERO)]);
  return (name) => flowing.has(name);
};

export const ownStates = ({ states, size }: InitialValueProblem): readonly string[] => states.slice(0, size);

/** The same system with one more state, which is not the model's own. */
export const withState = (
  system: InitialValueProblem,
  name: string,
  initial: Operand,
  rate = ZERO,
): InitialValueProblem => ({
  ...system,
  size: system.size ?? system.states.length,
  states: [...system.states, name],
  rates: [...system.rates, rate],
  initial: [...system.initial, toExpr(initial)],
});

const SINGULAR = new Set(['div', 'pow', 'sqrt', 'log', 'tan']);

/** Whether an expression could be infinite or undefined at finite states. */
export function mayBeSingular(exprs: readonly Expr[], moves: (name: string) => boolean): boolean {
  const moving = dependents(exprs, moves);
  return [...moving].some(({ op, args: [, b] }) =>
    op === 'div' ? moving.has(b) : SINGULAR.has(op) && !(op === 'pow' && Number.isInteger(b.value) && b.value > 0),
  );
}

/** A derivative that is not finite, as that of a root at zero, counts as zero. The error control makes up for it. */
export function linearise(
  system: InitialValueProblem,
  rates: readonly Expr[],
  at: (exprs: Expr[]) => Expr[],
): Linearisation {
  const isSafe = !mayBeSingular(rates, movesIn(system));
  const n = rates.length;
  const values = at(jacobian(rates, [...system.states, 't']).flat()).map((slope) =>
    isSafe ? slope : select(isFiniteValue(slope), slope, 0),
  );
  const rows = rates.map((_, i) => values.slice(i * (n + 1), (i + 1) * (n + 1)));
  return { byStates: rows.map((row) => row.slice(0, n)), byTime: rows.map((row) => row[n]) };
}
