import type { System } from '../../dynamics/system.ts';
import { solve } from '../../numerics/linear-algebra/lu.ts';
import { createNewton } from '../../numerics/newton.ts';

/**
 * The steady state of a model whose outbreak is held at a given size, by thinning the states that new infections
 * enter at the rate `growth`. Where `growth` is zero, it is an equilibrium of the model itself.
 */
export interface HeldOutbreak {
  /** The logarithm of the total in the entry states. */
  logSize: number;
  growth: number;
  /** The derivatives of `growth` and `x` by `logSize`. */
  slope: number;
  readonly x: Float64Array;
  readonly tangent: Float64Array;
}

export function createHeldOutbreak(size: number): HeldOutbreak {
  return { logSize: 0.5, growth: 0.5, slope: 0.5, x: new Float64Array(size), tangent: new Float64Array(size) };
}

export function copyOutbreak(from: HeldOutbreak, to: HeldOutbreak): void {
  to.logSize = from.logSize;
  to.growth = from.growth;
  to.slope = from.slope;
  to.x.set(from.x);
  to.tangent.set(from.tangent);
}

/** Guesses the outbreak `stride` further on. States mostly follow powers of the size, so the guess does too. */
export function predict(from: HeldOutbreak, stride: number, to: HeldOutbreak): void {
  to.logSize = from.logSize + stride;
  for (let i = 0; i < from.x.length; i++) {
    const value = from.x[i];
    to.x[i] =
      value > 0 ? value * Math.exp(Math.min(20, (stride * from.tangent[i]) / value)) : value + stride * from.tangent[i];
  }
}

/** Newton's method for a guessed outbreak, to the precision that the sign of its growth needs. False if it fails. */
export function compileCorrector(system: System, entries: readonly number[]): (outbreak: HeldOutbreak) => boolean {
  const n = system.size;
  const width = n + 1;
  // The unknowns are the states, then the growth rate. The last equation holds the size.
  const [unknowns, scales, slopes] = [width, width, n * n].map((length) => new Float64Array(length));
  const held = { size: 0.5, total: 0.5 };

  const newton = createNewton({
    size: width,
    residual(x, out, iteration) {
      system.residual(x, out);
      let total = 0;
      let gained = 0;
      for (let e = 0; e < entries.length; e++) {
        total += x[entries[e]];
        gained += out[entries[e]];
      }
      if (iteration === 0) x[n] = gained / total;
      for (let e = 0; e < entries.length; e++) out[entries[e]] -= x[n] * x[entries[e]];
      out[n] = total - held.size;
      held.total = total;
      return undefined;
    },
    jacobian(x, matrix, sizes) {
      system.residualJacobian(x, slopes);
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) matrix[i * width + j] = slopes[i * n + j];
        matrix[i * width + n] = matrix[n * width + i] = 0;
        sizes[i] = scales[i] = Math.abs(x[i]) + 1e-12 * held.size;
      }
      scales[n] = Math.abs(x[n]);
      for (let e = 0; e < entries.length; e++) {
        const i = entries[e];
        matrix[i * width + i] -= x[n];
        matrix[i * width + n] = -x[i];
        matrix[n * width + i] = 1;
        for (let j = 0; j < n; j++) scales[n] += Math.abs(slopes[i * n + j] * x[j]) / held.total;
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
      const isRough = change > 1e-9 && (change > 0.01 || change * change * scales[n] > 1e-4 * Math.abs(x[n]));
      return isRough ? undefined : 'converged';
    },
  });

  return (outbreak) => {
    const { x, tangent } = outbreak;
    held.size = Math.exp(outbreak.logSize);
    for (let i = 0; i < n; i++) unknowns[i] = x[i];
    if (!newton.solve(unknowns, 12)) return false;
    for (let e = 0; e < entries.length; e++) if (!(unknowns[entries[e]] > 0)) return false;
    outbreak.growth = unknowns[n];
    for (let i = 0; i < n; i++) {
      x[i] = unknowns[i];
      unknowns[i] = 0;
    }
    unknowns[n] = held.size;
    solve(newton.lu, unknowns);
    for (let i = 0; i < n; i++) tangent[i] = unknowns[i];
    outbreak.slope = unknowns[n];
    return true;
  };
}
