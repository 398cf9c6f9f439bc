import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { seededRandom } from '../random/random.ts';
import type { Curve, Node } from './curve.ts';
import { cosine, distance, dot, moved, type Vector } from './vector.ts';

/** A point where branches meet. */
export interface Crossing {
  /** Absent if the arms fit neither pattern. */
  type?: 'transcritical' | 'pitchfork';
  /** A node on each half-branch that leaves the point, with its tangent pointing away. */
  arms: Node[];
}

/** Near enough to see a fold close by, and then further off, where a flat pitchfork shows which way it bends. */
const RADII = [3e-4, 5e-3, 0.1, 2];

/**
 * Finds the branches through `at`, where `zeros` eigenvalues vanish, and counts them on either side: two and two make
 * a transcritical point, one and three a pitchfork.
 */
export function exploreCrossing(curve: Curve, at: Vector, zeros: number): Crossing {
  const units = curve.unitsAt(at);
  const directions = directionsIn(flatDirections(curve, at, units, zeros + 1), units);
  let best: Crossing = { arms: [] };
  for (const radius of RADII) {
    const arms = armsAt(curve, at, units, directions, radius);
    const sides = arms.map((arm) => sideOf(curve, arm));
    const type = sides.includes(0) ? undefined : patternOf(sides);
    if (type && (radius >= 0.1 || arms.every(({ faint }) => faint === 0))) return { type, arms };
    const leaning = arms.filter((_, i) => sides[i] !== 0);
    if (type || (!best.type && radius <= 0.1 && leaning.length > best.arms.length)) best = { type, arms: leaning };
  }
  return best;
}

function patternOf(sides: number[]): Crossing['type'] {
  const [fewer, more] = [-1, 1].map((sign) => sides.filter((side) => side === sign).length).sort((a, b) => a - b);
  if (fewer === more && fewer >= 2) return 'transcritical';
  return fewer === 1 && more >= 3 && more % 2 === 1 ? 'pitchfork' : undefined;
}

/** 1 if the parameter grows along the arm, -1 if it falls, and 0 if it stands still. */
export function sideOf({ size }: Curve, { tangent, units }: Node): number {
  return Math.abs(tangent[size]) < 1e-9 * units[size] ? 0 : Math.sign(tangent[size]);
}

/** The `count` directions in which the equations change least. Every branch leaves within their span. */
function flatDirections(curve: Curve, at: Vector, units: Vector, count: number): Vector[] {
  const rows = curve.scaledEquations(at, units).map((row) => row.slice(1));
  if (!rows.flat().every(Number.isFinite)) return [];
  const square = new Matrix([...rows, Array(curve.size + 1).fill(0)]);
  const { rightSingularVectors } = new SingularValueDecomposition(square, { computeLeftSingularVectors: false });
  return Array.from({ length: count }, (_, k) =>
    units.map((unit, i) => unit * rightSingularVectors.get(i, curve.size - k)),
  );
}

/** Directions of length 1, spread over the span of `basis`. */
function directionsIn(basis: Vector[], units: Vector): Vector[] {
  if (basis.length === 0) return [];
  const random = seededRandom(1);
  const count = basis.length === 2 ? 24 : Math.min(600, 25 * 2 ** basis.length);
  return Array.from({ length: count }, (_, k) => {
    const angle = (2 * Math.PI * (k + 0.37)) / count;
    const weights = basis.length === 2 ? [Math.cos(angle), Math.sin(angle)] : basis.map(() => 2 * random() - 1);
    const sum = basis.reduce((total, vector, j) => moved(total, vector, weights[j]), new Float64Array(units.length));
    const length = Math.sqrt(dot(sum, sum, units));
    return sum.map((value) => value / length);
  });
}

function armsAt(curve: Curve, at: Vector, units: Vector, directions: Vector[], radius: number): Node[] {
  const arms: Node[] = [];
  const reach = (direction: Vector): Vector | undefined => {
    const found = curve.correct(moved(at, direction, radius), direction, units);
    return found && distance(found, at, units) < 4 * radius ? found : undefined;
  };
  for (const direction of directions) {
    const rough = reach(direction);
    if (!rough) continue;
    // A second try, straight at the first, puts every arm at the same distance and its zeros at exactly zero.
    const length = distance(rough, at, units);
    const outwards = moved(rough, at, -1).map((value, i) =>
      Math.abs(value) < 1e-9 * length * units[i] ? 0 : value / length,
    );
    const found = reach(outwards);
    const arm = found && curve.nodeAt(found, outwards);
    if (!arm || cosine(arm.tangent, outwards, units) < 0.7) continue;
    const isKnown = ({ at: known, tangent }: Node): boolean => {
      if (cosine(arm.tangent, tangent, units) < 0.9) return false;
      const level = moved(known, tangent, dot(moved(arm.at, known, -1), tangent, units) / dot(tangent, tangent, units));
      const slid = curve.correct(level, tangent, units);
      return slid !== undefined && distance(slid, arm.at, units) < 1e-4 * radius;
    };
    if (!arms.some(isKnown)) arms.push(arm);
  }
  return arms;
}
