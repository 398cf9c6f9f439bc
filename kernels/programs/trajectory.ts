import type { Settings } from '../compile/cost.ts';
import type { Expr, Operand } from '../expression/graph.ts';
import { add, div, eq, mul, select, sub, variable } from '../expression/graph.ts';
import { createIntegrator } from '../integrators/integrate.ts';
import type { InitialValueProblem } from '../integrators/integrator.ts';
import { ownStates, valuesAt } from '../integrators/integrator.ts';
import { rootsIn, withClampedRoots } from '../integrators/near-zero.ts';
import { namedSpan, spanSettingNames, spanSettings } from '../integrators/span.ts';
import type { MethodName, Stepping, TimeInterval } from '../integrators/stepping.ts';
import { methodSettingNames, methodSettings, stepsOver } from '../integrators/stepping.ts';
import type { Precision, Program, Statement } from '../program.ts';
import { loop, store } from '../program.ts';

export interface TrajectoryProblem {
  inputs: string[];
  system: InitialValueProblem;
  /** Recorded after the model's own states. */
  outputs: Expr[];
}

/** Evenly spaced times, from the start to `last`. */
export interface TimeGrid {
  intervals: number;
  last: number;
}

const [INTERVALS, END] = ['interval count', 'end time'].map(variable);

/** Records the states, the outputs and the status at each time of a grid, one time after another. */
export function trajectoryProgram(
  { inputs, system, outputs }: TrajectoryProblem,
  method: MethodName,
  precision: Precision,
): Program {
  const integrator = createIntegrator(method, system, precision);
  const [first, interval] = [namedSpan('first'), variable('interval index')];
  const shown = withClampedRoots([...ownStates(system).map(variable), ...outputs], rootsIn(system));
  const recorded = [...valuesAt(system, shown, integrator.now), integrator.status];
  const record = (point: Operand): Statement[] =>
    recorded.map((value, i) => store(add(mul(point, recorded.length), i), value));
  // Dividing last makes whole times exact, so that a switch at one shows on the right side.
  const timeAt = (point: Expr): Expr =>
    select(eq(point, INTERVALS), END, add(first.from, div(mul(point, sub(END, first.from)), INTERVALS)));
  const [from, to] = [timeAt(interval), timeAt(add(interval, 1))];
  return {
    precision,
    inputs,
    settings: [INTERVALS.name, END.name, ...spanSettingNames('first'), ...methodSettingNames(method)],
    body: [
      ...integrator.start(first.from),
      ...record(0),
      loop(interval, INTERVALS, [...integrator.advance({ ...first, from, to }), ...record(add(interval, 1))]),
      store(sub(mul(add(INTERVALS, 1), recorded.length), 1), integrator.report()),
    ],
  };
}

export function trajectorySettings(
  { system }: TrajectoryProblem,
  time: TimeInterval,
  { intervals, last }: TimeGrid,
  stepping: Stepping,
): Settings {
  const length = (last - time.start) / intervals;
  const steps = stepsOver(length, stepping);
  return new Map([
    [INTERVALS.name, intervals],
    [END.name, last],
    ...spanSettings('first', time.start, time.start + length, steps),
    ['first step', length / steps],
    ...methodSettings(system, time, stepping),
  ]);
}
