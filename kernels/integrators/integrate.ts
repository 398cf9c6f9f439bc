import { collectTerms } from '../compile/collect-terms.ts';
import type { Expr, Operand } from '../expression/graph.ts';
import { add, mul, ONE, select, sub, variable, ZERO } from '../expression/graph.ts';
import { substitute, variablesOf } from '../expression/traverse.ts';
import type { Precision, Statement } from '../program.ts';
import { assign, each, zeroed } from '../program.ts';
import { adaptiveSteps } from './adaptive-steps.ts';
import { fixedSteps } from './fixed-steps.ts';
import { SWITCH_TIME, withSwitchTime } from './forcing.ts';
import type { InitialValueProblem, Integrator, SolutionPoint } from './integrator.ts';
import { movesIn, registersFor, valuesAt } from './integrator.ts';
import { accumulate, dropNegligible } from './rounding.ts';
import type { StagePoint } from './stages.ts';
import { hasLargeRates } from './stages.ts';
import type { MethodName } from './stepping.ts';
import { hasFixedStep, METHODS } from './stepping.ts';

/** What fixed and adaptive step control share: the registers of a row, and how one step changes them. */
export interface Stepper {
  precision: Precision;
  now: Omit<SolutionPoint, 'slopes'>;
  /** A step of length `h` to the time `to`. Jumps in time are judged `inset` inside its ends. */
  attempt(h: Expr, to: Expr, inset?: Expr): Attempt;
  dropNegligible: Statement;
}

export interface Attempt {
  statements: Statement[];
  states: Expr[];
  errors: Expr[];
  /** The assignments that take the step where `isAccepted` holds. */
  commit(isAccepted: Expr): [Expr, Operand][];
}

/** The part of an integrator that decides its steps. */
export interface StepControl extends Pick<Integrator, 'advance' | 'isExhausted'> {
  start: Statement[];
}

export function createIntegrator(name: MethodName, system: InitialValueProblem, precision: Precision): Integrator {
  const method = METHODS[name];
  const isFixed = hasFixedStep(name);
  const moves = movesIn(system);
  const collected = collectTerms(
    isFixed ? withSwitchTime(system.rates) : system.rates,
    (name) => moves(name) || name === SWITCH_TIME.name,
  );
  // Only a fixed step has a product with the scales that can be worked out once.
  const scales = collected.map(({ scale }) => (isFixed ? scale : ONE));
  const cores = collected.map(({ scale, core }) => (isFixed ? core : mul(scale, core)));
  const rates = ({ switchTime, ...point }: StagePoint): Expr[] =>
    substitute(valuesAt(system, cores, point), new Map([[SWITCH_TIME.name, switchTime]]));
  const isLarge = hasLargeRates(system);
  // The slope that ends a step starts the next, unless a jump in time lies between or the stages run in one loop.
  const keepsSlopes = !isFixed || !(isLarge || variablesOf(cores).has(SWITCH_TIME.name));

  const [t, tBefore] = [variable('now time'), variable('before time')];
  const [y, k, carry, yBefore, kBefore] = ['now', 'slope', 'carry', 'before', 'slope before'].map((role) =>
    registersFor(system, role),
  );

  function attempt(h: Expr, to: Expr, inset = ZERO): Attempt {
    function at(share: number, states: Expr[]): StagePoint {
      const time = share === 1 ? to : add(t, mul(share, h));
      return { time, states, switchTime: share === 0 ? add(t, inset) : share === 1 ? sub(to, inset) : time };
    }
    const step = method.step({ states: y, slopes: keepsSlopes ? k : undefined, h, scales, at, rates, isLarge });
    const sums = step.increments.map((change, i) => accumulate(y[i], change, carry[i], precision));
    const states = sums.map(({ sum }) => sum);
    const { slopes, errors } = step.end(states);
    const [registers, next] = [
      [...y, ...carry, ...k, t],
      [...states, ...sums.map((sum) => sum.carry), ...slopes, to],
    ];
    const commit = (isAccepted: Expr): [Expr, Operand][] => [
      ...registers.map((register, i): [Expr, Operand] => [register, select(isAccepted, next[i], register)]),
      ...each([...yBefore, ...kBefore, tBefore], [...y, ...step.startSlopes, t]),
    ];
    return { statements: step.statements, states, errors, commit };
  }

  const stepper: Stepper = {
    precision,
    now: { time: t, states: y },
    attempt,
    dropNegligible: dropNegligible(system.initial, y, [k, carry], precision),
  };
  const control = isFixed ? fixedSteps(stepper) : adaptiveSteps(stepper, method);
  const scaled = (slopes: Expr[]): Expr[] => slopes.map((slope, i) => mul(scales[i], slope));
  return {
    ...control,
    system,
    now: { time: t, states: y, slopes: scaled(k) },
    before: { time: tBefore, states: yBefore, slopes: scaled(kBefore) },
    between: (start, end, share) => ({
      time: add(start.time, mul(share, sub(end.time, start.time))),
      states: method.denseOutput(start, end, share),
    }),
    start: (time) => [
      assign([t, time], ...each(y, system.initial), ...zeroed(carry)),
      assign(...each(k, rates({ time: t, states: y, switchTime: t }))),
      ...control.start,
    ],
    clear: (positions) => positions.map((i) => assign([y[i], 0], [carry[i], 0])),
  };
}
