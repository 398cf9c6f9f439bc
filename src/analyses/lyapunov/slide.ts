import { findRoot } from '../../numerics/roots.ts';
import { climb } from './cma-es.ts';
import type { Probe } from './probe.ts';
import { along, type Region } from './region.ts';

const SECANT_STEPS = 8;

/**
 * Slides from `start`, a point at which dV/dt changes sign, along that surface to where V is least. A step costs a few
 * readings where following a whole ray costs a hundred, and many states need many steps.
 */
export function slideToLeastLevel(
  probe: Probe,
  region: Region,
  start: Float64Array,
  random: () => number,
): Float64Array {
  const x = start.slice();
  const n = region.free.length;
  // Rays are named by their midpoints and bent along the walls, so the point on the surface can reach a wall.
  let share = 2;
  function growthAt(through: Float64Array, at: number): number {
    region.clamp(along(region, through, at, x));
    if (!region.admits(x)) return Number.NaN;
    const pair = probe.roughly(x);
    return pair[1] / pair[0];
  }

  function levelOn(through: Float64Array): number {
    let [last, lastGrowth] = [share, growthAt(through, share)];
    const start = 1.001 * share;
    const growth = growthAt(through, start);
    const sign = Math.sign(growth - lastGrowth) || Number.NaN;
    const secant = (at: number, value: number): number => {
      const step = (value * (last - at)) / (value - sign * lastGrowth);
      [last, lastGrowth] = [at, sign * value];
      return step;
    };
    const options = { start, step: secant, relative: 1e-9, iterations: SECANT_STEPS };
    const signed = (at: number): number => sign * (at === start ? growth : growthAt(through, at));
    const { root } = findRoot(signed, { before: share / 2, past: 2 * share }, options);
    if (Number.isNaN(root)) return root;
    share = root;
    return probe.roughly(x)[0];
  }

  let [lowest, shareOfLowest] = [Infinity, share];
  function score(through: Float64Array): number {
    share = shareOfLowest;
    const level = levelOn(through);
    if (!(level > 0)) return Number.NaN;
    if (level < lowest) [lowest, shareOfLowest] = [level, share];
    return -level;
  }
  const steps = Math.min(60 * n * n, 3e8 / (probe.cost + 3 * n * n));
  const best = climb(region, score, along(region, start, 0.5, start.slice()), steps, random).x;
  region.clamp(along(region, best, shareOfLowest * (1 + 1e-7), x));
  return region.admits(x) ? x : start;
}
