import type { Reduction } from '../../src/model/read-measures.ts';
import type { Time } from '../../src/model/read-time.ts';
import type { Settings } from '../compile/cost.ts';
import type { Expr } from '../expression/graph.ts';
import { substitute } from '../expression/traverse.ts';
import type { InitialValueProblem } from '../integrators/integrator.ts';
import { INTEGRATORS, methodSettingNames, methodSettings } from '../integrators/methods.ts';
import { namedSpan, spanSettingNames, spanSettings, stepsToCover } from '../integrators/span.ts';
import { observe, withIntegrals } from '../measures/observe.ts';
import { type Precision, type Program, store } from '../program.ts';
import { OK, statusOf } from './status.ts';

export interface SweepProblem {
  inputs: string[];
  system: InitialValueProblem;
  /** Absent where nothing is integrated. */
  time?: Time;
  reductions: Reduction[];
  /** Over the inputs and the reductions. */
  measures: Expr[];
}

/** Its outputs are the final states (if there is a `time`), the measures, and the status. */
export function sweepProgram(
  { inputs, system, time, reductions, measures }: SweepProblem,
  precision: Precision,
): Program {
  if (!time) return { precision, inputs, settings: [], body: [...measures, OK].map((value, i) => store(i, value)) };
  const integrator = INTEGRATORS[time.method](withIntegrals(system, reductions), precision);
  const [discarded, measured] = [namedSpan('discarded'), namedSpan('measured')];
  const observers = observe(integrator, reductions, measured, precision);
  const values = new Map(reductions.map(({ name }, i) => [name, observers[i].value]));
  const count = system.states.length;
  const outputs = [
    ...integrator.now.states.slice(0, count),
    ...substitute(measures, values),
    statusOf(integrator, count),
  ];
  return {
    precision,
    inputs,
    settings: [...spanSettingNames('discarded'), ...spanSettingNames('measured'), ...methodSettingNames(time.method)],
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

/** `step` is the longest step of a fixed-step method, and `refinement` divides every step. */
export function sweepSettings({ system, time, reductions }: SweepProblem, step: number, refinement = 1): Settings {
  if (!time) return new Map();
  const span = (name: string, from: number, to: number): [string, number][] =>
    spanSettings(name, from, to, stepsToCover(to - from, step) * refinement);
  return new Map([
    ...span('discarded', time.start, time.discard),
    ...span('measured', time.discard, time.end),
    ...methodSettings(withIntegrals(system, reductions), time, refinement),
  ]);
}
