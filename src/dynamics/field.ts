import { derivative, jacobian } from '../../kernels/expression/derivative.ts';
import { add, type Expr, mul, sub, variable } from '../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../kernels/expression/magnitude.ts';
import { evaluate } from '../../kernels/expression/traverse.ts';
import { compileFunction } from '../../kernels/targets/javascript.ts';
import { type ConservedTotal, findConservedTotals, totalOf } from './conserved-totals.ts';
import { fromAbove } from './from-above.ts';
import { compileJacobian } from './sparse-jacobian.ts';
import { withoutCancellation } from './without-cancellation.ts';

/** Writes its values at the state `x` to `out`, for the current free values. Matrices are flat, row by row. */
export type StateFunction = (x: ArrayLike<number>, out: Float64Array) => void;

/** The `length` values of `f` at `x` in a new array, for work that is done once. */
export function valuesAt(f: StateFunction, x: ArrayLike<number>, length: number): Float64Array {
  const values = new Float64Array(length);
  f(x, values);
  return values;
}

export interface VectorFieldDefinition {
  states: readonly string[];
  rates: readonly Expr[];
  /** In terms of the free variables. It sets the level of each conserved total. */
  initial: readonly Expr[];
  /** The free variables, with their first values. */
  free: ReadonlyMap<string, number>;
  /** Indices of the infected states. */
  infected: readonly number[];
  nonNegative: boolean;
}

/** A compiled vector field. It holds the current free values, so each user needs its own. */
export interface VectorField {
  readonly definition: VectorFieldDefinition;
  readonly states: readonly string[];
  readonly size: number;
  readonly conserved: readonly ConservedTotal[];
  /** The current free values and the initial state they give. Change them with `setFree`. */
  readonly freeValues: Float64Array;
  readonly initial: Float64Array;
  setFree(values: ArrayLike<number>): void;
  /** Compiles more expressions over the same states and free variables. `t` is 0. */
  compile(exprs: readonly Expr[]): StateFunction;
  readonly rates: StateFunction;
  readonly jacobian: StateFunction;
  readonly jacobianMagnitude: StateFunction;
  /**
   * What is zero at an equilibrium: the rates, with that of each pivot replaced by its conserved total less the
   * initial one. Unlike the rates, these have a regular Jacobian.
   */
  readonly equations: readonly Expr[];
  readonly residual: StateFunction;
  readonly residualJacobian: StateFunction;
  /** The derivative of the residual by each free value. */
  readonly residualByFree: readonly StateFunction[];
  /** The residual, then the magnitude of each of its entries. */
  readonly residualAndMagnitude: StateFunction;
  readonly residualJacobianMagnitude: StateFunction;
  /** Indices of the states that are not pivots. */
  readonly independent: readonly number[];
  /** The Jacobian in the independent states with the totals held. Its eigenvalues decide stability. */
  readonly reducedJacobian: StateFunction;
  readonly reducedDiagonalMagnitude: StateFunction;
  /** Three of the above as expressions, for a kernel. */
  readonly formulas: { residual(): Expr[]; residualJacobian(): Expr[][]; reducedJacobian(): Expr[][] };
}

const MOST_WRITTEN_OUT = 16;

export function compileField(definition: VectorFieldDefinition): VectorField {
  const { states, rates, free, infected } = definition;
  const size = states.length;
  const variables = [...states, ...free.keys(), 't'];
  const values = new Float64Array(variables.length);
  const freeValues = values.subarray(size, size + free.size);

  const compile = (exprs: readonly Expr[]): StateFunction => {
    const compiled = compileFunction(exprs, variables);
    return (x, out) => {
      for (let i = 0; i < size; i++) values[i] = x[i];
      compiled(values, out);
    };
  };
  const whenNeeded = (build: () => StateFunction): StateFunction => {
    let built: StateFunction | undefined;
    return (x, out) => {
      built ??= build();
      built(x, out);
    };
  };
  const lazily = (build: () => readonly Expr[]): StateFunction => whenNeeded(() => compile(build()));

  const start = evaluate(definition.initial, free).map((value) => Math.abs(value) || 0);
  // The largest uninfected state makes the best pivot: it loses no digits when found by subtraction.
  const rank = (i: number): number => (infected.includes(i) ? -1 : start[i]);
  const order = states.map((_, i) => i).sort((a, b) => rank(a) - rank(b) || b - a);
  const conserved = findConservedTotals(rates, states, new Map([...free, ['t', 1]]), order, Math.max(...start) || 1);
  const equations = rates.map((rate, i) => {
    const weights = conserved.find(({ pivot }) => pivot === i)?.weights;
    return weights ? sub(totalOf(weights, states.map(variable)), totalOf(weights, definition.initial)) : rate;
  });
  const independent = states.map((_, i) => i).filter((i) => !conserved.some(({ pivot }) => pivot === i));
  const infectedNames = infected.map((i) => states[i]);
  const slopesOf = (exprs: readonly Expr[]): Expr[][] =>
    jacobian(exprs, states).map((row) => fromAbove(row, infectedNames));
  /** A small one is written out whole, which is quicker to run. */
  const slopes = (exprs: readonly Expr[], finish = (entries: Expr[]): Expr[] => entries): StateFunction =>
    size <= MOST_WRITTEN_OUT
      ? lazily(() => finish(slopesOf(exprs).flat()))
      : whenNeeded(() =>
          compileJacobian(exprs, states, (entries) => compile(finish(fromAbove(entries, infectedNames)))),
        );
  const [full, fullMagnitude] = [slopes(rates), slopes(rates, magnitudesOf)];
  const accurate = (): Expr[] => withoutCancellation(equations, infectedNames);
  const reduced = (): Expr[][] => {
    const whole = slopesOf(rates);
    const throughPivots = (i: number, j: number): Expr[] =>
      conserved.map(({ pivot, weights }) => mul(weights[j], whole[i][pivot]));
    return independent.map((i) => independent.map((j) => sub(whole[i][j], add(...throughPivots(i, j)))));
  };

  let scratch: Float64Array | undefined;
  /** The same from the numbers of the whole Jacobian. Magnitudes add where entries subtract, and only the diagonal's are kept. */
  const reducing =
    (isMagnitude: boolean): StateFunction =>
    (x, out) => {
      scratch ??= new Float64Array(size * size);
      (isMagnitude ? fullMagnitude : full)(x, scratch);
      let at = 0;
      for (const i of independent) {
        for (const j of isMagnitude ? [i] : independent) {
          out[at] = scratch[i * size + j];
          for (const { pivot, weights } of conserved) {
            if (weights[j] !== 0)
              out[at] += (isMagnitude ? Math.abs(weights[j]) : -weights[j]) * scratch[i * size + pivot];
          }
          at++;
        }
      }
    };

  const initial = new Float64Array(size);
  const findInitial = compileFunction(definition.initial, variables);
  const setFree = (given: ArrayLike<number>): void => {
    for (let k = 0; k < freeValues.length; k++) freeValues[k] = given[k];
    findInitial(values, initial);
  };
  setFree([...free.values()]);

  return {
    definition,
    states,
    size,
    conserved,
    freeValues,
    initial,
    setFree,
    compile: (exprs) => lazily(() => exprs),
    rates: lazily(() => rates),
    jacobian: full,
    jacobianMagnitude: fullMagnitude,
    equations,
    residual: lazily(accurate),
    residualJacobian: conserved.length > 0 ? slopes(equations) : full,
    residualByFree: [...free.keys()].map((name) => lazily(() => derivative(equations, name))),
    residualAndMagnitude: lazily(() => [...accurate(), ...magnitudesOf(accurate())]),
    residualJacobianMagnitude: conserved.length > 0 ? slopes(equations, magnitudesOf) : fullMagnitude,
    independent,
    formulas: { residual: accurate, residualJacobian: () => slopesOf(equations), reducedJacobian: reduced },
    reducedJacobian: reducing(false),
    reducedDiagonalMagnitude: reducing(true),
  };
}

/** The 1-norm of `x`. Where that is zero or not finite, that of the initial state, and failing that 1. */
export function scaleOf(field: VectorField, x: Float64Array = field.initial): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += Math.abs(x[i]);
  if (total > 0 && total < Infinity) return total;
  return x === field.initial ? 1 : scaleOf(field);
}
