import { nullSpace } from '../../numerics/linear-algebra/null-space.ts';
import type { System } from '../system.ts';
import type { ScalarStep } from './scalar-step.ts';

/** The states of one slice. The system's free values must be those of one of its rows. */
export interface PhaseSpace {
  system: System;
  step: ScalarStep;
  periods: readonly number[];
  /** How far each state ranges. */
  scales: number[];
  /** The least and greatest value of each state among the starts. */
  box: { low: ArrayLike<number>; high: ArrayLike<number> };
  /** For each state, whether it starts at zero or above and cannot then go below. */
  nonNegative: boolean[];
  /** The weights of the conserved totals that are the same for all starts. */
  fixedTotals: number[][];
  /** True if some conserved total differs between starts. No equilibrium is then isolated. */
  totalsVary: boolean;
  bound: number;
  horizon: number;
  /** The steps that orbits have taken so far. Searches are limited by this and not by the clock, so that they repeat. */
  effort: { steps: number };
}

/** `value`, or for an angle its equal within half a period of zero. */
export const wrapped = (value: number, period: number): number =>
  period ? value - period * Math.floor(value / period + 0.5) : value;

export function distance(
  periods: readonly number[],
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  units?: ArrayLike<number>,
): number {
  let sum = 0;
  for (let i = 0; i < periods.length; i++) sum += (wrapped(a[i] - b[i], periods[i]) / (units ? units[i] : 1)) ** 2;
  return Math.sqrt(sum);
}

/** The directions in which a row can differ from another with the same totals and the same `held` states. */
export interface Subspace {
  /** The states that serve as coordinates, in rising order. */
  coordinates: number[];
  /** For each, how all the states move with it. */
  basis: number[][];
}

/** The weights of totals are of order 1, so less than this is rounding. */
const RANK_TOLERANCE = 1e-12;

export function subspaceOf({ system, scales, fixedTotals }: PhaseSpace, held: readonly number[]): Subspace {
  const rows = [...fixedTotals, ...held.map((i) => scales.map((_, j) => Number(i === j))), scales.map(() => 0)];
  const pivots = system.conserved.map(({ pivot }) => pivot);
  const order = [...new Set([...held, ...pivots, ...scales.keys()])];
  const vectors = nullSpace(rows, RANK_TOLERANCE, order);
  return { coordinates: vectors.map(({ pivot }) => pivot), basis: vectors.map(({ weights }) => weights) };
}

export function moved({ basis }: Subspace, from: ArrayLike<number>, by: ArrayLike<number>): Float64Array {
  const x = Float64Array.from(from);
  for (let k = 0; k < basis.length; k++) for (let i = 0; i < x.length; i++) x[i] += basis[k][i] * by[k];
  return x;
}

export function jacobianIn({ system }: PhaseSpace, { coordinates, basis }: Subspace, x: ArrayLike<number>): number[][] {
  const n = system.size;
  const full = new Float64Array(n * n);
  system.jacobian(x, full);
  return coordinates.map((i) =>
    basis.map((along) => along.reduce((sum, weight, j) => (weight ? sum + weight * full[i * n + j] : sum), 0)),
  );
}
