import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { solveMinimumNorm } from '../../numerics/linear-algebra/minimum-norm.ts';
import { createNewton, type Newton } from '../../numerics/newton.ts';
import type { Face } from '../faces.ts';
import { scaleOf, type VectorField } from '../field.ts';
import { NEGLIGIBLE, NOISE } from '../tolerances.ts';

/** What Newton's method is kept away from, by dividing the equations by a factor that vanishes there (Farrell et al. 2015). */
export interface Deflation {
  /** The search stays on this face, and off its boundary. */
  face?: Face;
  roots?: readonly Float64Array[];
}

/** Finds equilibria of one field, in place and without allocating. */
export interface EquilibriumSolver {
  /** True if every equation holds at `x` to within `tolerance` of its magnitude. */
  isEquilibrium(x: Float64Array, tolerance?: number): boolean;
  /** Newton's method from `x`. With `keepSign`, no state turns negative. False if it does not converge. */
  converge(x: Float64Array, keepSign: boolean, iterations?: number, deflation?: Deflation): boolean;
  /** Moves `x` to a close equilibrium by minimum-norm steps, so that it does not slide along a family. */
  project(x: Float64Array): boolean;
}

// These are in units of the size of the initial state.
/** The size of a state that is zero, for a minimum-norm step. */
const SIZE_OF_ZERO = 1e-6;
/** A longer step comes from a Jacobian that is singular but for rounding. */
const LONGEST_STEP = 1e12;
const DIVERGED = 1e30;

/** Newton's method only halves its error at a double root, and does worse at a higher one. */
const [MOST_ITERATIONS, MOST_PROJECTIONS] = [150, 30];
/** A state that would turn negative shrinks by these instead: gently at first, then fast, since it is bound for zero. */
const [DAMPING, LATE_DAMPING] = [0.1, 1e-4];

const NO_GROUPS: number[][] = [];
/** In the distance to a known root, a state smaller than this share of the initial state counts as this large. */
const SMALLEST_UNIT = 1e-3;

/** Deflating known roots only changes the length of Newton's step, and may reverse it. */
function deflate(x: Float64Array, correction: Float64Array, { face, roots = [] }: Deflation, scale: number): void {
  for (const i of face?.absent ?? []) correction[i] = 0;
  let slope = 0;
  for (const root of roots) {
    let square = 0;
    let along = 0;
    for (let i = 0; i < x.length; i++) {
      const unit = Math.abs(root[i]) + SMALLEST_UNIT * scale;
      square += ((x[i] - root[i]) / unit) ** 2;
      along += ((x[i] - root[i]) * correction[i]) / unit ** 2;
    }
    slope -= (2 * along) / (square * (1 + square));
  }
  for (let i = 0; i < x.length; i++) correction[i] /= 1 + slope;
}

export function createSolver(field: VectorField): EquilibriumSolver {
  const n = field.size;
  const [values, slopes] = [new Float64Array(2 * n), new Float64Array(n * n)];
  const [sizes, trial] = [new Float64Array(n), new Float64Array(n)];
  const run = {
    scale: 0.5,
    keepSign: false,
    isProjecting: false,
    dampings: 0,
    deflation: undefined as Deflation | undefined,
  };

  function isEquilibrium(x: Float64Array, tolerance = ROUNDING): boolean {
    field.residualAndMagnitude(x, values);
    for (let i = 0; i < n; i++) {
      const error = Math.abs(values[i]);
      if (error !== 0 && !(error <= tolerance * values[n + i] && error < Infinity)) return false;
    }
    return true;
  }

  const newton: Newton = createNewton({
    size: n,
    residual(x, out) {
      if (isEquilibrium(x)) return 'converged';
      for (let i = 0; i < n; i++) out[i] = values[i];
      return undefined;
    },
    jacobian(x, out, weights) {
      field.residualJacobian(x, out);
      for (let i = 0; i < n; i++) weights[i] = Math.abs(x[i]) + NEGLIGIBLE * run.scale;
      for (const group of run.deflation?.face?.boundaries ?? NO_GROUPS) {
        const total = group.reduce((sum, j) => sum + x[j], 0);
        if (total > 0) for (const i of group) for (const j of group) out[i * n + j] -= values[i] / total;
      }
    },
    update(x, correction) {
      const { scale, keepSign, isProjecting } = run;
      let isRegular = !isProjecting;
      for (let i = 0; i < n; i++) isRegular &&= Math.abs(correction[i]) < LONGEST_STEP * (scale + Math.abs(x[i]));
      if (!isRegular) {
        // On a family of equilibria the equations fix no one step, so take the shortest (Ben-Israel 1966).
        field.residualJacobian(x, slopes);
        for (let i = 0; i < n; i++) {
          sizes[i] = Math.abs(x[i]) || SIZE_OF_ZERO * scale;
          correction[i] = values[i];
        }
        solveMinimumNorm(newton.lu, slopes, correction, sizes);
      }
      if (run.deflation) deflate(x, correction, run.deflation, scale);
      let hasMoved = false;
      for (let i = 0; i < n; i++) {
        let next = x[i] - correction[i];
        if (!(Math.abs(next) < DIVERGED * scale)) return 'failed';
        if (Math.abs(next) < NOISE * Math.abs(x[i])) next = 0;
        if (keepSign && next < 0) next = x[i] * (++run.dampings > 4 * n ? LATE_DAMPING : DAMPING);
        // A state that rises to so small a value belongs there, as a closed ion channel does.
        if (Math.abs(next) < NEGLIGIBLE * scale && Math.abs(next) < 0.9 * Math.abs(x[i])) next = 0;
        if (Math.abs(next - x[i]) > Number.EPSILON * Math.abs(next)) hasMoved = true;
        x[i] = next;
      }
      return hasMoved ? undefined : 'failed';
    },
  });

  /** Rounding in the other states can keep one that should be zero from ever reaching it. */
  function holdsWithZeros(x: Float64Array, below: number): boolean {
    for (let i = 0; i < n; i++) trial[i] = Math.abs(x[i]) < below ? 0 : x[i];
    if (!isEquilibrium(trial, 8 * ROUNDING)) return false;
    x.set(trial);
    return true;
  }

  function iterate(
    x: Float64Array,
    keepSign: boolean,
    iterations: number,
    isProjecting: boolean,
    deflation?: Deflation,
  ): boolean {
    run.deflation = deflation;
    run.scale = scaleOf(field);
    run.keepSign = keepSign;
    run.isProjecting = isProjecting;
    run.dampings = 0;
    for (let i = 0; i < n; i++) {
      if (Math.abs(x[i]) > DIVERGED * run.scale) return false;
      if (Math.abs(x[i]) < NEGLIGIBLE * run.scale) x[i] = 0;
    }
    return newton.solve(x, iterations) || holdsWithZeros(x, 0) || holdsWithZeros(x, NOISE * run.scale);
  }

  return {
    isEquilibrium,
    converge: (x, keepSign, iterations = MOST_ITERATIONS, deflation) =>
      iterate(x, keepSign, iterations, false, deflation),
    project: (x) => iterate(x, false, MOST_PROJECTIONS, true),
  };
}
