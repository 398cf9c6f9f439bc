import type { Settings } from '../compile/cost.ts';
import { add, asNumber, gt, variable } from '../expression/graph.ts';
import { createIntegrator } from '../integrators/integrate.ts';
import type { InitialValueProblem } from '../integrators/integrator.ts';
import { namedSpan, spanSettingNames, spanSettings } from '../integrators/span.ts';
import type { MethodName, Stepping, TimeInterval } from '../integrators/stepping.ts';
import { methodSettingNames, methodSettings } from '../integrators/stepping.ts';
import type { Precision, Program } from '../program.ts';
import { assign, store } from '../program.ts';

/** What a probe gives for each row: these, then the states where its step collapsed, then its status. */
export const PROBE_OUTPUTS = { steps: 0, reached: 1, collapseTime: 2, states: 3 };

/** Integrates a model by an adaptive method, to learn what that costs, and where it fails. */
export function probeProgram(
  inputs: string[],
  system: InitialValueProblem,
  method: MethodName,
  precision: Precision,
): Program {
  const { now, before, start, advance, collapse = now, report } = createIntegrator(method, system, precision);
  const [span, steps] = [namedSpan('probed'), variable('steps taken')];
  return {
    precision,
    inputs,
    settings: [...spanSettingNames('probed'), ...methodSettingNames(method)],
    body: [
      ...start(span.from),
      assign([steps, 0]),
      ...advance(span, { afterStep: [assign([steps, add(steps, asNumber(gt(now.time, before.time)))])] }),
      ...[steps, now.time, collapse.time, ...collapse.states, report()].map((value, i) => store(i, value)),
    ],
  };
}

export const probeSettings = ({ rates }: InitialValueProblem, time: TimeInterval, stepping: Stepping): Settings =>
  new Map([...spanSettings('probed', time.start, time.end, 1), ...methodSettings(rates, time, stepping)]);
