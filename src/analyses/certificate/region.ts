import { degree, type Polynomial } from '../../numerics/polynomials/polynomial.ts';
import { alongRays, signChanges, slopeOf, valueAt } from '../../numerics/polynomials/rays.ts';
import { sphereDirections } from '../../numerics/random/random.ts';

/** Where a ray from the centre crosses the edge of the region V <= level. */
export interface RayCrossing {
  direction: readonly number[];
  radius: number;
  /** dV/dr there: above zero on the way out. Infinite where a wall ends the ray. */
  slope: number;
}

/** How far a ray may go in a direction. */
export type Wall = (direction: readonly number[]) => number;

export const NO_WALL: Wall = () => Infinity;

/** Even spacing round a circle converges so fast that an eighth of the rays will do there. */
export const directions = (variables: number, count: number): number[][] =>
  sphereDirections(variables, variables === 2 ? Math.ceil(count / 8) : count);

/** A ray may leave the region and come back, so all its crossings count. */
export function crossings(V: Polynomial, level: number, rays: number[][], wall: Wall = NO_WALL): RayCrossing[] {
  const along = alongRays(V);
  const isQuadratic = degree(V) === 2;
  return rays.flatMap((direction) => {
    const profile = along(direction);
    profile[0] -= level;
    const end = wall(direction);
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
  return (
    edge.reduce((sum, { direction, radius, slope }) => sum + Math.sign(slope) * radius ** direction.length, 0) /
    rayCount
  );
}

export function unitBallVolume(variables: number): number {
  return variables < 2 ? variables + 1 : (unitBallVolume(variables - 2) * 2 * Math.PI) / variables;
}

/** The wall at which the first state of centre + frame z becomes negative. */
export function nonNegativeWall(centre: readonly number[], frame: readonly number[][]): Wall {
  return (direction) =>
    frame.reduce((nearest, row, i) => {
      const speed = row.reduce((sum, entry, j) => sum + entry * direction[j], 0);
      return speed < 0 ? Math.min(nearest, Math.max(0, centre[i]) / -speed) : nearest;
    }, Infinity);
}
