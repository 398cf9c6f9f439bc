import type { System } from '../../dynamics/system.ts';
import { AGREEMENT, CANCELLED } from '../../dynamics/tolerances.ts';
import { solve } from '../../numerics/linear-algebra/lu.ts';
import { createNewton } from '../../numerics/newton.ts';

/**
 * A steady state at a given prevalence. The unfolding parameter `growth` is a rate of removal from the states that new
 * infections enter. Where it is zero, this is an equilibrium of the model itself.
 */
export interface PrevalencePoint {
  /** The logarithm of the total in the entry states. */
  logPrevalence: number;
  growth: number;
  /** The derivatives of `growth` and `x` by `logPrevalence`. */
  slope: number;
  readonly x: Float64Array;
  readonly tangent: Float64Array;
}

/** Keeps a prediction from overflowing where a state is nearly zero. */
const LARGEST_LOG_STEP = 20;
/** A correction below the first is in the quadratic range. It is the last if it leaves `growth` good to the second. */
const [QUADRATIC_RANGE, GROWTH_ERROR] = [0.01, 1e-4];

export function createPoint(size: number): PrevalencePoint {
  return { logPrevalence: 0.5, growth: 0.5, slope: 0.5, x: new Float64Array(size), tangent: new Float64Array(size) };
}

/** Euler's predictor, in logarithms, since states mostly follow powers of the prevalence. */
export function predict(from: PrevalencePoint, stride: number, to: PrevalencePoint): void {
  to.logPrevalence = from.logPrevalence + stride;
  for (let i = 0; i < from.x.length; i++) {
    const value = from.x[i];
    to.x[i] =
      value > 0
        ? value * Math.exp(Math.min(LARGEST_LOG_STEP, (stride * from.tangent[i]) / value))
        : value + stride * from.tangent[i];
  }
}

/** Newton's method for a predicted point, to the precision that the sign of its growth needs. False if it fails. */
export function compileCorrector(system: System, entries: readonly number[]): (point: PrevalencePoint) => boolean {
  const n = system.size;
  const width = n + 1;
  // The unknowns are the states, then the growth rate. The last equation fixes the prevalence.
  const [unknowns, scales, slopes] = [width, width, n * n].map((length) => new Float64Array(length));
  const run = { prevalence: 0.5, total: 0.5 };

  const newton = createNewton({
    size: width,
    residual(x, out, iteration) {
      system.residual(x, out);
      run.total = 0;
      let gained = 0;
      for (let e = 0; e < entries.length; e++) {
        run.total += x[entries[e]];
        gained += out[entries[e]];
      }
      if (iteration === 0) x[n] = gained / run.total;
      for (let e = 0; e < entries.length; e++) out[entries[e]] -= x[n] * x[entries[e]];
      out[n] = run.total - run.prevalence;
      return undefined;
    },
    jacobian(x, matrix, sizes) {
      system.residualJacobian(x, slopes);
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) matrix[i * width + j] = slopes[i * n + j];
        matrix[i * width + n] = matrix[n * width + i] = 0;
        sizes[i] = scales[i] = Math.abs(x[i]) + CANCELLED * run.prevalence;
      }
      scales[n] = Math.abs(x[n]);
      for (let e = 0; e < entries.length; e++) {
        const i = entries[e];
        matrix[i * width + i] -= x[n];
        matrix[i * width + n] = -x[i];
        matrix[n * width + i] = 1;
        for (let j = 0; j < n; j++) scales[n] += Math.abs(slopes[i * n + j] * x[j]) / run.total;
      }
      sizes[n] = scales[n];
      matrix[n * width + n] = 0;
    },
    update(x, correction) {
      let change = 0;
      for (let i = 0; i < n; i++) change = Math.max(change, Math.abs(correction[i]) / scales[i]);
      for (let i = 0; i <= n; i++) x[i] -= correction[i];
      if (!(change < Infinity)) return 'failed';
      // What is left of the error is about the square of the last change.
      const isRough =
        change > AGREEMENT && (change > QUADRATIC_RANGE || change * change * scales[n] > GROWTH_ERROR * Math.abs(x[n]));
      return isRough ? undefined : 'converged';
    },
  });

  return (point) => {
    const { x, tangent } = point;
    run.prevalence = Math.exp(point.logPrevalence);
    for (let i = 0; i < n; i++) unknowns[i] = x[i];
    if (!newton.solve(unknowns, 12)) return false;
    for (let e = 0; e < entries.length; e++) if (!(unknowns[entries[e]] > 0)) return false;
    point.growth = unknowns[n];
    for (let i = 0; i < n; i++) {
      x[i] = unknowns[i];
      unknowns[i] = 0;
    }
    unknowns[n] = run.prevalence;
    solve(newton.lu, unknowns);
    for (let i = 0; i < n; i++) tangent[i] = unknowns[i];
    point.slope = unknowns[n];
    return true;
  };
}
