import type { Settings } from '../compile/cost.ts';
import { add, and, asNumber, eq, gt, variable } from '../expression/graph.ts';
import { createIntegrator } from '../integrators/integrate.ts';
import type { InitialValueProblem } from '../integrators/integrator.ts';
import { valuesAt } from '../integrators/integrator.ts';
import { namedSpan, spanSettingNames, spanSettings } from '../integrators/span.ts';
import type { MethodName, Stepping, TimeInterval } from '../integrators/stepping.ts';
import { methodSettingNames, methodSettings } from '../integrators/stepping.ts';
import type { Precision, Program } from '../program.ts';
import { assign, assignedWhere, store, zeroed } from '../program.ts';

/** What a probe gives for each row: these, then the states where its step collapsed, then its status. */
export const PROBE_OUTPUTS = {
  steps: 0,
  reached: 1,
  endless: 2,
  sliding: 3,
  slidingTime: 4,
  collapseTime: 5,
  states: 6,
};

/** Integrates a model by an adaptive method, to learn what that costs, and where it fails. */
export function probeProgram(
  inputs: string[],
  system: InitialValueProblem,
  method: MethodName,
  precision: Precision,
): Program {
  const integrator = createIntegrator(method, system, precision);
  const { now, before, start, advance, collapse = now, endless, report } = integrator;
  const [sliding, since] = ['sliding surface', 'sliding since'].map(variable);
  const noteSliding = valuesAt(system, integrator.isSliding, now).map((slides, k) =>
    assign(...assignedWhere(and(slides, eq(sliding, 0)), [sliding, since], [k + 1, now.time])),
  );
  const [span, steps] = [namedSpan('probed'), variable('steps taken')];
  return {
    precision,
    inputs,
    settings: [...spanSettingNames('probed'), ...methodSettingNames(method)],
    body: [
      ...start(span.from),
      assign(...zeroed([steps, sliding, since])),
      ...advance(span, {
        afterStep: [assign([steps, add(steps, asNumber(gt(now.time, before.time)))]), ...noteSliding],
      }),
      ...[steps, now.time, endless, sliding, since, collapse.time, ...collapse.states, report()].map((value, i) =>
        store(i, value),
      ),
    ],
  };
}

export const probeSettings = (system: InitialValueProblem, time: TimeInterval, stepping: Stepping): Settings =>
  new Map([...spanSettings('probed', time.start, time.end, 1), ...methodSettings(system, time, stepping)]);
