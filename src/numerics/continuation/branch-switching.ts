import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { addScaled } from '../linear-algebra/dense.ts';
import { sphereDirections } from '../random/random.ts';
import type { Curve, CurvePoint } from './curve.ts';
import type { Vector } from './vector.ts';
import { cosine, distanceIn, dotIn } from './vector.ts';

/** A point where branches meet. */
export interface BranchPoint {
  /** Absent if the half-branches fit neither pattern. */
  type?: 'transcritical' | 'pitchfork';
  /** A point on each half-branch that leaves it, with its tangent pointing away. */
  arms: CurvePoint[];
  /** True if solutions run far from it at this one value of the parameter. */
  isContinuum?: boolean;
}

/** In units: near enough to see a fold close by, and then further off, where a flat pitchfork shows which way it bends. */
const RADII = [3e-4, 5e-3, 0.1, 2];
/** From this radius on, rounding no longer blurs the branches. */
const CLEAR_RADIUS = 0.1;
/** An entry of a direction of length 1 that is below this is rounding noise. */
const NOISE = 1e-9;
/** Cosines: of a half-branch with the way out to it, and of two that may be the same one. */
const [OUTWARDS, ALIKE] = [0.7, 0.9];
/** Two half-branches are one if they pass within this share of the radius. */
const SAME_ARM = 1e-4;

/**
 * Branch switching at `at`, where the Jacobian loses `deficiency` ranks: the corrector starts from points all round
 * its null space (Keller 1977). Two half-branches on each side make a transcritical point, one and three a pitchfork.
 */
export function switchBranches(curve: Curve, at: Vector, deficiency: number): BranchPoint {
  const units = curve.unitsAt(at);
  const directions = directionsIn(nullDirections(curve, at, units, deficiency + 1), units);
  let best: BranchPoint = { arms: [] };
  for (const radius of RADII) {
    const arms = armsAt(curve, at, units, directions, radius);
    const sides = arms.map((arm) => sideOf(curve, arm));
    const type = sides.includes(0) ? undefined : patternOf(sides);
    if (type && (radius >= CLEAR_RADIUS || arms.every(({ tests }) => tests.nearZero === 0))) return { type, arms };
    const leaning = arms.filter((_, i) => sides[i] !== 0);
    // Near the point, rounding can tilt such a line and so mimic a pitchfork.
    const isUpright = (arm: CurvePoint): boolean =>
      arm.tests.nearZero > 0 && Math.abs(arm.at[curve.size] - at[curve.size]) < NOISE * units[curve.size];
    if (radius > CLEAR_RADIUS && arms.some(isUpright))
      return { arms: best.arms.filter((arm) => !isUpright(arm)), isContinuum: true };
    if (type || (!best.type && radius <= CLEAR_RADIUS && leaning.length > best.arms.length))
      best = { type, arms: leaning };
  }
  return best;
}

function patternOf(sides: number[]): BranchPoint['type'] {
  const [fewer, more] = [-1, 1].map((sign) => sides.filter((side) => side === sign).length).sort((a, b) => a - b);
  if (fewer === more && fewer >= 2) return 'transcritical';
  return fewer === 1 && more >= 3 && more % 2 === 1 ? 'pitchfork' : undefined;
}

/** 1 if the parameter grows along the half-branch, -1 if it falls, and 0 if it stands still. */
export function sideOf({ size }: Curve, { tangent, units }: CurvePoint): number {
  return Math.abs(tangent[size]) < NOISE * units[size] ? 0 : Math.sign(tangent[size]);
}

/** The last `count` right singular vectors of the Jacobian. Every branch leaves within their span. */
function nullDirections(curve: Curve, at: Vector, units: Vector, count: number): Vector[] {
  const rows = curve.scaledEquations(at, units).map((row) => row.slice(1));
  if (!rows.flat().every(Number.isFinite)) return [];
  const square = new Matrix([...rows, Array(curve.size + 1).fill(0)]);
  const { rightSingularVectors } = new SingularValueDecomposition(square, { computeLeftSingularVectors: false });
  return Array.from({ length: count }, (_, k) =>
    units.map((unit, i) => unit * rightSingularVectors.get(i, curve.size - k)),
  );
}

/** Directions of length 1, spread over the span of `basis`, which is orthonormal in `units`. */
function directionsIn(basis: Vector[], units: Vector): Vector[] {
  if (basis.length === 0) return [];
  const count = basis.length === 2 ? 24 : Math.min(600, 25 * 2 ** basis.length);
  return sphereDirections(basis.length, count).map((weights) =>
    basis.reduce((total, vector, j) => addScaled(total, weights[j], vector), new Float64Array(units.length)),
  );
}

function armsAt(curve: Curve, at: Vector, units: Vector, directions: Vector[], radius: number): CurvePoint[] {
  const arms: CurvePoint[] = [];
  const reach = (direction: Vector): Vector | undefined => {
    const found = curve.correct(addScaled(at, radius, direction), direction, units);
    return found && distanceIn(found, at, units) < 4 * radius ? found : undefined;
  };
  for (const direction of directions) {
    const rough = reach(direction);
    if (!rough) continue;
    // A second try, straight at the first, puts every arm at the same distance and its zeros at exactly zero.
    const length = distanceIn(rough, at, units);
    const outwards = addScaled(rough, -1, at).map((value, i) =>
      Math.abs(value) < NOISE * length * units[i] ? 0 : value / length,
    );
    const found = reach(outwards);
    const arm = found && curve.pointAt(found, outwards);
    if (!arm || cosine(arm.tangent, outwards, units) < OUTWARDS) continue;
    const isKnown = ({ at: known, tangent }: CurvePoint): boolean => {
      if (cosine(arm.tangent, tangent, units) < ALIKE) return false;
      const ahead = dotIn(addScaled(arm.at, -1, known), tangent, units) / dotIn(tangent, tangent, units);
      const slid = curve.correct(addScaled(known, ahead, tangent), tangent, units);
      return slid !== undefined && distanceIn(slid, arm.at, units) < SAME_ARM * radius;
    };
    if (!arms.some(isKnown)) arms.push(arm);
  }
  return arms;
}
