import { dot } from '../../numerics/linear-algebra/dot.ts';
import type { Asking } from '../../numerics/lockstep.ts';
import { logDensityOf, mixtureOf, partFor } from '../../numerics/random/gaussian-mixture.ts';
import { gaussian, seededRandom } from '../../numerics/random/random.ts';
import { bisect } from '../../numerics/roots.ts';

export interface Draws {
  /** In random order. */
  scores: number[][];
  /** True if the tempering never reached the likelihood itself, or the moves could not spread the particles. */
  hasCollapsed: boolean;
}

/** Each tempering keeps the effective sample size at this share of the particles. */
const KEPT_SHARE = 0.5;
const [MOST_TEMPERINGS, MOST_MOVES] = [200, 60];
/** Particles are moved until their correlation with where they were is below this; at the end, below the second. */
const [MEMORY, LAST_MEMORY] = [0.3, 0.1];
const TARGET_ACCEPTANCE = 0.3;

/**
 * Adaptive tempered sequential Monte Carlo (Del Moral, Doucet and Jasra 2006). It works on, and asks for the
 * log-likelihood at, normal scores, in which every prior is a standard Gaussian. Particles move
 * by independent draws from a Gaussian mixture fitted to them (South et al. 2019), and by preconditioned Crank-Nicolson
 * steps within one of its parts (Cotter et al. 2013). Both leave the mixture invariant, so they share one test.
 */
export function* drawPosterior(size: number, count: number, seed: number): Asking<number[], number, Draws> {
  const random = seededRandom(seed);
  const zeros = Array<number>(size).fill(0);
  const normal = (): number[] => zeros.map(() => gaussian(random));
  let zs = Array.from({ length: count }, normal);
  let values = yield zs;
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

    const mixture = mixtureOf(zs);
    if (mixture.length === 0) return { scores: zs, hasCollapsed: true };
    const before = zs.map(mixture[0].standardised);
    const densities = zs.map((z) => logDensityOf(mixture, z));
    memory = 1;
    for (let move = 0; move < MOST_MOVES && memory > (power < 1 ? MEMORY : LAST_MEMORY); move++) {
      // Where fresh draws from the mixture are seldom taken, every other move is a short one.
      const isShort = move % 2 === 1 && stride < 1;
      const kept = Math.sqrt(1 - stride * stride);
      const proposed = zs.map((z, k) => {
        if (!isShort) return mixture[Math.floor(random() * mixture.length)].from(normal());
        const part = partFor(mixture, z, densities[k], random());
        return part.from(part.standardised(z).map((u) => kept * u + stride * gaussian(random)));
      });
      const tried = yield proposed;
      const weigh = (value: number, z: number[], density: number): number => power * value - dot(z, z) / 2 - density;
      let accepted = 0;
      for (const [k, z] of proposed.entries()) {
        const density = logDensityOf(mixture, z);
        if (!(Math.log(random()) < weigh(tried[k], z, density) - weigh(values[k], zs[k], densities[k]))) continue;
        [zs[k], values[k], densities[k]] = [z, tried[k], density];
        accepted++;
      }
      if (isShort || stride === 1) stride = Math.min(1, stride * Math.exp(2 * (accepted / count - TARGET_ACCEPTANCE)));
      const now = zs.map(mixture[0].standardised);
      memory = Math.max(...now[0].map((_, i) => now.reduce((sum, u, k) => sum + u[i] * before[k][i], 0) / count));
    }
  }
  // Resampling leaves relatives side by side.
  const keyed = zs.map((z) => ({ z, key: random() }));
  const scores = keyed.sort((a, b) => a.key - b.key).map(({ z }) => z);
  return { scores, hasCollapsed: power < 1 || memory > 0.5 || new Set(zs).size < count / 2 };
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
