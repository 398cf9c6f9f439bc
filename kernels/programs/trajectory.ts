import type { Settings } from '../compile/cost.ts';
import { add, eq, mul, type Operand, select, sub, variable } from '../expression/graph.ts';
import { createIntegrator } from '../integrators/integrate.ts';
import type { InitialValueProblem } from '../integrators/integrator.ts';
import { namedSpan, spanSettingNames, spanSettings } from '../integrators/span.ts';
import type { MethodName, Stepping, TimeInterval } from '../integrators/stepping.ts';
import { methodSettingNames, methodSettings, stepsOver } from '../integrators/stepping.ts';
import { loop, type Precision, type Program, type Statement, store } from '../program.ts';

const [INTERVALS, END] = ['interval count', 'end time'].map(variable);

/** Records the states and the status at evenly spaced times. Output (n + 1) p + i is state i of n at point p. */
export function trajectoryProgram(
  inputs: string[],
  system: InitialValueProblem,
  method: MethodName,
  precision: Precision,
): Program {
  const integrator = createIntegrator(method, system, precision);
  const [first, interval] = [namedSpan('first'), variable('interval index')];
  const recorded = [...integrator.now.states, integrator.status];
  const record = (point: Operand): Statement[] =>
    recorded.map((value, i) => store(add(mul(point, recorded.length), i), value));
  const length = variable('interval length');
  const from = add(first.from, mul(interval, length));
  const to = select(eq(interval, sub(INTERVALS, 1)), END, add(first.from, mul(add(interval, 1), length)));
  return {
    precision,
    inputs,
    settings: [INTERVALS.name, END.name, length.name, ...spanSettingNames('first'), ...methodSettingNames(method)],
    body: [
      ...integrator.start(first.from),
      ...record(0),
      loop(interval, INTERVALS, [...integrator.advance({ ...first, from, to }), ...record(add(interval, 1))]),
      store(sub(mul(add(INTERVALS, 1), recorded.length), 1), integrator.report()),
    ],
  };
}

export function trajectorySettings(
  system: InitialValueProblem,
  time: TimeInterval,
  intervals: number,
  stepping: Stepping,
): Settings {
  const length = (time.end - time.start) / intervals;
  const steps = stepsOver(length, stepping);
  return new Map([
    [INTERVALS.name, intervals],
    [END.name, time.end],
    ['interval length', length],
    ...spanSettings('first', time.start, time.start + length, steps),
    ['first step', length / steps],
    ...methodSettings(system.rates, time, stepping),
  ]);
}
