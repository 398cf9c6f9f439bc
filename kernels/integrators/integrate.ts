import { collectTerms } from '../compile/collect-terms.ts';
import type { Expr, Operand } from '../expression/graph.ts';
import { add, and, lt, mul, ONE, or, select, sub, variable, ZERO } from '../expression/graph.ts';
import { substitute, variablesOf } from '../expression/traverse.ts';
import { isFiniteValue } from '../math/float.ts';
import type { Precision, Statement } from '../program.ts';
import { assign, assignedWhere, each, zeroed } from '../program.ts';
import { adaptiveSteps } from './adaptive-steps.ts';
import { larger, smaller } from './controller.ts';
import { fixedSteps } from './fixed-steps.ts';
import { SWITCH_TIME, withSwitchTime } from './forcing.ts';
import type { InitialValueProblem, Integrator, SolutionPoint } from './integrator.ts';
import { linearise, movesIn, registersFor, valuesAt } from './integrator.ts';
import { domainWatch, mayTurnNegative, rootsIn, withClampedRoots } from './near-zero.ts';
import { accumulate, dropNegligible } from './rounding.ts';
import type { StagePoint } from './stages.ts';
import { isLargeStage } from './stages.ts';
import { DIVERGED, OK, reportOf, STEP_LIMIT, UNDEFINED } from './status.ts';
import type { MethodName } from './stepping.ts';
import { hasFixedStep, METHODS } from './stepping.ts';

/** What fixed and adaptive step control share: the registers of a row, and how one step changes them. */
export interface Stepper {
  system: InitialValueProblem;
  precision: Precision;
  now: SolutionPoint;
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
export interface StepControl extends Pick<Integrator, 'advance' | 'collapse'> {
  start: Statement[];
  isExhausted: Expr;
  /** Holds for a failed row that is known not to have blown up. */
  isUndefined: Expr;
}

/** How far below zero an overshoot may go, as a share of a value's size. A fixed step cannot be taken back, so it gets more. */
const [OVERSHOOT, ROUGH_OVERSHOOT] = [1e-6, 1e-4];

export function createIntegrator(name: MethodName, system: InitialValueProblem, precision: Precision): Integrator {
  const method = METHODS[name];
  const isFixed = hasFixedStep(name);
  const moves = movesIn(system);
  const roots = rootsIn(system);
  const clamped = withClampedRoots(system.rates, roots);
  const domain = domainWatch(system, roots, isFixed || precision === 'f32' ? ROUGH_OVERSHOOT : OVERSHOOT);
  const collected = collectTerms(
    isFixed ? withSwitchTime(clamped) : clamped,
    (name) => moves(name) || name === SWITCH_TIME.name,
  );
  // Only a fixed step has a product with the scales that can be worked out once.
  const scales = collected.map(({ scale }) => (isFixed ? scale : ONE));
  const cores = collected.map(({ scale, core }) => (isFixed ? core : mul(scale, core)));
  const evaluatedAt = (exprs: readonly Expr[], { switchTime, ...point }: StagePoint): Expr[] =>
    substitute(valuesAt(system, exprs, point), new Map([[SWITCH_TIME.name, switchTime]]));
  const rates = (point: StagePoint): Expr[] => evaluatedAt(cores, point);
  const isLarge = (operations: number): boolean => isLargeStage(system.rates, operations);
  // The slope that ends a step starts the next, unless a jump in time lies between or the stages run in one loop.
  const keepsSlopes = !isFixed || !(isLarge(0) || variablesOf(cores).has(SWITCH_TIME.name));

  const [t, tBefore] = [variable('now time'), variable('before time')];
  const [y, k, carry, yBefore, kBefore] = ['now', 'slope', 'carry', 'before', 'slope before'].map((role) =>
    registersFor(system, role),
  );

  const watched = mayTurnNegative(system);
  const lowest = registersFor({ states: watched }, 'lowest');
  /** A row that has left the domain of a root fails as if the root had been taken. */
  const spoilt = (isOutside: Expr, [first, ...rest]: readonly Expr[]): Expr[] => [
    select(isOutside, Number.NaN, first),
    ...rest,
  ];

  function attempt(h: Expr, to: Expr, inset = ZERO): Attempt {
    function at(share: number, states: Expr[]): StagePoint {
      const time = share === 1 ? to : add(t, mul(share, h));
      return { time, states, switchTime: share === 0 ? add(t, inset) : share === 1 ? sub(to, inset) : time };
    }
    const step = method.step({
      ...{ states: y, slopes: keepsSlopes ? k : undefined, h, scales, at, rates, isLarge },
      linearise: () => linearise(system, cores, (exprs) => evaluatedAt(exprs, at(0, y))),
    });
    const sums = step.increments.map((change, i) => accumulate(y[i], change, carry[i], precision));
    const reached = sums.map(({ sum }) => sum);
    const { slopes, errors } = step.end(reached);
    const { isOutside, greatest } = domain.at({ time: to, states: reached });
    const states = spoilt(isOutside, reached);
    const lower = watched.map((i, place) => smaller(reached[i], lowest[place]));
    const registers = [...y, ...carry, ...k, t, ...domain.greatest, ...lowest];
    const next = [...states, ...sums.map((sum) => sum.carry), ...slopes, to, ...greatest, ...lower];
    const commit = (isAccepted: Expr): [Expr, Operand][] => [
      ...assignedWhere(isAccepted, registers, next),
      ...each([...yBefore, ...kBefore, tBefore], [...y, ...step.startSlopes, t]),
    ];
    return { statements: step.statements, states, errors, commit };
  }

  const scaled = (slopes: Expr[]): Expr[] => slopes.map((slope, i) => mul(scales[i], slope));
  const now = { time: t, states: y, slopes: scaled(k) };
  const stepper = {
    system,
    precision,
    now,
    attempt,
    dropNegligible: dropNegligible(system.initial, y, [k, carry], precision),
  };
  const control = isFixed ? fixedSteps(stepper) : adaptiveSteps(stepper, method);

  // An undefined integral spoils its measure, not the row.
  const isSound = and(...y.slice(0, system.size).map(isFiniteValue));
  const status = select(
    isSound,
    select(control.isExhausted, STEP_LIMIT, OK),
    select(control.isUndefined, UNDEFINED, DIVERGED),
  );
  // A row that starts below zero is no population, and is not judged.
  const least = select(
    or(...system.initial.map((value) => lt(value, 0))),
    -Infinity,
    mul(
      -OVERSHOOT,
      system.initial.reduce((a, b) => larger(a, b), ZERO),
    ),
  );
  const atStart = domain.at(now);
  return {
    system,
    now,
    before: { time: tBefore, states: yBefore, slopes: scaled(kBefore) },
    between: (start, end, share) => ({
      time: add(start.time, mul(share, sub(end.time, start.time))),
      states: method.denseOutput(start, end, share),
    }),
    start: (time) => [
      assign([t, time], ...each(y, system.initial), ...zeroed([...carry, ...domain.greatest, ...lowest])),
      assign(
        ...each([...k, ...domain.greatest], [...rates({ time: t, states: y, switchTime: t }), ...atStart.greatest]),
      ),
      ...control.start,
      ...(roots.length > 0 ? [assign([y[0], spoilt(atStart.isOutside, y)[0]])] : []),
    ],
    clear: (positions) => positions.map((i) => assign([y[i], 0], [carry[i], 0])),
    advance: control.advance,
    collapse: control.collapse,
    status,
    report: (own = status) =>
      reportOf(
        own,
        watched,
        lowest.map((value) => lt(value, least)),
      ),
  };
}
