import type { Maximum, SearchGaussian } from '../../numerics/cma-es.ts';
import { maximiseInBatches } from '../../numerics/cma-es.ts';
import { cholesky, fromRows, scaledIdentity, toRows } from '../../numerics/linear-algebra/dense.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import type { Asking } from '../../numerics/lockstep.ts';
import { inLockstep } from '../../numerics/lockstep.ts';
import { seededRandom } from '../../numerics/random/random.ts';
import { sampleCoordinate } from '../../numerics/random/sample.ts';

/**
 * Work on the log-likelihood. A point has an angle for each parameter, whose squared sine is its place in its range:
 * so there are no bounds, and a maximum on one is as smooth as any other (as in MINUIT, James and Roos 1975).
 */
export type FitSearch<Result> = Asking<number[], number, Result>;

export const placeAt = (angle: number): number => Math.sin(angle) ** 2;
export const angleAt = (place: number): number => Math.asin(Math.sqrt(place));
/** The same point, with each angle between 0 and a quarter turn. */
function folded({ x, last, ...rest }: Maximum): Maximum {
  const root = last.root.map((row, i) => (Math.sin(2 * x[i]) < 0 ? row.map((entry) => -entry) : row));
  const angles = x.map((angle) => angleAt(placeAt(angle)));
  return { ...rest, x: angles, last: { mean: angles, root } };
}

/** The spread of a search that has converged to `tolerance`, widened to the distance at which the value falls by about `drop`. */
export const widened = ({ root }: SearchGaussian, tolerance: number, drop: number): number[][] => {
  const factor = Math.min(Math.sqrt(drop / tolerance), 0.5 / Math.max(...root.map((row) => Math.hypot(...row))));
  return root.map((row) => row.map((entry) => factor * entry));
};

/** In log-likelihood: enough to tell maxima apart, and enough for a result. */
const ROUGHLY = 1e-2;
export const CLOSELY = 1e-7;
const generationsFor = (size: number): number => 150 + 60 * size;
/** The 95% point of a chi-squared with one degree of freedom, halved. */
export const CUTOFF = 1.920729410347062;
const [SAMPLED_FOR_EACH, STARTS, FIRST_SPREAD] = [1024, 12, 0.1];

/** Multistart: a Sobol sample of the ranges, then CMA-ES from its best points that lie apart. The maxima come best first. */
export function* findMaxima(size: number, seed: number): FitSearch<Maximum[]> {
  const count = SAMPLED_FOR_EACH * Math.min(8, size);
  const coordinates = Array.from({ length: size }, (_, dimension) =>
    sampleCoordinate({ method: 'sobol', count, seed }, dimension),
  );
  const points = Array.from({ length: count }, (_, index) => coordinates.map((at) => angleAt(at(index))));
  const values = yield points;
  const starts: number[][] = [];
  const apart = 0.15 * Math.sqrt(size);
  for (const k of [...values.keys()].filter((at) => values[at] > -Infinity).sort((a, b) => values[b] - values[a])) {
    if (starts.length === STARTS + size) break;
    if (starts.every((start) => Math.hypot(...start.map((angle, i) => angle - points[k][i])) > apart))
      starts.push(points[k]);
  }
  const random = seededRandom(seed);
  const root = toRows(scaledIdentity(size, FIRST_SPREAD / Math.max(1, 3 / size)));
  const rough = (yield* inLockstep(
    starts.map((mean) => maximiseInBatches({ mean, root }, random, ROUGHLY, generationsFor(size))),
  )).map(folded);
  rough.sort((a, b) => b.value - a.value);

  // Two that have no valley between them are one, or lie on one ridge.
  const distinct: Maximum[] = [];
  for (const one of rough.filter(({ value }) => value > rough[0].value - 2 * CUTOFF)) {
    if (!(yield* inLockstep(distinct.map((other) => areJoined(one, other, random)))).includes(true)) distinct.push(one);
  }
  const refined = yield* inLockstep(distinct.map((one) => refine(one, random)));
  return refined.sort((a, b) => b.value - a.value);
}

export function* refine({ x, last }: Maximum, random: () => number): FitSearch<Maximum> {
  const start = { mean: x, root: widened(last, ROUGHLY, ROUGHLY) };
  return folded(yield* maximiseInBatches(start, random, CLOSELY, 2 * generationsFor(x.length)));
}

/** A dip of less than this is no valley. */
const LEAST_VALLEY = 0.1;

/** Looks for a way over each of a few planes that part two points, since a ridge between them may curve. */
function* areJoined(a: Maximum, b: Maximum, random: () => number): FitSearch<boolean> {
  const level = Math.min(a.value, b.value) - LEAST_VALLEY;
  const between = [0.25, 0.5, 0.75].map((share) => a.x.map((angle, i) => angle + share * (b.x[i] - angle)));
  if ((yield between).every((value) => value > level)) return true;
  const gaps = a.x.map((angle, i) => Math.abs(angle - b.x[i]));
  const widest = gaps.indexOf(Math.max(...gaps));
  const root = toRows(scaledIdentity(gaps.length, gaps[widest] / 20));
  const passes = yield* inLockstep(between.map((mean) => maximiseHolding(widest, { mean, root }, random, ROUGHLY)));
  return passes.every(({ value }) => value > level);
}

/** The maximum over all angles but the one at `held`. The search takes the shape that `start` has for a given value of that. */
export function* maximiseHolding(
  held: number,
  { mean, root }: SearchGaussian,
  random: () => number,
  tolerance: number,
): FitSearch<Maximum> {
  const others = <T>(list: readonly T[]): T[] => list.filter((_, i) => i !== held);
  const [own, squares] = [root[held], dot(root[held], root[held])];
  const given = others(root).map((row) => row.map((entry, j) => entry - (dot(row, own) / squares) * own[j]));
  const covariance = fromRows(
    given.map((row, i) => given.map((other, j) => dot(row, other) * (i === j ? 1 + 1e-9 : 1))),
  );
  const lower = cholesky(covariance) ?? scaledIdentity(given.length, Math.sqrt(squares));
  const whole = (x: number[]): number[] => mean.map((own, i) => (i === held ? own : x[i < held ? i : i - 1]));
  const search = maximiseInBatches(
    { mean: others(mean), root: toRows(lower) },
    random,
    tolerance,
    generationsFor(mean.length),
  );
  let state = search.next([]);
  while (!state.done) state = search.next(yield state.value.map(whole));
  return { ...state.value, x: whole(state.value.x), last: { mean, root } };
}
