import { createNewton } from '../../numerics/newton.ts';
import { scaleOf, type VectorField } from '../field.ts';
import { NOISE } from '../tolerances.ts';
import type { EquilibriumSolver } from './solver.ts';

const MOST_STEPS = 400;
/** In units of the initial state: the size of a state that is zero, and a rise from it that counts as a whole change. */
const [SIZE_OF_ZERO, RISE_FROM_ZERO] = [1e-9, 1e-3];
/** A step is refused above the first of these relative changes, and the next one is doubled below the second. */
const [LARGEST_CHANGE, SMALL_CHANGE] = [0.9, 0.4];
/** Stands in for the fastest rate where the Jacobian's diagonal is zero. */
const LEAST_SHIFT = 1e-12;

/**
 * Pseudo-transient continuation (Kelley and Keyes 1998): implicit Euler steps that grow. It moves `x` roughly along
 * the flow, and so towards an equilibrium that attracts, where Newton's method would take any.
 */
export function createPseudoTransient(field: VectorField, solver: EquilibriumSolver): (x: Float64Array) => void {
  const n = field.size;
  /** `shift` is one over the step. */
  const run = { scale: 0.5, shift: 0.5 };
  const newton = createNewton({
    size: n,
    residual: (x, out) => void field.rates(x, out),
    jacobian(x, out, sizes) {
      field.jacobian(x, out);
      // The first step is a quarter of the fastest time scale.
      if (run.shift === 0)
        for (let i = 0; i < n; i++) run.shift = Math.max(run.shift, 4 * Math.abs(out[i * n + i]), LEAST_SHIFT);
      for (let i = 0; i < n; i++) {
        out[i * n + i] -= run.shift;
        sizes[i] = Math.abs(x[i]) + SIZE_OF_ZERO * run.scale;
      }
    },
    update(x, correction) {
      let change = 0;
      for (let i = 0; i < n; i++) {
        const size = Math.abs(x[i]) + SIZE_OF_ZERO * run.scale;
        // A step too long for a growing mode reverses it, which shows as a fall of more than the state's own size.
        const allowed = correction[i] * x[i] > 0 ? size : 3 * size + RISE_FROM_ZERO * run.scale;
        change = Math.max(change, Math.abs(correction[i]) / allowed);
      }
      if (!(change < LARGEST_CHANGE)) {
        run.shift *= 3;
        return undefined;
      }
      for (let i = 0; i < n; i++) x[i] = Math.max(field.definition.nonNegative ? 0 : -Infinity, x[i] - correction[i]);
      if (change < SMALL_CHANGE) run.shift /= 2;
      return solver.isEquilibrium(x, NOISE) ? 'converged' : undefined;
    },
  });
  return (x) => {
    run.scale = scaleOf(field);
    run.shift = 0;
    newton.solve(x, MOST_STEPS);
  };
}
