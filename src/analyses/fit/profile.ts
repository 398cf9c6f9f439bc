import type { Maximum } from '../../numerics/cma-es.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import type { FitSearch } from './search.ts';
import { angleAt, CLOSELY, CUTOFF, maximiseHolding, placeAt, widened } from './search.ts';

/** One side of a profile. */
export interface ProfileSide {
  /** From the maximum outwards. */
  points: Maximum[];
  /** Where it falls through the cutoff, or undefined if it has not by the end of the range. */
  end?: number[];
}

/** The root of twice the fall in log-likelihood is nearly linear in a parameter. A step aims to add this to it. */
const STRIDE = 0.55;
const TARGET = Math.sqrt(2 * CUTOFF);
const [TOLERANCE, ON_TARGET] = [1e-4, 1e-3];
const [LONGEST_STEP, MOST_POINTS] = [0.08, 60];

/**
 * Follows the profile likelihood of one parameter from a maximum, up or down by `direction`, to where it is `CUTOFF`
 * below `top` (Venzon and Moolgavkar 1988; Raue et al. 2009).
 */
export function* followProfile(
  from: Maximum,
  top: number,
  held: number,
  direction: number,
  random: () => number,
): FitSearch<ProfileSide> {
  const depth = ({ value }: Maximum): number => Math.sqrt(2 * Math.max(0, top - value));
  const bound = direction > 0 ? Math.PI / 2 : 0;
  const root = widened(from.last, CLOSELY, 0.05);
  const points = [from];
  // The first move is along the ridge of the Gaussian that the search for the maximum had learnt.
  let tangent = root.map((row) => dot(row, root[held]) / dot(root[held], root[held]));
  let [inside, beyond, step] = [
    from,
    undefined as Maximum | undefined,
    Math.min(LONGEST_STEP, 3 * Math.hypot(...root[held])),
  ];
  for (let tries = 0; tries < MOST_POINTS; tries++) {
    const [here, room] = [inside.x[held], Math.abs(bound - inside.x[held])];
    if (room < 1e-6) return { points };
    const width = beyond ? Math.abs(beyond.x[held] - here) : Infinity;
    if (beyond)
      step = width * Math.min(0.95, Math.max(0.05, (TARGET - depth(inside)) / (depth(beyond) - depth(inside))));
    const move = direction * Math.min(step, room);
    const guesses = [inside.x.map((angle, i) => angle + move * tangent[i]), inside.x.with(held, here + move)];
    const [along, level] = yield guesses;
    const found = yield* maximiseHolding(held, { mean: guesses[along >= level ? 0 : 1], root }, random, TOLERANCE);
    const point = { ...found, x: found.x.map((angle) => angleAt(placeAt(angle))) };
    if (point.value > -Infinity) points.push(point);
    if (Math.abs(depth(point) - TARGET) < ON_TARGET || width < 1e-9) return { points, end: point.x };
    if (depth(point) > TARGET) beyond = point;
    else {
      const rise = Math.abs(depth(point) - depth(inside));
      // Never far past the cutoff, and never so far at once that a narrow valley is missed.
      step = Math.min(LONGEST_STEP, Math.abs(move) * Math.min(4, Math.min(STRIDE, TARGET - depth(point)) / rise));
      tangent = point.x.map((angle, i) => (angle - inside.x[i]) / move);
      inside = point;
    }
  }
  return { points, end: beyond?.x };
}
