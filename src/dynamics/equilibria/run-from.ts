import { stiffMethodFor } from '../../../kernels/integrators/stepping.ts';
import type { VectorField } from '../field.ts';
import { scaleOf } from '../field.ts';
import type { ScalarStep } from '../flow/scalar-step.ts';
import { compileScalarStep } from '../flow/scalar-step.ts';
import { CANCELLED } from '../tolerances.ts';

const TOLERANCE = 1e-4;
/** A run ends when its step is so many times its first. */
const LONGEST_STEP = 1e22;
const MOST_STATES = 60;

const steps = new WeakMap<VectorField, ScalarStep>();

/** The stiff method's step, compiled once. Undefined for a field that is too large for it. */
export function stiffStepOf(field: VectorField): ScalarStep | undefined {
  if (field.size <= MOST_STATES && !steps.has(field))
    steps.set(field, compileScalarStep(field, stiffMethodFor(field.definition)));
  return steps.get(field);
}

/**
 * Where a trajectory is after 8, 16, 32, ... steps of the stiff method, up to `mostSteps`, and where it ends. The steps
 * grow without bound as it settles, so no time scale is needed.
 */
export function* runFrom(field: VectorField, start: Float64Array, mostSteps: number): Generator<Float64Array> {
  const step = stiffStepOf(field);
  if (!step) return;
  const { states, slopes } = step;
  states.set(start);
  field.rates(states, slopes);
  step.relative.fill(TOLERANCE);
  step.absolute.fill(CANCELLED * scaleOf(field));
  const first = (TOLERANCE * scaleOf(field)) / (slopes.reduce((sum, slope) => sum + Math.abs(slope), 0) || 1);
  for (let taken = 1, h = first; taken <= mostSteps && h < LONGEST_STEP * first && h > 0; taken++) {
    step.attempt(h, 0);
    h *= Math.min(4, step.control[1]);
    if (step.control[0]) {
      states.set(step.next);
      slopes.set(step.nextSlopes);
    }
    if (taken >= 8 && (taken & (taken - 1)) === 0) yield states;
  }
  yield states;
}
