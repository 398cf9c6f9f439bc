import { findRoot } from '../../numerics/roots.ts';
import { maximise } from './cma-es.ts';
import type { Problem } from './problem.ts';
import { along } from './region.ts';

/** The secant method, from two points 0.1% apart. From the last ray's root, a few steps reach nine digits. */
const SECANT = { spacing: 1.001, relative: 1e-9, iterations: 8 };
/** A relative move that crosses a surface by far more than rounding, and changes no printed digit of a level. */
export const NUDGE = 1e-7;
/** In operations, so that a large model gets fewer steps. */
const BUDGET = 3e8;

/**
 * Minimises V on the surface dV/dt = 0, from a point `start` of it. A step costs a few evaluations where following a
 * whole ray costs a hundred, and many states need many steps.
 */
export function minimiseOnSurface(
  { evaluator, region }: Problem,
  start: Float64Array,
  random: () => number,
): Float64Array {
  const x = start.slice();
  const n = region.free.length;
  // Rays are named by their midpoints and projected onto the box, so the point on the surface can reach a face.
  let share = 2;
  function growthAt(through: Float64Array, at: number): number {
    region.clamp(along(region, through, at, x));
    if (!region.admits(x)) return Number.NaN;
    const pair = evaluator.values(x);
    return pair[1] / pair[0];
  }

  function levelOn(through: Float64Array): number {
    let [last, lastGrowth] = [share, growthAt(through, share)];
    const start = SECANT.spacing * share;
    const growth = growthAt(through, start);
    const sign = Math.sign(growth - lastGrowth) || Number.NaN;
    const secant = (at: number, value: number): number => {
      const step = (value * (last - at)) / (value - sign * lastGrowth);
      [last, lastGrowth] = [at, sign * value];
      return step;
    };
    const signed = (at: number): number => sign * (at === start ? growth : growthAt(through, at));
    const { root } = findRoot(signed, { before: share / 2, past: 2 * share }, { ...SECANT, start, step: secant });
    if (Number.isNaN(root)) return root;
    share = root;
    return evaluator.values(x)[0];
  }

  let [lowest, shareOfLowest] = [Infinity, share];
  function score(through: Float64Array): number {
    share = shareOfLowest;
    const level = levelOn(through);
    if (!(level > 0)) return Number.NaN;
    if (level < lowest) [lowest, shareOfLowest] = [level, share];
    return -level;
  }
  const steps = Math.min(60 * n * n, BUDGET / (evaluator.cost + 3 * n * n));
  const best = maximise(region, score, along(region, start, 0.5, start.slice()), steps, random).x;
  region.clamp(along(region, best, shareOfLowest * (1 + NUDGE), x));
  return region.admits(x) ? x : start;
}
