import type { Trap } from '../../../kernels/programs/basins-traps.ts';
import {
  jacobianIn,
  moved,
  type PhaseSpace,
  type Subspace,
  subspaceOf,
  wrapped,
} from '../../dynamics/flow/phase-space.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import { solveLyapunov } from '../../numerics/linear-algebra/lyapunov-equation.ts';
import { inverse, Matrix, symmetricEigen, timesVector } from '../../numerics/linear-algebra/matrix.ts';
import { sphereDirections } from '../../numerics/random/random.ts';
import { type Ellipsoid, fitEllipsoid, resized, safeRadius, trapOf, WIDEST } from './ellipsoid.ts';

/** As shares of the fastest rate: a real part that rounding could explain, and the damping then added to find a V. */
const [NEUTRAL_RATE, ADDED_DAMPING] = [1e-12, 1e-8];
/** A fall in V below this share of the speed could be rounding, as around a centre. */
const LEAST_FALL = 1e-11;

/**
 * A trapping region: a level set of a quadratic Lyapunov function V about an equilibrium (Khalil 2002, section 8.2),
 * within which V is seen to fall everywhere, and which is well
 * clear of the `others`. With `held` states, it is so only on the face where they are zero.
 */
export function pointTrap(
  surveyed: PhaseSpace,
  centre: number[],
  held: number[],
  others: readonly number[][],
): Omit<Trap, 'attractor'> | undefined {
  const space = reaching(surveyed, centre);
  const subspace = subspaceOf(space, held);
  const size = subspace.coordinates.length;
  if (size === 0) return trapOf(centre, held, subspace);
  const slopes = jacobianIn(space, subspace, centre);
  const spectrum = eigenvaluesOf(Float64Array.from(slopes.flat()), size);
  if (!spectrum) return undefined;
  const sizes = spectrum.map(([re, im]) => Math.hypot(re, im));
  const fastest = Math.max(...sizes) || 1 / space.horizon;
  if (spectrum[0][0] > NEUTRAL_RATE * fastest) return undefined;
  // Where the linear part is neutral, the terms beyond it may still make V fall.
  const shift = spectrum[0][0] > -NEUTRAL_RATE * fastest ? ADDED_DAMPING * fastest : 0;
  const limits = space.scales.map((scale, i) =>
    Math.min(WIDEST * scale, (space.nonNegative[i] && centre[i] / 2) || Infinity),
  );
  const rivals = others
    .filter((other) => held.every((i) => other[i] === 0))
    .map((other) => subspace.coordinates.map((i) => wrapped(other[i] - centre[i], space.periods[i])))
    .filter((offset) => offset.some((entry) => entry !== 0));

  let best: { shape: Ellipsoid; level: number } | undefined;
  let approach: Matrix | undefined;
  for (const units of unitChoices(space, subspace, centre, slopes)) {
    const A = new Matrix(slopes).mulRowVector(units).divColumnVector(units).sub(Matrix.eye(size).mul(shift));
    // The spread of the paths that lead in. An ellipsoid that is long in those directions catches rows soonest.
    const spread = solveLyapunov(A.transpose());
    approach ??= spread?.clone().mulRowVector(units).mulColumnVector(units);
    for (const P of [spread && inverse(spread), solveLyapunov(A)]) {
      const fitted = P && fitEllipsoid(P, units, subspace, limits);
      if (!fitted || !approach) continue;
      const clearance = Math.min(1, ...rivals.map((offset) => Math.hypot(...timesVector(fitted.factor, offset)) / 2));
      const widest = resized(fitted, clearance);
      const factor = new Matrix(widest.factor);
      const level = factor.mmul(approach).mmul(factor.transpose()).trace();
      if (best && level > best.level / 2) continue;
      const radius = safeRadius(fallTest(space, subspace, centre, widest));
      if (radius && !(best && best.level < level / radius ** 2))
        best = { shape: resized(widest, radius), level: level / radius ** 2 };
    }
  }
  return best && trapOf(centre, held, subspace, best.shape);
}

/** A state ranges at least from the starts to `centre`, which the pilot runs of a stiff model may not have seen. */
function reaching(space: PhaseSpace, centre: number[]): PhaseSpace {
  const { scales, periods, box } = space;
  const gap = (i: number): number => Math.max(box.low[i] - centre[i], centre[i] - box.high[i]) || 0;
  return { ...space, scales: scales.map((scale, i) => (periods[i] ? scale : Math.max(scale, gap(i)))) };
}

/** V depends on the units of the states, and no one choice suits every model. */
function unitChoices(
  { scales }: PhaseSpace,
  { coordinates }: Subspace,
  centre: number[],
  slopes: number[][],
): number[][] {
  const ranges = coordinates.map((i) => scales[i]);
  const balanced = [...ranges];
  for (let turn = 0; turn < 8 * ranges.length; turn++) {
    const i = turn % ranges.length;
    const sum = (entry: (j: number) => number): number =>
      balanced.reduce((all, _, j) => (j === i ? all : all + Math.abs(entry(j))), 0);
    const [into, from] = [sum((j) => slopes[i][j] * balanced[j]), sum((j) => slopes[j][i] / balanced[j])];
    if (into > 0 && from > 0) balanced[i] = Math.sqrt(into / from);
  }
  return [ranges, balanced, coordinates.map((i) => Math.abs(centre[i]) || scales[i])];
}

/** Whether V falls all over one shell: at points spread over it, and at those where it is likeliest to rise. */
function fallTest(
  space: PhaseSpace,
  subspace: Subspace,
  centre: number[],
  { factor, axes }: Ellipsoid,
): (radius: number) => boolean {
  const { coordinates } = subspace;
  const spread = sphereDirections(coordinates.length, 16 + 16 * coordinates.length);
  const rates = new Float64Array(centre.length);
  const isOneSided = coordinates.map((i) => space.nonNegative[i] && centre[i] === 0);
  const [toBall, fromBall] = [new Matrix(factor), new Matrix(axes)];

  function probe(direction: number[], radius: number): { offset: number[]; growth: number } {
    const reflected = timesVector(axes, direction).map((entry, k) => (isOneSided[k] ? Math.abs(entry) : entry));
    const z = timesVector(factor, reflected);
    const length = Math.sqrt(dot(z, z));
    const offset = reflected.map((entry) => (entry * radius) / length);
    space.system.rates(moved(subspace, centre, offset), rates);
    const velocity = timesVector(
      factor,
      coordinates.map((i) => rates[i]),
    );
    return { offset, growth: dot(z, velocity) / length + LEAST_FALL * Math.sqrt(dot(velocity, velocity)) };
  }

  /** The rates at an offset are about the Jacobian halfway there times the offset, which makes dV/dt a quadratic form. */
  function steepest(offset: number[]): number[] {
    const slopes = jacobianIn(
      space,
      subspace,
      moved(
        subspace,
        centre,
        offset.map((entry) => entry / 2),
      ),
    );
    const form = toBall.mmul(new Matrix(slopes)).mmul(fromBall);
    if (!Number.isFinite(form.norm())) return timesVector(factor, offset);
    return symmetricEigen(Matrix.add(form, form.transpose())).vectors.getColumn(coordinates.length - 1);
  }

  return (radius) => {
    let probes = spread.map((direction) => probe(direction, radius));
    for (let round = 0; probes.every(({ growth }) => growth < 0); round++) {
      if (round === 2) return true;
      const worst = steepest(probes.reduce((a, b) => (b.growth > a.growth ? b : a)).offset);
      probes = [worst, worst.map((entry) => -entry)].map((direction) => probe(direction, radius));
    }
    return false;
  };
}
