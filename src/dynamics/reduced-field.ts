import { derivativeAlong, jacobian } from '../../kernels/expression/derivative.ts';
import { type Expr, sub, variable, ZERO } from '../../kernels/expression/graph.ts';
import { substitute } from '../../kernels/expression/traverse.ts';
import { type CompiledFunction, compileFunction } from '../../kernels/targets/javascript.ts';
import { totalOf } from './conserved-totals.ts';
import { fromAbove } from './from-above.ts';
import type { System } from './system.ts';

/**
 * A system in its independent states, with the conserved totals written out, and perhaps on an invariant face.
 * A point of it is its coordinates and then the free values.
 */
export interface ReducedField {
  system: System;
  /** Indices of the system's states: the coordinates, and those that are held at zero. */
  kept: number[];
  absent: readonly number[];
  /** Of the coordinates, then of the free values. */
  names: string[];
  rates: Expr[];
  /** All the system's states, in terms of a point. */
  states: Expr[];
  slopes: Expr[][];
  /** Puts zero for the absent states. */
  onFace(exprs: readonly Expr[]): Expr[];
  coordinatesOf(state: ArrayLike<number>): Float64Array;
  /** All the system's states. */
  stateAt(point: ArrayLike<number>): Float64Array;
  jacobianAt(point: ArrayLike<number>): Float64Array;
  /** The second or third derivative of the rates, applied to as many vectors, with each coordinate in units of its scale. */
  formAt(point: ArrayLike<number>, vectors: readonly Float64Array[], scales: Float64Array): Float64Array;
}

const compiled = new WeakMap<System, Map<string, ReducedField>>();

export function reducedField(system: System, absent: readonly number[] = []): ReducedField {
  const known = compiled.get(system) ?? new Map<string, ReducedField>();
  const field = known.get(absent.join()) ?? reduce(system, absent);
  compiled.set(system, known.set(absent.join(), field));
  return field;
}

function reduce(system: System, absent: readonly number[]): ReducedField {
  const { states, conserved, definition } = system;
  const kept = system.independent.filter((i) => !absent.includes(i));
  const coordinates = kept.map((i) => states[i]);
  const names = [...coordinates, ...definition.free.keys()];
  const onFace = (exprs: readonly Expr[]): Expr[] => substitute(exprs, new Map(absent.map((i) => [states[i], 0])));
  const whole = onFace(
    states.map((name, i) => {
      const weights = conserved.find(({ pivot }) => pivot === i)?.weights;
      const others = states.map((other, j) => (j === i ? ZERO : variable(other)));
      return weights ? sub(totalOf(weights, definition.initial), totalOf(weights, others)) : variable(name);
    }),
  );
  const rates = substitute(
    kept.map((i) => definition.rates[i]),
    new Map(states.map((name, i) => [name, whole[i]])),
  );
  const infected = system.infected.map((i) => states[i]);
  const slopes = jacobian(rates, coordinates).map((row) => fromAbove(row, infected));
  const directions = [0, 1, 2].map((k) => coordinates.map((_, i) => `direction ${k} ${i}`));
  const formOf = (order: number): Expr[] =>
    directions
      .slice(0, order)
      .reduce(
        (exprs, along) => derivativeAlong(exprs, new Map(along.map((name, i) => [coordinates[i], variable(name)]))),
        rates,
      );

  const values = new Float64Array(names.length + 3 * kept.length);
  function lazily(length: number, build: () => Expr[]): ReducedField['jacobianAt'] {
    let write: CompiledFunction | undefined;
    return (point) => {
      write ??= compileFunction(build(), [...names, ...directions.flat()]);
      for (let i = 0; i < names.length; i++) values[i] = point[i];
      const out = new Float64Array(length);
      write(values, out);
      return out;
    };
  }
  const forms = [2, 3].map((order) => lazily(kept.length, () => formOf(order)));
  return {
    system,
    kept,
    absent,
    names,
    rates,
    states: whole,
    slopes,
    onFace,
    coordinatesOf: (state) => new Float64Array(kept.map((i) => state[i])),
    stateAt: lazily(states.length, () => whole),
    jacobianAt: lazily(kept.length ** 2, () => slopes.flat()),
    formAt(point, vectors, scales) {
      const m = kept.length;
      for (let k = 0; k < vectors.length; k++)
        for (let i = 0; i < m; i++) values[names.length + k * m + i] = vectors[k][i] * scales[i];
      const form = forms[vectors.length - 2](point);
      for (let i = 0; i < m; i++) form[i] /= scales[i];
      return form;
    },
  };
}
