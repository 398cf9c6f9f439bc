import type { Expr } from '../expression/graph.ts';
import { variablesOf } from '../expression/traverse.ts';
import { ADAPTIVE_SETTINGS } from './adaptive-steps.ts';
import type { Method } from './method.ts';
import * as methods from './methods/index.ts';
import { stepsToCover } from './span.ts';

export type MethodName = keyof typeof methods;
export const METHODS: Record<MethodName, Method> = methods;
export const METHOD_NAMES = Object.keys(METHODS) as MethodName[];
/** For work that needs adaptive steps, whatever the file names. */
export const DEFAULT_ADAPTIVE_METHOD: MethodName = 'dopri5';

export const hasFixedStep = (name: MethodName): boolean => METHODS[name].embeddedOrder === undefined;

export interface TimeInterval {
  start: number;
  end: number;
  /** Measures ignore what comes before this time. It is `start` unless the file says otherwise. */
  discard: number;
}

/** A method, with all that decides its steps. */
export interface Stepping {
  method: MethodName;
  /** The longest fixed step. Infinity for an adaptive method. */
  step: number;
  /** These three steer an adaptive method. */
  rtol: number;
  atol: number;
  maxSteps: number;
  /** 2 asks for steps of half the length, or for an adaptive method of about half. */
  refinement: number;
}

/** The stepping that a file asks for. `step` fills in for one that it leaves open. */
export function steppingOf(asked?: Partial<Stepping>, step = asked?.step ?? Infinity): Stepping {
  const { method = 'rk4', rtol = 1e-8, atol = 1e-12, maxSteps = 100_000 } = asked ?? {};
  return { method, step: hasFixedStep(method) ? step : Infinity, rtol, atol, maxSteps, refinement: 1 };
}

export const refined = (stepping: Stepping): Stepping => ({ ...stepping, refinement: 2 * stepping.refinement });

/** What a refinement divides the tolerances by: an error estimate goes as one more power of the step than its order. */
export const tightening = ({ method, refinement }: Stepping): number =>
  refinement ** ((METHODS[method].embeddedOrder ?? 0) + 1);

export const stepsOver = (length: number, { step, refinement }: Stepping): number =>
  stepsToCover(length, step) * refinement;

/** The settings that a method needs besides its spans. */
export const methodSettingNames = (method: MethodName): string[] =>
  hasFixedStep(method) ? [] : [...ADAPTIVE_SETTINGS];

/** A forced system at rest would stride over the next pulse without seeing it, unless it took this many steps. */
const [FEWEST_STEPS, FEWEST_FORCED_STEPS] = [10, 500];

export function methodSettings(
  rates: readonly Expr[],
  { start, end }: TimeInterval,
  stepping: Stepping,
): [string, number][] {
  const { method, rtol, atol, maxSteps, refinement } = stepping;
  const fewest = Math.min(variablesOf(rates).has('t') ? FEWEST_FORCED_STEPS : FEWEST_STEPS, Math.ceil(maxSteps / 4));
  const tighter = tightening(stepping);
  const values = [rtol / tighter, atol / tighter, (end - start) / (fewest * refinement), maxSteps * refinement];
  return methodSettingNames(method).map((name, i) => [name, values[i]]);
}
