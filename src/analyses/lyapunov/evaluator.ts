import { derivativeAlong } from '../../../kernels/expression/derivative.ts';
import { abs, add, type Expr, mul, type Operand, sub, variable } from '../../../kernels/expression/graph.ts';
import { evaluate, inDependencyOrder, substitute } from '../../../kernels/expression/traverse.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { uncertaintyOf } from '../../dynamics/equilibria/uncertainty.ts';
import type { System } from '../../dynamics/system.ts';
import { baseValues, bind } from '../../model/bind.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { errorBounds, radiusOfNumber } from './error-bound.ts';
import { atEquilibrium, CANDIDATE, starOf } from './read-input.ts';

/** V has a limit at zero if it agrees to rounding at these two points, the second just above underflow. */
const LIMIT = { near: 1e-100, nearer: 1e-295, absolute: 1e-20, relative: 1e-15 };

/** V less its value at the equilibrium, and dV/dt, each with a bound on its error. */
export interface Evaluation {
  value: number;
  valueError: number;
  rate: number;
  rateError: number;
}

export interface CandidateEvaluator {
  /** The same object each time. */
  at(x: Float64Array): Evaluation;
  /** Only the `value` and the `rate`, which is several times quicker. */
  values(x: Float64Array): Float64Array;
  /** The candidate and its derivative, in the states alone. */
  V: Expr;
  rate: Expr;
  /** V at the equilibrium, or 0 if it cannot be told from that. */
  offset: number;
  /** The number of operations in an evaluation. */
  cost: number;
}

export const increases = ({ rate, rateError }: Evaluation): boolean => rate > rateError;
export const isNegative = ({ value, valueError }: Evaluation): boolean => value < -valueError;

/** Puts numbers in place of the parameters and of the values at the equilibrium. */
export function withNumbers(exprs: readonly Expr[], system: System, centre: readonly number[]): Expr[] {
  return substitute(system.bound.apply(exprs), new Map(system.states.map((name, i) => [starOf(name).name, centre[i]])));
}

export function evaluatorOf(candidate: Expr, system: System, centre: readonly number[]): CandidateEvaluator {
  const { model, states } = system;
  const base = baseValues(model);
  // Parameters and the equilibrium stay names until the bounds are formed, so that their errors are counted.
  const inexact = [...model.parameters]
    .filter(([, { op, value }]) => op === 'constant' && !Number.isInteger(value))
    .map(([name]) => name);
  const bound = bind(model, inexact);
  const numbers = new Map([
    ...inexact.map((name) => [name, base.get(name) as number] as const),
    ...states.map((name, i) => [starOf(name).name, centre[i]] as const),
  ]);
  const zeros = new Map([...numbers].filter(([, value]) => value === 0));
  const [V] = substitute(bound.apply([candidate]), zeros);
  const [rate] = derivativeAlong([V], new Map(model.states.map((name, i) => [name, bound.rates[i]])));
  const radii = new Map<string, Operand>([
    ...inexact.map((name) => [name, radiusOfNumber(base.get(name) as number)] as const),
    ...radiiOfPoint(system, centre),
  ]);

  const moves = new Set(states);
  const [atCentre, nudges] = valueAtCentre(V, states, numbers);
  const exact = [sub(V, atCentre), rate, atCentre];
  const errors = errorBounds(exact, radii, (name) => moves.has(name));
  const [plainV, offset, offsetError, ...outputs] = substitute(
    [V, atCentre, errors[2], exact[0], errors[0], rate, errors[1]],
    new Map([...numbers, ...nudges]),
  );
  const compiled = compileFunction(outputs, states);
  const unbounded = compileFunction([outputs[0], outputs[2]], states);
  const pair = new Float64Array(2);
  const results = new Float64Array(4);
  const evaluation: Evaluation = { value: 0, valueError: 0, rate: 0, rateError: 0 };
  return {
    at(x) {
      compiled(x, results);
      evaluation.value = results[0];
      evaluation.valueError = results[1];
      // The derivative of a logarithm has a value where the logarithm has none.
      evaluation.rate = Number.isFinite(results[0]) ? results[2] : Number.NaN;
      evaluation.rateError = results[3];
      return evaluation;
    },
    values(x) {
      unbounded(x, pair);
      return pair;
    },
    V: plainV,
    rate: outputs[2],
    offset: Math.abs(offset.value) > offsetError.value ? offset.value : 0,
    cost: inDependencyOrder(outputs).length,
  };
}

/** The equilibrium is known only to its rounding, and so is a state that follows from it by a conserved total. */
function radiiOfPoint(system: System, centre: readonly number[]): [string, Operand][] {
  const { states, conserved, size } = system;
  const radii = uncertaintyOf(system, Float64Array.from(centre)).map((radius, i) =>
    centre[i] === 0 ? 0 : 2 * radius + 4 * Number.EPSILON * Math.abs(centre[i]),
  );
  const ofPivots = conserved.map(({ pivot, weights }): [string, Operand] => {
    const sizes = states.map((name, j) => add(abs(variable(name)), Math.abs(centre[j])));
    const errors = sizes.map((term, j) => add(mul((size + 2) * Number.EPSILON, term), radii[j]));
    return [states[pivot], add(...errors.map((error, j) => mul(Math.abs(weights[j]), error)))];
  });
  return [...states.map((name, i): [string, Operand] => [starOf(name).name, radii[i]]), ...ofPivots];
}

/** V at the equilibrium. If that is undefined, as x log x is at 0, it is V at the values given with it. */
function valueAtCentre(
  V: Expr,
  states: readonly string[],
  numbers: ReadonlyMap<string, number>,
): [Expr, Map<string, number>] {
  const there = atEquilibrium(V, states);
  const zeros = states.map((name) => starOf(name).name).filter((name) => numbers.get(name) === 0);
  const nudged = (to: number): Map<string, number> => new Map(zeros.map((name) => [name, to]));
  const valueAt = (to: number): number => evaluate([there], new Map([...numbers, ...nudged(to)]))[0];
  const [exact, near, nearer] = [0, LIMIT.near, LIMIT.nearer].map(valueAt);
  if (Number.isFinite(exact)) return [there, nudged(0)];
  const hasLimit = Math.abs(near - nearer) <= LIMIT.absolute + LIMIT.relative * Math.abs(near);
  if (hasLimit) return [there, nudged(LIMIT.nearer)];
  const point = states.map((name) => `${name} = ${Number(numbers.get(starOf(name).name)?.toPrecision(6))}`).join(', ');
  const fix = `To take another, give ${flag('equilibrium')}`;
  throw new InputError(`V has no value at the equilibrium ${point}. ${fix}.`, CANDIDATE);
}
