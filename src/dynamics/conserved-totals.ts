import { add, type Expr, mul, variable } from '../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../kernels/expression/magnitude.ts';
import { inDependencyOrder, replace } from '../../kernels/expression/traverse.ts';
import { compileFunction } from '../../kernels/targets/javascript.ts';
import { dot } from '../numerics/linear-algebra/dot.ts';
import { createLu, isClearlyRegular } from '../numerics/linear-algebra/lu.ts';
import { type NullVector, nullSpace } from '../numerics/linear-algebra/null-space.ts';
import { seededRandom } from '../numerics/random/random.ts';
import { compileJacobian } from './sparse-jacobian.ts';
import { AGREEMENT, CANCELLED, MANY_STATES } from './tolerances.ts';

/** A weighted sum of states that never changes. It fixes the state `pivot`, given the others. */
export type ConservedTotal = NullVector;

const STEEP: ReadonlySet<string> = new Set(['exp', 'pow', 'sinh', 'cosh', 'tanh']);
const GENTLE_POWER = 4;

export const totalOf = (weights: readonly number[], parts: readonly Expr[]): Expr =>
  add(...parts.map((part, j) => mul(weights[j], part)));

/**
 * The linear totals that `rates` conserve for all values of the `others` (names with typical values), found by
 * sampling. States late in `order` become pivots.
 */
export function findConservedTotals(
  rates: readonly Expr[],
  states: readonly string[],
  others: ReadonlyMap<string, number>,
  order: readonly number[],
  scale: number,
): ConservedTotal[] {
  const n = states.length;
  if (n > MANY_STATES && isRegular(rates, states, others, scale)) return [];
  const random = seededRandom(1);
  const points: number[][] = [];
  for (let k = 0; k < n + Math.min(2 * n, 200) + 60; k++) {
    const size = [scale, scale, 1, scale * 1e-3, scale * 30][k % 5];
    const point = states.map(() => size * 10 ** (0.5 - 2.5 * random()) * (k % 7 === 6 && random() < 0.5 ? -1 : 1));
    for (const typical of others.values())
      point.push((typical || 0.5) * (k % 2 ? 0.5 + random() : 10 ** (4 * random() - 2)));
    points.push(point);
  }
  const names = [...states, ...others.keys()];
  const samples = sampleRates(rates, names, points);
  if (samples.length < n + 5) return [];

  const units = states.map(
    (_, j) => samples.map(({ sizes }) => sizes[j]).sort((a, b) => a - b)[samples.length >> 1] || 1,
  );
  // A term such as exp(-(x - 1000)^2) is 0 at all these points, but a total must hold whatever its value is.
  const unseen = saturatedCalls(rates, names, points);
  if (unseen.length > 0) {
    const standIns = unseen.map((_, k) => variable(`call ${k}`));
    const general = replace(rates, new Map(unseen.map((call, k) => [call, standIns[k]])));
    const wider = points.map((point) => [...point, ...unseen.map(() => random())]);
    samples.push(...sampleRates(general, [...names, ...standIns.map(({ name }) => name)], wider));
  }
  const rows = samples.map(({ values, sizes }) => {
    const largest = Math.max(...sizes.map((size, j) => size / units[j])) || 1;
    return values.map((value, j) => value / units[j] / largest);
  });
  const holds = (weights: number[]): boolean =>
    samples.every(
      ({ values, sizes }) => Math.abs(dot(weights, values)) <= CANCELLED * dot(weights.map(Math.abs), sizes),
    );
  return nullSpace(rows, 10 * CANCELLED, order).flatMap(({ pivot, weights }) => {
    const raw = weights.map((weight, j) => (Math.abs(weight) < AGREEMENT ? 0 : (weight * units[pivot]) / units[j]));
    const tidy = [raw.map((weight) => Number(weight.toPrecision(5))), raw].find(holds);
    return tidy ? [{ pivot, weights: tidy }] : [];
  });
}

function valuesAtEach(exprs: readonly Expr[], names: readonly string[], points: number[][]): number[][] {
  const compiled = compileFunction(exprs, names);
  return points.map((point) => {
    const results: number[] = [];
    compiled(point, results);
    return results;
  });
}

function sampleRates(
  rates: readonly Expr[],
  names: string[],
  points: number[][],
): { values: number[]; sizes: number[] }[] {
  return valuesAtEach([...rates, ...magnitudesOf(rates)], names, points)
    .filter((results) => results.every(Number.isFinite))
    .map((results) => ({ values: results.slice(0, rates.length), sizes: results.slice(rates.length) }));
}

/** The calls that are as good as 0, infinite or at their limit at every one of the points. */
function saturatedCalls(rates: readonly Expr[], names: string[], points: number[][]): Expr[] {
  const calls = inDependencyOrder(rates).filter(
    ({ op, args }) => STEEP.has(op) && !(op === 'pow' && Math.abs(args[1].value) <= GENTLE_POWER),
  );
  if (calls.length === 0) return [];
  const values = valuesAtEach(calls, names, points);
  return calls.filter(({ op }, k) =>
    values.every((row) => {
      const size = op === 'tanh' ? 1 - Math.abs(row[k]) : Math.abs(row[k]);
      return !(size > AGREEMENT && size < 1 / AGREEMENT);
    }),
  );
}

/** A conserved total makes the Jacobian singular everywhere. For a large model, that is far quicker to rule out. */
function isRegular(
  rates: readonly Expr[],
  states: readonly string[],
  others: ReadonlyMap<string, number>,
  scale: number,
): boolean {
  const [random, lu] = [seededRandom(1), createLu(states.length)];
  const point = [...states.map(() => scale), ...others.values()].map((size) => (size || 0.5) * (0.5 + random()));
  compileJacobian(rates, states, (exprs) => compileFunction(exprs, [...states, ...others.keys()]))(point, lu.matrix);
  return isClearlyRegular(lu);
}
