import type { Settings } from '../compile/cost.ts';
import type { Expr } from '../expression/graph.ts';
import { substitute } from '../expression/traverse.ts';
import { createIntegrator } from '../integrators/integrate.ts';
import type { InitialValueProblem } from '../integrators/integrator.ts';
import { ownStates } from '../integrators/integrator.ts';
import { namedSpan, spanSettingNames, spanSettings } from '../integrators/span.ts';
import { OK } from '../integrators/status.ts';
import type { MethodName, Stepping, TimeInterval } from '../integrators/stepping.ts';
import { methodSettingNames, methodSettings, stepsOver } from '../integrators/stepping.ts';
import type { Reduction } from '../measures/observe.ts';
import { observe, observing } from '../measures/observe.ts';
import { type Precision, type Program, store } from '../program.ts';

export interface SweepProblem {
  inputs: string[];
  system: InitialValueProblem;
  /** Absent where nothing is integrated. */
  time?: TimeInterval;
  reductions: Reduction[];
  /** Over the inputs and the reductions. */
  measures: Expr[];
}

/** Its outputs are the final states (if there is a `time`), the measures, and the status. */
export function sweepProgram(
  { inputs, system, time, reductions, measures }: SweepProblem,
  method: MethodName,
  precision: Precision,
): Program {
  if (!time) return { precision, inputs, settings: [], body: [...measures, OK].map((value, i) => store(i, value)) };
  const integrator = createIntegrator(method, observing(system, reductions), precision);
  const [discarded, measured] = [namedSpan('discarded'), namedSpan('measured')];
  const observers = observe(integrator, reductions, measured, precision);
  const values = new Map(reductions.map(({ name }, i) => [name, observers[i].value]));
  const count = ownStates(system).length;
  const outputs = [...integrator.now.states.slice(0, count), ...substitute(measures, values), integrator.report()];
  return {
    precision,
    inputs,
    settings: [...spanSettingNames('discarded'), ...spanSettingNames('measured'), ...methodSettingNames(method)],
    body: [
      ...integrator.start(discarded.from),
      ...(time.discard > time.start ? integrator.advance(discarded) : []),
      ...observers.flatMap(({ begin = [] }) => begin),
      ...integrator.advance(measured, { afterStep: observers.flatMap(({ afterStep = [] }) => afterStep) }),
      ...observers.flatMap(({ end = [] }) => end),
      ...outputs.map((value, i) => store(i, value)),
    ],
  };
}

export function sweepSettings({ system, time, reductions }: SweepProblem, stepping: Stepping): Settings {
  if (!time) return new Map();
  const span = (name: string, from: number, to: number): [string, number][] =>
    spanSettings(name, from, to, stepsOver(to - from, stepping));
  return new Map([
    ...span('discarded', time.start, time.discard),
    ...span('measured', time.discard, time.end),
    ...methodSettings(observing(system, reductions), time, stepping),
  ]);
}
