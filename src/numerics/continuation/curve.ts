import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { addScaled } from '../linear-algebra/dense.ts';
import { createLu, factor, solve } from '../linear-algebra/lu.ts';
import { createNewton } from '../newton.ts';
import type { Vector } from './vector.ts';
import { distanceIn, dotIn, lengthIn } from './vector.ts';

/** Test functions at one point: each changes sign at a special point of the curve. */
export interface Tests {
  /** One that rounding could explain is zero. Where they have no natural order, they come largest first. */
  values: number[];
  /** How many are so near zero that rounding blurs the curve. */
  nearZero: number;
}

/** `size` equations F(x) = 0 in one more unknown. The last unknown is the parameter. */
export interface CurveProblem {
  size: number;
  /** Writes F(x), and then for each equation the magnitude against which its rounding is judged. */
  residual(at: Vector, out: Vector): void;
  /** Writes F'(x), as `size` rows of `size` + 1. */
  jacobian?(at: Vector, out: Vector): void;
  /**
   * For a Jacobian with structure, in its place: overwrites `b` with the solution of [F'(x); row] z = b, and writes to
   * `tangent` that for the last unit vector.
   */
  solveBordered?(at: Vector, row: Vector, b: Vector, tangent?: Vector): boolean;
  /** Called after each step, to fit borders or a mesh to `point`. Gives the curve and the point to go on from. */
  renew?(point: CurvePoint): { curve: Curve; point: CurvePoint } | undefined;
  /** True where a turn in the last unknown means nothing, or is seen better by a test function. */
  ignoresTurns?: boolean;
  /** For a costly problem: how short a correction ends Newton's method, and how many it may take. It gets a cubic predictor. */
  corrector?: { converged: number; iterations: number };
  /** How many times longer than usual a step may be, where the curve is straight. It may also grow as fast. */
  stride?: number;
  /** Undefined where they have no value. With `isRaw`, none is rounded to zero. */
  tests(at: Vector, isRaw?: boolean): Tests | undefined;
  /** What counts as a large change in each unknown. All lengths and angles are measured in these. */
  unitsAt(at: Vector): Vector;
  /** The curve ends where it leaves this box. */
  low: Vector;
  high: Vector;
  /** Of each unknown that is an angle, else 0. */
  periods: readonly number[];
  /** A curve with an unknown beyond this, other than the parameter, is on its way to infinity. */
  largest: number;
  /** False if F has a corner or a jump. */
  isSmooth: boolean;
}

export interface CurvePoint {
  at: Vector;
  /** Of length 1 in `units`. */
  tangent: Vector;
  units: Vector;
  tests: Tests;
}

export interface Curve extends CurveProblem {
  /** The corrector: Newton's method from `guess`, moving at right angles to `direction`. */
  correct(guess: Vector, direction: Vector, units: Vector): Vector | undefined;
  /** Its tangent points the way of `direction`. Undefined where there is no single tangent. Given `tests` are not computed. */
  pointAt(at: Vector, direction: Vector, tests?: Tests): CurvePoint | undefined;
  /** Each equation followed by its derivatives, with the row equilibrated in `units`. */
  scaledEquations(at: Vector, units: Vector): number[][];
}

/** Between two branches that cross at a narrow angle, Newton's method only halves its error at first. */
const MOST_ITERATIONS = 30;
/** After a correction this short, quadratic convergence has left only rounding. */
const CONVERGED = 1e-11;
/** An unknown that is exactly zero stays so, unless it moves by more than rounding: in a correction, in a tangent. */
const [CORRECTION_NOISE, TANGENT_NOISE] = [1e-14, 1e-11];
/** Two corrected points that are closer than this are the same. It is far above `CONVERGED`, and far below a step. */
const SAME_POINT = 1e-6;

/**
 * The corrector and tangent of pseudo-arclength continuation (Keller 1977). Both solve the bordered system
 * [F'(x); direction'], which stays regular at a fold.
 */
export function createCurve(problem: CurveProblem): Curve {
  const n = problem.size;
  const values = new Float64Array(2 * n);
  let border: { guess: Vector; direction: Vector; units: Vector; moved: number };

  const { converged, iterations } = problem.corrector ?? { converged: CONVERGED, iterations: MOST_ITERATIONS };
  const [lu, row] = [createLu(problem.solveBordered ? 0 : n + 1), new Float64Array(n + 1)];

  /** Newton's last solve leaves the tangent too, with an error no larger than its last correction. */
  const solved = { at: undefined as Vector | undefined, tangent: new Float64Array(n + 1) };

  function solveAlong(at: Vector, direction: Vector, units: Vector, b: Vector): boolean {
    for (let j = 0; j <= n; j++) row[j] = direction[j] / (units[j] * units[j]);
    solved.at = undefined;
    if (problem.solveBordered) return problem.solveBordered(at, row, b, solved.tangent);
    problem.jacobian?.(at, lu.matrix);
    lu.matrix.set(row, n * (n + 1));
    if (!factor(lu, units)) return false;
    solve(lu, b);
    return true;
  }

  const newton = createNewton({
    size: n + 1,
    residual(at, out) {
      problem.residual(at, values);
      let holds = true;
      for (let i = 0; i < n; i++) {
        out[i] = values[i];
        if (!Number.isFinite(values[i])) return 'failed';
        holds &&= Math.abs(values[i]) <= ROUNDING * values[n + i];
      }
      out[n] = 0;
      return holds || border.moved < converged ? 'converged' : undefined;
    },
    solveLinear: (at, b) => solveAlong(at, border.direction, border.units, b),
    update(at, correction) {
      const { guess, units } = border;
      border.moved = lengthIn(correction, units);
      for (let i = 0; i <= n; i++) {
        at[i] -= correction[i];
        if (guess[i] === 0 && Math.abs(at[i]) < CORRECTION_NOISE * units[i]) at[i] = 0;
      }
      if (Number.isNaN(border.moved)) return 'failed';
      if (problem.solveBordered && border.moved < converged) solved.at = at;
      return solved.at && 'converged';
    },
  });

  return {
    ...problem,
    correct(guess, direction, units) {
      const at = guess.slice();
      border = { guess, direction, units, moved: Infinity };
      return newton.solve(at, iterations) ? at : undefined;
    },
    pointAt(at, direction, tests = problem.tests(at)) {
      if (!tests) return undefined;
      const units = problem.unitsAt(at);
      const tangent = new Float64Array(n + 1);
      tangent[n] = 1;
      if (solved.at === at && border.direction === direction) tangent.set(solved.tangent);
      else if (!solveAlong(at, direction, units, tangent)) return undefined;
      const length = lengthIn(tangent, units);
      if (!(length > 0 && length < Infinity)) return undefined;
      for (let i = 0; i <= n; i++) {
        tangent[i] /= length;
        if (i < n && at[i] === 0 && Math.abs(tangent[i]) < TANGENT_NOISE * units[i]) tangent[i] = 0;
      }
      return { at, tangent, units, tests };
    },
    scaledEquations(at, units) {
      // Sizes are taken a little way off, since every term of an equation may vanish at the point itself.
      problem.residual(
        at.map((value, i) => value + (value < 0 ? -0.1 : 0.1) * units[i]),
        values,
      );
      const [sizes, slopes] = [values.slice(n), new Float64Array(n * (n + 1))];
      problem.residual(at, values);
      problem.jacobian?.(at, slopes);
      return Array.from(sizes, (size, i) => {
        const row = Array.from(units, (unit, j) => slopes[i * (n + 1) + j] * unit);
        const largest = Math.max(size || 0, values[n + i], ...row.map(Math.abs)) || 1;
        return [values[i], ...row].map((entry) => entry / largest);
      });
    },
  };
}

/** The same point, with its tangent turned round if `sign` is -1. */
export const facing = ({ at, tangent, units, tests }: CurvePoint, sign: number): CurvePoint => ({
  at,
  tangent: tangent.map((value) => sign * value),
  units,
  tests,
});

export const positiveCount = ({ values }: Tests): number => values.filter((value) => value > 0).length;
/** The position of the first test function whose sign differs, or -1. */
export function signChange(a: Tests, b: Tests): number {
  for (let i = 0; i < a.values.length; i++) if (a.values[i] > 0 !== b.values[i] > 0) return i;
  return -1;
}

/** The vector nearest to `near` that differs from `at` by whole turns of the angles. */
export function turnedTowards({ periods }: Curve, at: Vector, near: Vector): Vector {
  if (!periods.some(Boolean)) return at;
  return at.map((value, i) => (periods[i] ? value + periods[i] * Math.round((near[i] - value) / periods[i]) : value));
}

export function isInBox({ low, high }: Curve, at: Vector): boolean {
  for (let i = 0; i < at.length; i++) if (!(at[i] >= low[i] && at[i] <= high[i])) return false;
  return true;
}

/** Whether the solution `point` is on the short piece of curve from `start` to `end`. */
export function liesBetween(curve: Curve, point: Vector, start: Vector, end: Vector, units: Vector): boolean {
  const at = turnedTowards(curve, point, start);
  if (distanceIn(at, start, units) > 1.1 * distanceIn(end, start, units)) return false;
  const chord = addScaled(end, -1, start);
  const offset = addScaled(at, -1, start);
  const squared = dotIn(chord, chord, units);
  const share = dotIn(offset, chord, units) / squared;
  if (!(share > -SAME_POINT && share < 1 + SAME_POINT && dotIn(offset, offset, units) < 1.1 * squared)) return false;
  const found = curve.correct(addScaled(start, share, chord), chord, units);
  return found?.every((value, i) => Math.abs(value - at[i]) < SAME_POINT * units[i]) ?? false;
}
