import { normalised } from '../../numerics/linear-algebra/dot.ts';
import { alongRays, signChanges, valueAt } from '../../numerics/polynomials/rays.ts';
import { gaussian, seededRandom } from '../../numerics/random/random.ts';
import type { Pause } from '../../run/control.ts';
import type { SosProblem } from './find-witness.ts';
import { COARSE_RAYS, directions } from './region.ts';

/** The evolution strategy's step, in radians, and its factors, which balance where one trial in five succeeds. */
const STEP = { first: 0.2, least: 1e-4, onSuccess: 1.5, onFailure: 0.9 };
/** A level that is this fraction of the first one tried is given up as zero. */
const LEAST_FRACTION = 1e-12;

/**
 * The least V at which some ray finds a claim false, or Infinity. No higher level can be proven, and often one just
 * below it can. The best rays are refined by a (1+1) evolution strategy with Rechenberg's (1973) one-fifth rule.
 */
export function levelUpperBound({ V, claims, variables }: SosProblem): number {
  const alongV = alongRays(V);
  const alongClaims = claims.map(({ p }) => alongRays(p));
  const levelOn = (direction: number[]): number => {
    const profile = alongV(direction);
    return Math.min(...alongClaims.flatMap((along) => signChanges(along(direction))).map((r) => valueAt(profile, r)));
  };
  const random = seededRandom(2);
  const starts = directions(variables, COARSE_RAYS).map((direction) => ({ direction, level: levelOn(direction) }));
  const lowest = starts.filter(({ level }) => level < Infinity).sort((a, b) => a.level - b.level);
  const refined = lowest.slice(0, 4).map(({ direction, level }) => {
    for (let step = STEP.first, tries = 0; step > STEP.least && tries < 200 * variables; tries++) {
      const trial = normalised(direction.map((value) => value + step * gaussian(random)));
      const found = levelOn(trial);
      step *= found < level ? STEP.onSuccess : STEP.onFailure;
      if (found < level) [direction, level] = [trial, found];
    }
    return level;
  });
  return Math.min(...refined);
}

export interface LevelSearch {
  ceiling: number;
  /** The search gives up below this level. */
  floor?: number;
  /** Relative. */
  tolerance: number;
  pause: Pause;
}

/** The highest level at which `attempt` succeeds: steps down from the ceiling in growing strides, then bisects. */
export async function largestLevel<T>(
  attempt: (level: number) => T | undefined,
  { ceiling, floor = LEAST_FRACTION * ceiling, tolerance, pause }: LevelSearch,
): Promise<{ level: number; found: T } | undefined> {
  let best: { level: number; found: T } | undefined;
  let [high, stride] = [ceiling, tolerance];
  while (!best || Math.log(high / best.level) > 1.5 * tolerance) {
    // Six digits, so that the level that is printed is the very one that was proven.
    const level = Number((best ? Math.sqrt(high * best.level) : high * Math.exp(-stride)).toPrecision(6));
    if (!(level > floor)) return undefined;
    await pause();
    const found = attempt(level);
    if (found) best = { level, found };
    else [high, stride] = [level, Math.min(6 * stride, 3)];
  }
  return best;
}
