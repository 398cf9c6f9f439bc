import type { InitialValueProblem } from '../../kernels/integrators/integrator.ts';
import type { SweepDocument } from '../../src/model/document/sweep-document.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { systemOf } from '../../src/run/problem.ts';

export const STEPS = 1000;

/** One parameter of a bundled model, swept over a range, for `STEPS` steps. */
export interface Problem {
  model: string;
  parameter: string;
  from: number;
  to: number;
  step: number;
  /** Selects its code in hand-written.c. */
  handWritten: string;
}

export const PROBLEMS: Problem[] = [
  { model: 'lorenz', parameter: 'rho', from: 0, to: 21, step: 0.001, handWritten: 'LORENZ' },
  { model: 'two-city-sirs', parameter: 'beta', from: 0.05, to: 0.6, step: 0.1, handWritten: 'TWO_CITY' },
  { model: 'seitr-two-regions', parameter: 'beta1', from: 0.1, to: 0.6, step: 0.1, handWritten: 'SEITR' },
  { model: 'seasonal-seir', parameter: 'forcing', from: 0, to: 0.3, step: 0.001, handWritten: 'SEASONAL' },
];

export function documentOf({ model, parameter, from, to, step }: Problem, count: number): SweepDocument {
  return { model, time: { end: STEPS * step, step, discard: 0 }, sweep: { [parameter]: { from, to, count } } };
}

export async function systemFor({ model, parameter }: Problem): Promise<InitialValueProblem> {
  return systemOf(await loadStudy(model), [parameter]).system;
}
