import { timesVector } from '../../numerics/linear-algebra/matrix.ts';
import { degree, type Polynomial } from '../../numerics/polynomials/polynomial.ts';
import { alongRays, signChanges, slopeOf, valueAt } from '../../numerics/polynomials/rays.ts';
import { sphereDirections } from '../../numerics/random/random.ts';

/** Where a ray from the centre crosses the edge of the region V <= level. */
export interface RayCrossing {
  direction: readonly number[];
  radius: number;
  /** dV/dr there: above zero on the way out. Infinite where the ray reaches its limit. */
  slope: number;
}

/** How far a ray may go in a direction. */
export type RayLimit = (direction: readonly number[]) => number;

/** Enough to find the rough shape of a region. */
export const COARSE_RAYS = 1024;

/** Even spacing round a circle converges so fast that an eighth of the rays will do there. */
export const directions = (variables: number, count: number): number[][] =>
  sphereDirections(variables, variables === 2 ? Math.ceil(count / 8) : count);

/** A ray may leave the region and come back, so all its crossings count. */
export function crossings(V: Polynomial, level: number, rays: number[][], limit?: RayLimit): RayCrossing[] {
  const along = alongRays(V);
  const isQuadratic = degree(V) === 2;
  return rays.flatMap((direction) => {
    const profile = along(direction);
    profile[0] -= level;
    const end = limit?.(direction) ?? Infinity;
    const radii = isQuadratic ? [Math.sqrt(level / profile[2])] : signChanges(profile);
    const slope = slopeOf(profile);
    const found = radii
      .filter((radius) => radius < end)
      .map((radius) => ({ direction, radius, slope: valueAt(slope, radius) }));
    return found.length % 2 === 0 ? [...found, { direction, radius: end, slope: Infinity }] : found;
  });
}

/** The volume inside the crossings of `rayCount` rays, as a multiple of the unit ball's. */
export function relativeVolume(edge: readonly RayCrossing[], rayCount: number): number {
  const signed = edge.map(({ direction, radius, slope }) => Math.sign(slope) * radius ** direction.length);
  return signed.reduce((sum, cone) => sum + cone, 0) / rayCount;
}

export function unitBallVolume(variables: number): number {
  return variables < 2 ? variables + 1 : (unitBallVolume(variables - 2) * 2 * Math.PI) / variables;
}

/** Ends each ray where a state of centre + frame z first becomes negative. */
export function nonNegativeLimit(centre: readonly number[], frame: readonly number[][]): RayLimit {
  const limitAt = (speed: number, i: number): number => (speed < 0 ? Math.max(0, centre[i]) / -speed : Infinity);
  return (direction) => Math.min(...timesVector(frame, direction).map(limitAt));
}
