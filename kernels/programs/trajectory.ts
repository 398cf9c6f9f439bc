import type { Time } from '../../src/model/read-time.ts';
import type { Settings } from '../compile/cost.ts';
import { add, eq, mul, type Operand, select, sub, variable } from '../expression/graph.ts';
import type { InitialValueProblem } from '../integrators/integrator.ts';
import { INTEGRATORS, methodSettingNames, methodSettings } from '../integrators/methods.ts';
import { namedSpan, spanSettingNames, spanSettings } from '../integrators/span.ts';
import { loop, type Precision, type Program, type Statement, store } from '../program.ts';
import { statusOf } from './status.ts';

const [INTERVALS, END] = ['interval count', 'end time'].map(variable);

/** Records the states and the status at evenly spaced times. Output (n + 1) p + i is state i of n at point p. */
export function trajectoryProgram(
  inputs: string[],
  system: InitialValueProblem,
  method: Time['method'],
  precision: Precision,
): Program {
  const integrator = INTEGRATORS[method](system, precision);
  const [first, interval] = [namedSpan('first'), variable('interval index')];
  const recorded = [...integrator.now.states, statusOf(integrator, system.states.length)];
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
    ],
  };
}

export function trajectorySettings(
  system: InitialValueProblem,
  time: Time,
  intervals: number,
  stepsInEach: number,
  refinement = 1,
): Settings {
  const length = (time.end - time.start) / intervals;
  return new Map([
    [INTERVALS.name, intervals],
    [END.name, time.end],
    ['interval length', length],
    ...spanSettings('first', time.start, time.start + length, stepsInEach * refinement),
    ['first step', length / (stepsInEach * refinement)],
    ...methodSettings(system, time, refinement),
  ]);
}
