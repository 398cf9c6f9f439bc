import type { Maximum } from '../../numerics/cma-es.ts';
import { inLockstep } from '../../numerics/lockstep.ts';
import { seededRandom } from '../../numerics/random/random.ts';
import type { ProfileSide } from './profile.ts';
import { followProfile } from './profile.ts';
import type { FitSearch } from './search.ts';
import { CUTOFF, findMaxima, refine } from './search.ts';

/** The best fit and its profiles, as angles. */
export interface Estimated {
  /** The best first. Empty if the likelihood is nowhere above zero. */
  maxima: Maximum[];
  /** For each parameter, downwards and upwards. */
  sides: ProfileSide[][];
}

/** A profile that rises this far above the best has found a better maximum. */
const BETTER = 1e-3;
const MOST_RESTARTS = 4;

export function* estimateParameters(size: number, seed: number): FitSearch<Estimated> {
  const random = seededRandom(seed + 1);
  let maxima = yield* findMaxima(size, seed);
  for (let restart = 0; maxima.length > 0; restart++) {
    const top = maxima[0].value;
    // An interval spans every maximum that is within the cutoff.
    const outermost = (i: number, direction: number): Maximum =>
      maxima.filter(({ value }) => value > top - CUTOFF).reduce((a, b) => (direction * (b.x[i] - a.x[i]) > 0 ? b : a));
    const sides = yield* inLockstep(
      maxima[0].x.map((_, i) =>
        inLockstep([-1, 1].map((direction) => followProfile(outermost(i, direction), top, i, direction, random))),
      ),
    );
    const highest = sides
      .flat()
      .flatMap(({ points }) => points)
      .reduce((a, b) => (b.value > a.value ? b : a));
    if (highest.value < top + BETTER || restart === MOST_RESTARTS) return { maxima, sides };
    maxima = [yield* refine(highest, random), ...maxima.slice(1)];
  }
  return { maxima, sides: [] };
}
