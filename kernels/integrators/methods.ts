import type { Time } from '../../src/model/read-time.ts';
import { variablesOf } from '../expression/traverse.ts';
import type { Precision } from '../program.ts';
import { ADAPTIVE_SETTINGS, dopri5 } from './dopri5.ts';
import type { InitialValueProblem, Integrator } from './integrator.ts';
import { rk4 } from './rk4.ts';

export const INTEGRATORS: Record<Time['method'], (system: InitialValueProblem, precision: Precision) => Integrator> = {
  rk4,
  dopri5,
};

/** The settings that a method needs besides its spans. */
export const methodSettingNames = (method: Time['method']): string[] =>
  method === 'rk4' ? [] : [...ADAPTIVE_SETTINGS];

/** Their values. A `refinement` of 2 asks for steps of about half the length. */
export function methodSettings(system: InitialValueProblem, time: Time, refinement = 1): [string, number][] {
  const tighter = refinement ** 5;
  // A forced system at rest would otherwise stride over the next pulse without seeing it.
  const fewestSteps = Math.min(variablesOf(system.rates).has('t') ? 500 : 10, Math.ceil(time.maxSteps / 4));
  const longest = (time.end - time.start) / (fewestSteps * refinement);
  const values = [time.rtol / tighter, time.atol / tighter, longest, time.maxSteps * refinement];
  return methodSettingNames(time.method).map((name, i) => [name, values[i]]);
}
