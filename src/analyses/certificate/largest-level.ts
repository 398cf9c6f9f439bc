import { normalised } from '../../numerics/linear-algebra/dot.ts';
import { degree, type Polynomial } from '../../numerics/polynomials/polynomial.ts';
import { alongRays, signChanges, valueAt } from '../../numerics/polynomials/rays.ts';
import { gaussian, seededRandom } from '../../numerics/random/random.ts';
import type { Pause } from '../../run/control.ts';
import { type Claim, type Found, findWitness, type Sublevel } from './find-witness.ts';
import { directions } from './region.ts';

/**
 * The least V at which some ray finds a claim false, or Infinity. No higher level can be proven, and often one just
 * below it can.
 */
export function levelCeiling(V: Polynomial, claims: readonly Claim[], variables: number): number {
  const alongV = alongRays(V);
  const alongClaims = claims.map(({ p }) => alongRays(p));
  const levelOn = (direction: number[]): number => {
    const profile = alongV(direction);
    return Math.min(...alongClaims.flatMap((along) => signChanges(along(direction))).map((r) => valueAt(profile, r)));
  };
  const random = seededRandom(2);
  const starts = directions(variables, 1024).map((direction) => ({ direction, level: levelOn(direction) }));
  const lowest = starts.filter(({ level }) => level < Infinity).sort((a, b) => a.level - b.level);
  const refined = lowest.slice(0, 4).map(({ direction, level }) => {
    for (let step = 0.2, tries = 0; step > 1e-4 && tries < 200 * variables; tries++) {
      const trial = normalised(direction.map((value) => value + step * gaussian(random)));
      const found = levelOn(trial);
      step *= found < level ? 1.5 : 0.9;
      if (found < level) [direction, level] = [trial, found];
    }
    return level;
  });
  return Math.min(...refined);
}

/** The witnesses of all the claims at one level. `unitLevel` is the level at which the region is near the unit ball. */
export function witnessesAt(
  V: Polynomial,
  claims: readonly Claim[],
  variables: number,
  level: number,
  unitLevel = 1,
): Found[] | undefined {
  const region = sublevel(V, variables, level, unitLevel);
  const found: Found[] = [];
  // The divisors' programs are the smaller, so they get the first chance to fail.
  for (const claim of claims.toReversed()) {
    const one = findWitness(claim, region);
    if (!one) return undefined;
    found.unshift(one);
  }
  return found;
}

export function sublevel(V: Polynomial, variables: number, level: number, unitLevel = 1): Sublevel {
  return { variables, V, level, radius: (level / unitLevel) ** (1 / (level < unitLevel ? 2 : degree(V))) };
}

export interface LevelSearch {
  ceiling: number;
  /** The search gives up below this level. */
  floor: number;
  /** Relative. */
  tolerance: number;
  pause: Pause;
}

/** The highest level at which `attempt` succeeds: steps down from the ceiling in growing strides, then bisects. */
export async function largestLevel<T>(
  attempt: (level: number) => T | undefined,
  { ceiling, floor, tolerance, pause }: LevelSearch,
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
