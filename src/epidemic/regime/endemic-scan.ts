import { scaleOf } from '../../dynamics/field.ts';
import type { System } from '../../dynamics/system.ts';
import { findRoot } from '../../numerics/roots.ts';
import type { Transmission } from '../reproduction/transmission.ts';
import { compileCorrector, copyOutbreak, createHeldOutbreak, type HeldOutbreak, predict } from './held-outbreak.ts';
import { compileInvadingMix } from './perron-vector.ts';

/**
 * Calls `found` with each endemic equilibrium on the curve that leaves the disease-free state, and with the slope of
 * the growth rate there. False if the curve could not be followed to its end.
 */
export type EndemicScan = (diseaseFree: Float64Array, found: (x: Float64Array, slope: number) => void) => boolean;

/** Outbreak sizes as shares of the population, and the longest strides between them, all as logarithms. */
const [SMALLEST, SMALL, LARGE, LARGEST] = [1e-22, 0.9e-10, 10, 1e12].map(Math.log);
const [LONG_STRIDE, STRIDE] = [1e4, 5].map(Math.log);

/** Indices of the states that new infections enter. */
export const scanEntries = ({ states }: System, { entries }: Transmission): number[] =>
  entries.map((name) => states.indexOf(name));

/**
 * Follows the growth rate of a held outbreak from the smallest size to the largest. Its roots are the endemic
 * equilibria, so one that is next to the disease-free state or to a fold is bracketed as surely as any other.
 */
export function compileEndemicScan(system: System, entries: readonly number[]): EndemicScan {
  if (entries.length === 0 || system.conserved.some(({ pivot }) => entries.includes(pivot))) return () => false;
  const { size: n, infected } = system;
  const findMix = compileInvadingMix(system, entries);
  const correct = compileCorrector(system, entries);
  const mix = new Float64Array(infected.length);
  const [left, right, root] = [n, n, n].map(createHeldOutbreak);

  /** The growth rate at a size, with the sign that makes it rise from `left` to `right`. */
  function risingGrowth(logSize: number): number {
    if (logSize !== root.logSize) {
      predict(root, logSize - root.logSize, root);
      if (!correct(root)) return Number.NaN;
    }
    return left.growth > 0 ? -root.growth : root.growth;
  }
  /** Newton's step in the size itself, in which the growth rate is nearly linear. */
  const step = (): number => Math.log1p(-root.growth / root.slope);

  function locateRoot(): boolean {
    copyOutbreak(Math.abs(left.growth) < Math.abs(right.growth) ? left : right, root);
    const absolute = 1e-7 * Math.min(1, right.logSize - left.logSize) + 1e-13;
    const bracket = { before: left.logSize, past: right.logSize };
    const found = findRoot(risingGrowth, bracket, { start: root.logSize, step, absolute, iterations: 60 });
    // A rate that jumps across zero has a bracket but no root.
    return Math.abs(risingGrowth(found.root)) <= 1e-3 * Math.abs(left.growth - right.growth);
  }

  return (diseaseFree, found) => {
    if (!findMix(diseaseFree, mix)) return false;
    let population = 0;
    for (let i = 0; i < n; i++) population += diseaseFree[i];
    const origin = Math.log(Math.max(population, scaleOf(system)));
    left.logSize = origin + SMALLEST;
    left.x.set(diseaseFree);
    for (let i = 0; i < infected.length; i++) left.x[infected[i]] = mix[i] * Math.exp(left.logSize);
    if (!correct(left)) return false;

    for (let stride = LONG_STRIDE, tries = 0; tries < 500 && stride > 1e-10; tries++) {
      const share = left.logSize - origin;
      if (share > LARGEST || (share > LARGE && left.growth < 0)) return true;
      stride = Math.min(stride, share < SMALL ? LONG_STRIDE : STRIDE);
      predict(left, stride, right);
      if (!correct(right) || mayHideRoots(left, right)) {
        stride /= 2;
        continue;
      }
      if (left.growth > 0 !== right.growth > 0) {
        if (!locateRoot()) return false;
        if (!hasNegative(root)) found(root.x, root.slope);
      }
      // A closed population has run out of susceptibles.
      if (hasNegative(right)) return right.growth < 0;
      copyOutbreak(right, left);
      stride *= 2;
    }
    return false;
  };
}

function hasNegative({ x, logSize }: HeldOutbreak): boolean {
  for (let i = 0; i < x.length; i++) if (x[i] < 0 && x[i] < -1e-12 * Math.exp(logSize)) return true;
  return false;
}

/** True if the growth rate may turn between two outbreaks, and come near enough to zero to cross it unseen. */
function mayHideRoots(left: HeldOutbreak, right: HeldOutbreak): boolean {
  const stride = right.logSize - left.logSize;
  const rise = right.growth - left.growth;
  const swing = stride * (Math.abs(left.slope) + Math.abs(right.slope));
  // The cubic through both ends is then monotone.
  if (left.slope * rise >= 0 && right.slope * rise >= 0 && swing <= 3 * Math.abs(rise)) return false;
  return left.growth > 0 !== right.growth > 0 || swing > Math.min(Math.abs(left.growth), Math.abs(right.growth));
}
