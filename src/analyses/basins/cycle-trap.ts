import type { Trap } from '../../../kernels/programs/basins-traps.ts';
import { linearise, returnOf, type Section } from '../../dynamics/cycles/poincare-map.ts';
import { NEUTRAL } from '../../dynamics/cycles/shooting.ts';
import { IMPERCEPTIBLE } from '../../dynamics/flow/closeness.ts';
import { subspaceOf } from '../../dynamics/flow/phase-space.ts';
import { solveDiscreteLyapunov } from '../../numerics/linear-algebra/lyapunov-equation.ts';
import { Matrix, timesVector } from '../../numerics/linear-algebra/matrix.ts';
import { sphereDirections } from '../../numerics/random/random.ts';
import { fitEllipsoid, resized, safeRadius, trapOf, WIDEST } from './ellipsoid.ts';

export interface CycleTrap {
  /** The size of the largest Floquet multiplier across the cycle: the share of a disturbance left after one period. */
  multiplier: number;
  trap: Omit<Trap, 'attractor'>;
}

/** A trap in the whole space if the cycle attracts there, and else on the face where it was found. */
export function cycleTrap(section: Section): CycleTrap | undefined {
  const { space, state, held } = section;
  const whole = sectionTrap({ ...section, held: [], subspace: subspaceOf(space, [state]) });
  return whole ?? (held.length > 0 ? sectionTrap(section) : undefined);
}

/** An ellipsoid in the section that the return map is seen to draw inwards. */
function sectionTrap(section: Section): CycleTrap | undefined {
  const { space, point, subspace, held, state, direction } = section;
  const local = linearise(section, true);
  if (!local || local.multiplier > 1 - NEUTRAL) return undefined;
  const { multiplier, slopes } = local;
  const size = subspace.coordinates.length;
  const where = { section: { state, direction } };
  if (size === 0) return { multiplier, trap: { ...trapOf(point, held, subspace), ...where } };
  const isOneSided = space.nonNegative.map((is, i) => is && point[i] < IMPERCEPTIBLE * section.units[i]);
  const limits = section.units.map((unit, i) =>
    Math.min(WIDEST * unit, space.nonNegative[i] && !isOneSided[i] ? point[i] / 2 : Infinity),
  );
  const P = solveDiscreteLyapunov(new Matrix(slopes).div((1 + multiplier) / 2), Matrix.eye(size));
  const shape =
    P &&
    fitEllipsoid(
      P,
      subspace.coordinates.map((i) => section.units[i]),
      subspace,
      limits,
    );
  if (!shape) return undefined;
  const spread = sphereDirections(size, Math.min(40, 6 * size));
  const radius = safeRadius((shell) =>
    spread.every((z) => {
      const offset = timesVector(shape.axes, z).map(
        (entry, k) => shell * (isOneSided[subspace.coordinates[k]] ? Math.abs(entry) : entry),
      );
      const image = returnOf(section, offset);
      const [from, to] = [offset, image ?? []].map((one) => Math.hypot(...timesVector(shape.factor, one)));
      return to < from * (1 - (1 - multiplier) / 8);
    }),
  );
  return radius
    ? { multiplier, trap: { ...trapOf(point, held, subspace, resized(shape, radius)), ...where } }
    : undefined;
}
