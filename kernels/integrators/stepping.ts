import type { Expr } from '../expression/graph.ts';
import { variablesOf } from '../expression/traverse.ts';
import { markowitzOrder } from '../math/sparse-lu.ts';
import { ADAPTIVE_SETTINGS } from './adaptive-steps.ts';
import type { InitialValueProblem } from './integrator.ts';
import { FIXED_SETTINGS } from './jumps.ts';
import type { Method } from './method.ts';
import * as methods from './methods/index.ts';
import { stepsToCover } from './span.ts';
import { forcingOf } from './switches.ts';

export type MethodName = keyof typeof methods;
export const METHODS: Record<MethodName, Method> = methods;
export const METHOD_NAMES = Object.keys(METHODS) as MethodName[];
/** For work that needs adaptive steps, whatever the file names. */
export const DEFAULT_ADAPTIVE_METHOD: MethodName = 'dopri5';

/** The most multiply-adds in an implicit method's factorisation. A longer one takes minutes to compile. */
const MOST_FACTOR_OPERATIONS = 30_000;
const stiffMethods = new WeakMap<readonly Expr[], MethodName>();

/** The method that stiffness cannot fool. It is the implicit one, unless the model is too large and dense for that. */
export function stiffMethodFor({ states, rates }: InitialValueProblem): MethodName {
  if (!stiffMethods.has(rates)) {
    const pattern = rates.map((rate) =>
      [...variablesOf([rate])].map((name) => states.indexOf(name)).filter((j) => j >= 0),
    );
    const fits = markowitzOrder(pattern, MOST_FACTOR_OPERATIONS).operations <= MOST_FACTOR_OPERATIONS;
    stiffMethods.set(rates, fits ? 'rosenbrock' : DEFAULT_ADAPTIVE_METHOD);
  }
  return stiffMethods.get(rates) as MethodName;
}

export const isImplicit = (name: MethodName): boolean => METHODS[name].stabilityLimit === Infinity;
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
  /** Whether the method was left to episweep, which may then compute rows that fail with another. */
  isAuto: boolean;
  /** These steer an adaptive method. With no `atol`, it is 1e-12 but for states that can recover from any trough. */
  rtol: number;
  atol?: number;
  maxSteps: number;
  /** 2 asks for steps of half the length, or for an adaptive method of about half. */
  refinement: number;
}

const USUAL_ATOL = 1e-12;
export const USUAL_MAX_STEPS = 100_000;

/** The stepping that a file asks for. `step` fills in for one that it leaves open. */
export function steppingOf(asked?: Partial<Stepping>, step = asked?.step ?? Infinity): Stepping {
  const { method = 'rk4', isAuto = false, rtol = 1e-8, atol, maxSteps = USUAL_MAX_STEPS } = asked ?? {};
  return { method, isAuto, step: hasFixedStep(method) ? step : Infinity, rtol, atol, maxSteps, refinement: 1 };
}

export const refined = (stepping: Stepping): Stepping => ({ ...stepping, refinement: 2 * stepping.refinement });

/** What a refinement divides the tolerances by: an error estimate goes as one more power of the step than its order. */
const tightening = ({ method, refinement }: Stepping): number =>
  refinement ** ((METHODS[method].embeddedOrder ?? 0) + 1);

export const stepsOver = (length: number, { step, refinement }: Stepping): number =>
  stepsToCover(length, step) * refinement;

/** The settings that a method needs besides its spans. */
export const methodSettingNames = (method: MethodName): string[] => [
  ...(hasFixedStep(method) ? FIXED_SETTINGS : ADAPTIVE_SETTINGS),
];

/** A forced system at rest would stride over the next pulse without seeing it, unless it took this many steps. */
const [FEWEST_STEPS, FEWEST_FORCED_STEPS] = [10, 500];

/** A stretch shorter than a fixed step takes between these many steps: more as the step is a smaller share of the span. */
const [FEWEST_IN_STRETCH, MOST_IN_STRETCH, STRETCHES_IN_SPAN] = [16, 1024, 500];

export function methodSettings(
  system: InitialValueProblem,
  { start, end }: TimeInterval,
  stepping: Stepping,
  isForced = forcingOf(system).isCurved,
): [string, number][] {
  const { method, step, rtol, atol, maxSteps, refinement } = stepping;
  const named = (values: number[]): [string, number][] =>
    methodSettingNames(method).map((name, i) => [name, values[i]]);
  if (hasFixedStep(method)) {
    const steps = Math.min(MOST_IN_STRETCH, Math.max(FEWEST_IN_STRETCH, (end - start) / step / STRETCHES_IN_SPAN));
    return named([0.999 * step, 1 / (refinement * Math.ceil(steps))]);
  }
  const fewest = Math.min(isForced ? FEWEST_FORCED_STEPS : FEWEST_STEPS, Math.ceil(maxSteps / 4));
  const tighter = tightening(stepping);
  // A refined run resolves every trough, so that the check can tell when a given atol has hidden one.
  const [troughAtol, most] =
    refinement > 1 ? [0, refinement * Math.max(maxSteps, USUAL_MAX_STEPS)] : [atol ?? 0, maxSteps];
  return named([
    rtol / tighter,
    (atol ?? USUAL_ATOL) / tighter,
    troughAtol,
    (end - start) / (fewest * refinement),
    most,
  ]);
}
