import { abs, add, exp, log, max, mul, ONE, variable, ZERO } from '../../../kernels/expression/graph.ts';
import type { ControllerTuning } from '../../../kernels/integrators/controller.ts';
import { controlStep } from '../../../kernels/integrators/controller.ts';
import { linearise, registersFor, valuesAt } from '../../../kernels/integrators/integrator.ts';
import { rootsIn, withClampedRoots } from '../../../kernels/integrators/near-zero.ts';
import type { MethodName } from '../../../kernels/integrators/stepping.ts';
import { METHODS } from '../../../kernels/integrators/stepping.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import type { VectorField } from '../field.ts';

/** One attempt at a step, for one trajectory in double precision. It allocates nothing. */
export interface ScalarStep {
  /** About how many steps it takes at tight tolerances, for each one of a 5(4) pair. Budgets of steps scale with it. */
  effort: number;
  /** Fill these, then call `attempt`. A state's error may be `relative` of its size plus its `absolute`. */
  states: Float64Array;
  slopes: Float64Array;
  relative: Float64Array;
  absolute: Float64Array;
  attempt(h: number, lastLogError: number): void;
  /** What it leaves: the new states and slopes, and the controller's `isAccurate`, `factor` and `logError`. */
  next: Float64Array;
  nextSlopes: Float64Array;
  control: Float64Array;
}

/** The maximum norm, since these few trajectories must hold every state to its tolerance, however many there are. */
const TUNING: ControllerTuning = {
  safety: 0.85,
  gains: [1, 0],
  norm: (squares) => squares.reduce((a, b) => max(a, b)),
  log,
  exp,
};

/** The same description of a method as kernels use, and the same controller, printed as JavaScript. */
export function compileScalarStep(field: VectorField, name: MethodName): ScalarStep {
  const { definition, size: n, freeValues } = field;
  const [y, k, relative, absolute] = ['now', 'slope', 'relative', 'absolute'].map((role) => registersFor(field, role));
  const [h, lastLogError] = [variable('step length'), variable('last error')];
  const rates = withClampedRoots(definition.rates, rootsIn(definition));
  const step = METHODS[name].step({
    states: y,
    slopes: k,
    h,
    scales: y.map(() => ONE),
    at: (_, states) => ({ time: ZERO, states }),
    rates: (point) => valuesAt(definition, rates, point),
    linearise: () => linearise(definition, rates, (exprs) => valuesAt(definition, exprs, { time: ZERO, states: y })),
    isLarge: () => false,
  });
  const next = y.map((state, i) => add(state, step.increments[i]));
  const { slopes, errors } = step.end(next);
  const allowed = y.map((state, i) => add(absolute[i], mul(relative[i], max(abs(state), abs(next[i])))));
  const { isAccurate, factor, logError } = controlStep(METHODS[name], errors, allowed, lastLogError, TUNING);
  const names = [...y, ...k, ...relative, ...absolute, h, lastLogError].map((register) => register.name);
  const compiled = compileFunction(
    [...next, ...slopes, isAccurate, factor, logError],
    [...names, ...definition.free.keys()],
  );

  const [inputs, outputs] = [new Float64Array(names.length + freeValues.length), new Float64Array(2 * n + 3)];
  const part = (values: Float64Array, index: number): Float64Array => values.subarray(index * n, (index + 1) * n);
  const { order, embeddedOrder = order } = METHODS[name];
  return {
    effort: Math.ceil(1e10 ** (1 / (embeddedOrder + 1) - 1 / 5)),
    states: part(inputs, 0),
    slopes: part(inputs, 1),
    relative: part(inputs, 2),
    absolute: part(inputs, 3),
    attempt(length, lastError) {
      inputs[4 * n] = length;
      inputs[4 * n + 1] = lastError;
      for (let i = 0; i < freeValues.length; i++) inputs[names.length + i] = freeValues[i];
      compiled(inputs, outputs);
    },
    next: part(outputs, 0),
    nextSlopes: part(outputs, 1),
    control: outputs.subarray(2 * n),
  };
}
