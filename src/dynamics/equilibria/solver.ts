import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';
import { type Field, scaleOf } from '../field.ts';

/** Finds equilibria of one field, in place and without allocating. */
export interface Solver {
  /** True if every equation holds at `x` to within `tolerance` of its magnitude. */
  isEquilibrium(x: Float64Array, tolerance?: number): boolean;
  /** Newton's method from `x`. With `keepSign`, no state turns negative. False if it does not converge. */
  converge(x: Float64Array, keepSign: boolean, iterations?: number): boolean;
  /** Moves `x` to a close equilibrium by the shortest steps, so that it does not slide along a family. */
  project(x: Float64Array): boolean;
  /** Moves `x` roughly along the flow, by implicit steps that grow, so that it nears an attracting equilibrium. */
  relax(x: Float64Array): void;
}

/** In units of the initial state's size, what is too small to be anything but a slow approach to zero. */
const NEGLIGIBLE = 1e-26;

export function createSolver(field: Field): Solver {
  const n = field.size;
  const lu = createLu(n);
  const values = new Float64Array(2 * n);
  const slopes = new Float64Array(n * n);
  const [step, sizes, trial] = [0, 0, 0].map(() => new Float64Array(n));

  function isEquilibrium(x: Float64Array, tolerance = ROUNDING): boolean {
    field.residualAndMagnitude(x, values);
    for (let i = 0; i < n; i++) {
      const error = Math.abs(values[i]);
      if (error !== 0 && !(error <= tolerance * values[n + i] && error < Infinity)) return false;
    }
    return true;
  }

  function newtonStep(x: Float64Array, floor: number): boolean {
    for (let i = 0; i < n; i++) {
      sizes[i] = Math.abs(x[i]) + floor;
      step[i] = -values[i];
    }
    field.residualJacobian(x, lu.matrix);
    if (!factor(lu, sizes)) return false;
    solve(lu, step);
    return true;
  }

  /** The shortest step that the equations ask for, where they do not fix one: on a family of equilibria. */
  function leastSquaresStep(x: Float64Array, scale: number): boolean {
    field.residualJacobian(x, slopes);
    for (let i = 0; i < n; i++) {
      let length = 0;
      for (let j = 0; j < n; j++) {
        slopes[i * n + j] *= sizes[j] = Math.abs(x[j]) || 1e-6 * scale;
        length += slopes[i * n + j] ** 2;
      }
      length = Math.sqrt(length) || 1;
      for (let j = 0; j < n; j++) slopes[i * n + j] /= length;
      trial[i] = -values[i] / length;
    }
    for (let i = 0; i < n; i++) {
      for (let k = 0; k <= i; k++) {
        let sum = i === k ? 1e-10 : 0;
        for (let j = 0; j < n; j++) sum += slopes[i * n + j] * slopes[k * n + j];
        lu.matrix[i * n + k] = lu.matrix[k * n + i] = sum;
      }
    }
    if (!factor(lu)) return false;
    solve(lu, trial);
    for (let j = 0; j < n; j++) {
      let sum = 0;
      for (let i = 0; i < n; i++) sum += slopes[i * n + j] * trial[i];
      step[j] = sum * sizes[j];
    }
    return true;
  }

  /** Rounding in the other states can keep one that should be zero from ever reaching it. */
  function holdsWithZeros(x: Float64Array, below: number): boolean {
    for (let i = 0; i < n; i++) trial[i] = Math.abs(x[i]) < below ? 0 : x[i];
    if (!isEquilibrium(trial, 8 * ROUNDING)) return false;
    x.set(trial);
    return true;
  }

  function converge(x: Float64Array, keepSign: boolean, iterations = 150): boolean {
    const scale = scaleOf(field);
    const floor = NEGLIGIBLE * scale;
    for (let i = 0; i < n; i++) if (Math.abs(x[i]) < floor) x[i] = 0;
    for (let iteration = 0, blocked = 0; iteration < iterations; iteration++) {
      if (isEquilibrium(x)) return true;
      let isRegular = newtonStep(x, floor);
      for (let i = 0; isRegular && i < n; i++) isRegular = Math.abs(step[i]) < 1e12 * (scale + sizes[i]);
      if (!isRegular && !leastSquaresStep(x, scale)) return false;
      let hasMoved = false;
      for (let i = 0; i < n; i++) {
        let next = x[i] + step[i];
        if (!(Math.abs(next) < 1e30 * scale)) return false;
        if (Math.abs(next) < 1e-13 * Math.abs(x[i])) next = 0;
        if (keepSign && next < 0) next = x[i] * (++blocked > 4 * n ? 1e-4 : 0.1);
        if (Math.abs(next) < floor) next = 0;
        if (Math.abs(next - x[i]) > Number.EPSILON * Math.abs(next)) hasMoved = true;
        x[i] = next;
      }
      if (!hasMoved) break;
    }
    return holdsWithZeros(x, 0) || holdsWithZeros(x, 1e-13 * scale);
  }

  function project(x: Float64Array): boolean {
    for (let iteration = 0; iteration < 30; iteration++) {
      if (isEquilibrium(x)) return true;
      if (!leastSquaresStep(x, scaleOf(field))) return false;
      for (let i = 0; i < n; i++) x[i] += step[i];
    }
    return holdsWithZeros(x, 1e-13 * scaleOf(field));
  }

  function relax(x: Float64Array): void {
    const floor = 1e-9 * scaleOf(field);
    let pace = 0;
    for (let iteration = 0; iteration < 400; iteration++) {
      field.rates(x, values);
      field.jacobian(x, slopes);
      if (pace === 0) for (let i = 0; i < n; i++) pace = Math.max(pace, 4 * Math.abs(slopes[i * n + i]), 1e-12);
      for (let k = 0; k < n * n; k++) lu.matrix[k] = -slopes[k];
      for (let i = 0; i < n; i++) {
        lu.matrix[i * n + i] += pace;
        sizes[i] = Math.abs(x[i]) + floor;
        step[i] = values[i];
      }
      let change = Infinity;
      if (factor(lu, sizes)) {
        solve(lu, step);
        change = 0;
        // A step too long for a growing mode reverses it, which shows as a fall of more than the state's own size.
        for (let i = 0; i < n; i++)
          change = Math.max(change, Math.abs(step[i]) / (step[i] * x[i] < 0 ? sizes[i] : 3 * sizes[i] + 1e6 * floor));
      }
      if (!(change < 0.9)) {
        pace *= 3;
        continue;
      }
      for (let i = 0; i < n; i++) x[i] = field.definition.nonNegative ? Math.max(0, x[i] + step[i]) : x[i] + step[i];
      if (isEquilibrium(x, 1e-13)) return;
      if (change < 0.4) pace /= 2;
    }
  }

  return { isEquilibrium, converge, project, relax };
}
