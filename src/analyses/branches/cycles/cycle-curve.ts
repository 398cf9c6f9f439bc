import type { AxisRange } from '../../../model/axis-values.ts';
import { solveCondensed } from '../../../numerics/collocation/condensation.ts';
import { adaptedMesh, combineNodes, nodeCount, strainOf } from '../../../numerics/collocation/mesh.ts';
import { DEGREE, GAUSS, GAUSS_WEIGHTS } from '../../../numerics/collocation/scheme.ts';
import type { Curve, CurvePoint, Tests } from '../../../numerics/continuation/curve.ts';
import { createCurve } from '../../../numerics/continuation/curve.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { dot } from '../../../numerics/linear-algebra/dot.ts';
import { writeDefects, writeLinearised } from './collocation-equations.ts';
import type { CycleProfile } from './cycle.ts';
import { extentOfNodes, onMesh } from './cycle.ts';
import { floquetMultipliers } from './floquet.ts';
import { multiplierTests } from './multiplier-tests.ts';

/** What all the cycles of a branch share. */
export interface CycleSetting {
  range: AxisRange;
  /** The usual size of each coordinate. */
  typical: Vector;
  /** The time at the first node of a forced cycle. */
  start: number;
  /** Called when the branch goes on with a new mesh. */
  onRenewal?(curve: CycleCurve): void;
}

/** Cycles on one mesh. */
export interface CycleCurve extends Curve {
  cycleAt(at: Vector): CycleProfile;
}

/** The unit of the parameter, as a share of its range. */
const RANGE_SHARE = 0.15;
/** The least unit of a coordinate, as a share of its level. One that does not swing may still drift along the branch. */
const LEVEL_SHARE = 0.5;
/** A mesh is kept for this many steps, unless an interval has become too long by this factor. */
const [MESH_STEPS, MOST_STRAIN] = [8, 1.6];

/** How far each coordinate swings. One that hardly moves is given `floor` of its size, or less on a small cycle. */
export function swingsOf(cycle: CycleProfile, typical: Vector, floor = 0.03): Vector {
  const { low, high } = extentOfNodes(cycle);
  const { system, isLog } = cycle.field;
  const widest = Math.max(...typical.map((size, i) => (high[i] - low[i]) / size));
  // A forced cycle can shrink to a point, and still be a regular solution.
  const floorOf = (i: number): number =>
    system.autonomous
      ? floor * Math.min(1, widest) * (typical[i] + (isLog[i] ? 0 : Math.abs(high[i])))
      : 0.2 * (isLog[i] ? 2 : Math.abs(high[i]) + 0.1 * typical[i]);
  return typical.map((_, i) => Math.max(high[i] - low[i], floorOf(i)));
}

/** What errors are measured against. An error in a logarithm is a relative one, however far it swings. */
export const errorScalesOf = (cycle: CycleProfile, typical: Vector): Vector =>
  swingsOf(cycle, typical).map((swing, i) => (cycle.field.isLog[i] ? Math.min(swing, 3) : swing));

/**
 * Periodic orbits by orthogonal collocation on the mesh of `reference` (Doedel, Keller and Kernévez 1991). The last
 * equation holds the period of a forced cycle, or else the phase, by an integral condition against `reference`.
 */
export function cycleCurve(reference: CycleProfile, setting: CycleSetting): CycleCurve {
  const { mesh, width: m, field } = reference;
  const { range, typical, start } = setting;
  const [intervals, tail] = [mesh.length - 1, nodeCount(mesh) * m];
  const scales = errorScalesOf(reference, typical);
  const phase = phaseCondition(reference, scales);
  const level = dot(phase, reference.values);
  const cycleAt = (values: Vector): CycleProfile => ({ mesh, width: m, field, values });
  let age = 0;

  const edge = (pick: typeof Math.min, far: number): Vector =>
    new Float64Array(tail + 2).fill(far).fill(pick(range.from, range.to), tail + 1);
  const curve = createCurve({
    size: tail + 1,
    low: edge(Math.min, -Infinity),
    high: edge(Math.max, Infinity),
    periods: [],
    largest: Infinity,
    isSmooth: true,
    ignoresTurns: true,
    corrector: { converged: 1e-6, iterations: 8 },
    residual(at, out) {
      writeDefects(cycleAt(at), scales, start, out);
      out[tail] = dot(phase, at) - level;
    },
    solveBordered: (at, border, b, tangent) =>
      solveCondensed(intervals, m, writeLinearised(cycleAt(at), scales, start, b), [phase, border], b, tangent),
    tests(at, isRaw) {
      const multipliers = floquetMultipliers(cycleAt(at), scales, start);
      return multipliers && multiplierTests(multipliers, isRaw);
    },
    unitsAt(at) {
      const swings = swingsOf(cycleAt(at), typical, LEVEL_SHARE);
      const units = new Float64Array(tail + 2);
      // So a length is the root mean square over the nodes, whatever their number.
      for (let i = 0; i < m; i++) units[i] = swings[i] * Math.sqrt(tail);
      for (let filled = m; filled < tail; filled *= 2) units.copyWithin(filled, 0, filled);
      const { from, to, scale } = range;
      units[tail] = Math.abs(at[tail]);
      units[tail + 1] = RANGE_SHARE * Math.abs(scale === 'log' ? at[tail + 1] * Math.log(to / from) : to - from);
      return units;
    },
    renew({ at, tangent, tests }) {
      const cycle = cycleAt(at);
      const errorScales = errorScalesOf(cycle, typical);
      if (++age < MESH_STEPS && strainOf(cycle, errorScales) < MOST_STRAIN) return undefined;
      const adapted = adaptedMesh(cycle, errorScales);
      const found = settle(onMesh(cycle, adapted), onMesh(cycleAt(tangent), adapted).values, setting, tests);
      if (found) setting.onRenewal?.(found.curve);
      return found;
    },
  });
  return { ...curve, cycleAt };
}

/**
 * The cycle nearest to `guess`, at right angles to `direction`, and its curve. On a change of mesh, `tests` keeps the
 * old test functions, so that no change of sign is lost between the two.
 */
export function settle(
  guess: CycleProfile,
  direction: Vector,
  setting: CycleSetting,
  tests?: Tests,
): { curve: CycleCurve; point: CurvePoint } | undefined {
  const curve = cycleCurve(guess, setting);
  const at = curve.correct(guess.values, direction, curve.unitsAt(guess.values));
  const point = at && curve.pointAt(at, direction, tests);
  return point && { curve, point };
}

function phaseCondition(reference: CycleProfile, scales: Vector): Vector {
  const { mesh, width: m, field } = reference;
  const count = nodeCount(mesh);
  const row = new Float64Array(count * m + 2);
  const slope = new Float64Array(m);
  if (!field.system.autonomous) return row.fill(1, count * m, count * m + 1);
  for (let j = 0; j < mesh.length - 1; j++) {
    for (let point = 0; point < DEGREE; point++) {
      combineNodes(reference, j, GAUSS.slopes[point], slope);
      for (let l = 0; l <= DEGREE; l++) {
        const node = (j * DEGREE + l) % count;
        const weight = GAUSS_WEIGHTS[point] * GAUSS.values[point][l];
        for (let i = 0; i < m; i++) row[node * m + i] += (weight * slope[i]) / (scales[i] * scales[i]);
      }
    }
  }
  return row;
}
