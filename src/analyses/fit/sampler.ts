import { cholesky, toRows } from '../../numerics/linear-algebra/dense.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import type { Asking } from '../../numerics/lockstep.ts';
import { gaussian, seededRandom } from '../../numerics/random/random.ts';
import { normalTails } from '../../numerics/random/special-functions.ts';
import { bisect } from '../../numerics/roots.ts';

export interface Draws {
  /** Each as its places in the priors, from 0 to 1. */
  places: number[][];
  /** The largest share of the particles' spread that the last moves left where it was. */
  memory: number;
  /** False if the tempering never reached the likelihood itself. */
  isComplete: boolean;
}

/** Each tempering keeps the effective sample size at this share of the particles. */
const KEPT_SHARE = 0.5;
const [MOST_TEMPERINGS, MOST_MOVES] = [200, 60];
/** Particles are moved until their correlation with where they were is below this; at the end, below the second. */
const [MEMORY, LAST_MEMORY] = [0.3, 0.1];
const TARGET_ACCEPTANCE = 0.3;

/**
 * Adaptive tempered sequential Monte Carlo (Del Moral, Doucet and Jasra 2006). It asks for the log-likelihood at
 * places in the priors, and works on their normal scores, in which every prior is a standard Gaussian. Particles move
 * by preconditioned Crank-Nicolson steps about their own Gaussian (Cotter et al. 2013), which for a posterior of that
 * shape are independent draws.
 */
export function* drawPosterior(size: number, count: number, seed: number): Asking<number[], number, Draws> {
  const random = seededRandom(seed);
  const normal = (): number[] => Array.from({ length: size }, () => gaussian(random));
  const placesOf = (points: number[][]): number[][] => points.map((z) => z.map((score) => normalTails(score)[0]));
  let zs = Array.from({ length: count }, normal);
  let values = yield placesOf(zs);
  let [power, stride, memory] = [0, 1, 0];

  for (let tempering = 0; tempering < MOST_TEMPERINGS && power < 1; tempering++) {
    const top = values.reduce((a, b) => Math.max(a, b));
    if (top === -Infinity) break;
    const weightsFor = (rise: number): number[] => values.map((value) => Math.exp(rise * (value - top)));
    const possible = values.filter((value) => value > -Infinity).length;
    const isTooFar = (logRise: number): boolean => {
      const weights = weightsFor(Math.exp(logRise));
      return weights.reduce((a, b) => a + b) ** 2 < KEPT_SHARE * possible * dot(weights, weights);
    };
    const whole = Math.log(1 - power);
    const rise = isTooFar(whole)
      ? Math.exp(bisect(isTooFar, { before: -60, past: whole }, { absolute: 0.02 }).before)
      : 1 - power;
    power = rise === 1 - power ? 1 : power + rise;
    const parents = resampled(weightsFor(rise), random());
    [zs, values] = [parents.map((k) => zs[k]), parents.map((k) => values[k])];

    const mean = zs[0].map((_, i) => zs.reduce((sum, z) => sum + z[i], 0) / count);
    const covariance = new Float64Array(size * size);
    for (const z of zs)
      for (let i = 0; i < size; i++)
        for (let j = 0; j < size; j++) covariance[i * size + j] += ((z[i] - mean[i]) * (z[j] - mean[j])) / count;
    const lower = cholesky(covariance);
    if (!lower) return { places: placesOf(zs), memory: 1, isComplete: false };
    const root = toRows(lower);
    const standard = zs.map((z) =>
      z.reduce<number[]>((u, score, i) => [...u, (score - mean[i] - dot(u, root[i])) / root[i][i]], []),
    );
    const before = [...standard];
    memory = 1;
    for (let move = 0; move < MOST_MOVES && memory > (power < 1 ? MEMORY : LAST_MEMORY); move++) {
      const kept = Math.sqrt(1 - stride * stride);
      const proposed = standard.map((u) => u.map((part) => kept * part + stride * gaussian(random)));
      const scores = proposed.map((u) => mean.map((centre, i) => centre + dot(u, root[i])));
      const tried = yield placesOf(scores);
      const weigh = (value: number, z: number[], u: number[]): number => power * value + (dot(u, u) - dot(z, z)) / 2;
      let accepted = 0;
      for (let k = 0; k < count; k++) {
        if (!(Math.log(random()) < weigh(tried[k], scores[k], proposed[k]) - weigh(values[k], zs[k], standard[k])))
          continue;
        [zs[k], values[k], standard[k]] = [scores[k], tried[k], proposed[k]];
        accepted++;
      }
      stride = Math.min(1, stride * Math.exp(2 * (accepted / count - TARGET_ACCEPTANCE)));
      memory = Math.max(...mean.map((_, i) => standard.reduce((sum, u, k) => sum + u[i] * before[k][i], 0) / count));
    }
  }
  return { places: placesOf(zs), memory, isComplete: power === 1 };
}

/** Systematic resampling (Kitagawa 1996). */
function resampled(weights: readonly number[], offset: number): number[] {
  const spacing = weights.reduce((a, b) => a + b) / weights.length;
  let [parent, reached] = [0, weights[0]];
  return weights.map((_, k) => {
    while (reached < (k + offset) * spacing && parent < weights.length - 1) reached += weights[++parent];
    return parent;
  });
}
