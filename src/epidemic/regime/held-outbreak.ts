import type { System } from '../../dynamics/system.ts';
import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';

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
  const lu = createLu(width);
  const { matrix } = lu;
  const slopes = new Float64Array(n * n);
  const [step, sizes] = [new Float64Array(width), new Float64Array(width)];

  return (outbreak) => {
    const { x, tangent } = outbreak;
    const size = Math.exp(outbreak.logSize);
    let growth = 0;
    for (let iteration = 0; iteration < 12; iteration++) {
      system.residual(x, step);
      system.residualJacobian(x, slopes);
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) matrix[i * width + j] = slopes[i * n + j];
        matrix[i * width + n] = matrix[n * width + i] = 0;
        sizes[i] = Math.abs(x[i]) + 1e-12 * size;
      }
      let total = 0;
      let gained = 0;
      for (let e = 0; e < entries.length; e++) {
        total += x[entries[e]];
        gained += step[entries[e]];
      }
      if (iteration === 0) growth = gained / total;
      sizes[n] = Math.abs(growth);
      for (let e = 0; e < entries.length; e++) {
        const i = entries[e];
        step[i] -= growth * x[i];
        matrix[i * width + i] -= growth;
        matrix[i * width + n] = -x[i];
        matrix[n * width + i] = 1;
        for (let j = 0; j < n; j++) sizes[n] += Math.abs(slopes[i * n + j] * x[j]) / total;
      }
      step[n] = total - size;
      matrix[n * width + n] = 0;
      if (!factor(lu, sizes)) return false;
      solve(lu, step);

      let change = 0;
      for (let i = 0; i < n; i++) {
        change = Math.max(change, Math.abs(step[i]) / sizes[i]);
        x[i] -= step[i];
      }
      growth -= step[n];
      if (!(change < Infinity)) return false;
      // What is left of the error is about the square of the last change.
      if (change > 1e-9 && (change > 0.01 || change * change * sizes[n] > 1e-4 * Math.abs(growth))) continue;

      for (let e = 0; e < entries.length; e++) if (!(x[entries[e]] > 0)) return false;
      for (let i = 0; i < n; i++) step[i] = 0;
      step[n] = size;
      solve(lu, step);
      for (let i = 0; i < n; i++) tangent[i] = step[i];
      outbreak.growth = growth;
      outbreak.slope = step[n];
      return true;
    }
    return false;
  };
}
