import type { Trap } from '../../../kernels/programs/basins-traps.ts';
import type { Subspace } from '../../dynamics/flow/phase-space.ts';
import { cholesky, fromRows, toRows } from '../../numerics/linear-algebra/dense.ts';
import { inverse, Matrix } from '../../numerics/linear-algebra/matrix.ts';

/** The widest that a trap may be, as a share of each state's range. A row inside has, for practical purposes, arrived. */
export const WIDEST = 0.05;
/** Keeps the box round an ellipsoid outside it in single precision too. */
const PADDING = 1.001;
const UNLIMITED = 1e30;

/** An ellipsoid as the image `axes` z of the unit ball, and the triangular `factor` that takes it back. */
export interface Ellipsoid {
  factor: number[][];
  axes: number[][];
}

/** The level set of the form P, whose coordinates are in `units`, that just fits within `limits` of its centre. */
export function fitEllipsoid(P: Matrix, units: number[], subspace: Subspace, limits: number[]): Ellipsoid | undefined {
  const lower = cholesky(fromRows(Matrix.add(P, P.transpose()).to2DArray()));
  if (!lower) return undefined;
  const upper = new Matrix(toRows(lower)).transpose();
  const shape = {
    factor: upper.clone().divRowVector(units).to2DArray(),
    axes: inverse(upper).mulColumnVector(units).to2DArray(),
  };
  const size = Math.min(...reachOf(shape, subspace).map((reach, i) => limits[i] / reach));
  return size > 0 && size < Infinity ? resized(shape, size) : undefined;
}

export function resized({ factor, axes }: Ellipsoid, by: number): Ellipsoid {
  return {
    factor: factor.map((row) => row.map((entry) => entry / by)),
    axes: axes.map((row) => row.map((entry) => entry * by)),
  };
}

function reachOf({ axes }: Ellipsoid, { basis }: Subspace): number[] {
  return basis[0].map((_, i) =>
    Math.hypot(...axes.map((_, j) => basis.reduce((sum, along, k) => sum + along[i] * axes[k][j], 0))),
  );
}

const SHELLS = [...Array.from({ length: 6 }, (_, k) => 2 ** (-k / 2)), 1 / 16, 1 / 64];
const LEAST_RADIUS = 1e-7;

/** The largest radius, up to 1, such that `holds` on shells from well outside it to deep inside. */
export function safeRadius(holds: (radius: number) => boolean): number | undefined {
  for (let outer = Math.SQRT2; outer > LEAST_RADIUS; ) {
    const top = outer;
    const failed = SHELLS.find((share) => !holds(top * share));
    if (failed === undefined) return outer / Math.SQRT2;
    outer *= failed / Math.SQRT2;
  }
  return undefined;
}

/** A trap that is not yet given to an attractor. With no ellipsoid, there is no direction left to move in. */
export function trapOf(
  centre: ArrayLike<number>,
  held: readonly number[],
  { coordinates, basis }: Subspace,
  shape?: Ellipsoid,
): Omit<Trap, 'attractor'> {
  const places = Array.from(centre, (_, i) => coordinates.indexOf(i));
  const reach = shape ? reachOf(shape, { coordinates, basis }) : [];
  return {
    centre: Array.from(centre),
    held: [...held],
    factor: places.map((i) => places.map((j) => (shape && i >= 0 && j >= 0 ? shape.factor[i][j] : 0))),
    reach: places.map((place, i) => (place >= 0 ? PADDING * reach[i] : UNLIMITED)),
  };
}
