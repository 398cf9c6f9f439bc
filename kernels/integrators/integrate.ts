import { collectTerms } from '../compile/collect-terms.ts';
import type { Expr, Operand } from '../expression/graph.ts';
import { add, and, larger, lt, mul, ne, ONE, or, select, smaller, sub, variable, ZERO } from '../expression/graph.ts';
import { isFiniteValue } from '../math/float.ts';
import type { Precision, Statement } from '../program.ts';
import { assign, assignedWhere, each, zeroed } from '../program.ts';
import { adaptiveSteps, slidingWidth } from './adaptive-steps.ts';
import { fixedSteps } from './fixed-steps.ts';
import type { Hooks, InitialValueProblem, Integrator, SolutionPoint } from './integrator.ts';
import { linearise, movesIn, registersFor, valuesAt } from './integrator.ts';
import type { Jumps } from './jumps.ts';
import { createJumps, lockSwitches } from './jumps.ts';
import { domainWatch, mayTurnNegative, rootsIn, withClampedRoots } from './near-zero.ts';
import { accumulate, dropNegligible } from './rounding.ts';
import { withSlidingModes } from './sliding.ts';
import type { Span } from './span.ts';
import type { StagePoint } from './stages.ts';
import { isLargeStage } from './stages.ts';
import { DIVERGED, ENDLESS_EVENT, OK, reportOf, STEP_LIMIT, UNDEFINED } from './status.ts';
import type { MethodName } from './stepping.ts';
import { hasFixedStep, METHODS } from './stepping.ts';
import type { LastStep } from './turning-point.ts';

/** What fixed and adaptive step control share: the registers of a row, and how one step changes them. */
export interface Stepper {
  system: InitialValueProblem;
  precision: Precision;
  now: SolutionPoint;
  /** Absent where there are none. */
  jumps?: Jumps;
  /** A step of length `h` to the time `to`. */
  attempt(h: Expr, to: Expr): Attempt;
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
export interface StepControl extends Pick<Integrator, 'collapse'> {
  advance(span: Span, hooks: Required<Hooks>): Statement[];
  start: Statement[];
  isExhausted: Expr;
  /** Holds for a failed row that is known not to have blown up. */
  isUndefined: Expr;
}

/** How far below zero an overshoot may go, as a share of a value's size. A fixed step cannot be taken back, so it gets more. */
const [OVERSHOOT, ROUGH_OVERSHOOT] = [1e-6, 1e-4];

export function createIntegrator(name: MethodName, written: InitialValueProblem, precision: Precision): Integrator {
  const locked = lockSwitches(written);
  // A fixed step would not find the thin layer in which a solution slides.
  const { system, isSliding = [] } = hasFixedStep(name)
    ? { system: locked.system }
    : withSlidingModes(locked.system, slidingWidth(precision));
  const hasJumps = locked.times.length + locked.held.size + (system.events?.length ?? 0) > 0;
  const method = METHODS[name];
  const isFixed = hasFixedStep(name);
  const roots = rootsIn(system);
  const clamped = withClampedRoots(system.rates, roots);
  const domain = domainWatch(system, roots, isFixed || precision === 'f32' ? ROUGH_OVERSHOOT : OVERSHOOT);
  const collected = collectTerms(clamped, movesIn(system));
  // Only equal steps have a product with the scales that can be worked out once.
  const isEven = isFixed && !hasJumps;
  const scales = collected.map(({ scale }) => (isEven ? scale : ONE));
  const cores = collected.map(({ scale, core }) => (isEven ? core : mul(scale, core)));
  const rates = (point: StagePoint): Expr[] => valuesAt(system, cores, point);
  const isLarge = (operations: number): boolean => isLargeStage(system.rates, operations);
  // The slope that ends a step starts the next, unless the stages run in one loop.
  const keepsSlopes = !isFixed || !isLarge(0);

  const [t, tBefore] = [variable('now time'), variable('before time')];
  const [y, k, carry, yBefore, kBefore] = ['now', 'slope', 'carry', 'before', 'slope before'].map((role) =>
    registersFor(system, role),
  );

  const watched = mayTurnNegative(written);
  const lowest = registersFor({ states: watched }, 'lowest');
  /** A row that has left the domain of a root fails as if the root had been taken. */
  const spoilt = (isOutside: Expr, [first, ...rest]: readonly Expr[]): Expr[] => [
    select(isOutside, Number.NaN, first),
    ...rest,
  ];

  function attempt(h: Expr, to: Expr): Attempt {
    const at = (share: number, states: Expr[]): StagePoint => ({
      time: share === 1 ? to : add(t, mul(share, h)),
      states,
    });
    const step = method.step({
      ...{ states: y, slopes: keepsSlopes ? k : undefined, h, scales, at, rates, isLarge },
      linearise: () => linearise(system, cores, (exprs) => valuesAt(system, exprs, at(0, y))),
    });
    const sums = step.increments.map((change, i) => accumulate(y[i], change, carry[i], precision));
    const reached = sums.map(({ sum }) => sum);
    const { slopes, errors } = step.end(reached);
    const { isOutside, greatest } = domain.at({ time: to, states: reached });
    const states = spoilt(isOutside, reached);
    const registers = [...y, ...carry, ...k, t, ...domain.greatest];
    const next = [...states, ...sums.map((sum) => sum.carry), ...slopes, to, ...greatest];
    const commit = (isAccepted: Expr): [Expr, Operand][] => [
      ...assignedWhere(isAccepted, registers, next),
      ...each([...yBefore, ...kBefore, tBefore], [...y, ...step.startSlopes, t]),
    ];
    return { statements: step.statements, states, errors, commit };
  }

  const scaled = (slopes: Expr[]): Expr[] => slopes.map((slope, i) => mul(scales[i], slope));
  const now = { time: t, states: y, slopes: scaled(k) };
  const lastStep: LastStep = {
    system,
    now,
    before: { time: tBefore, states: yBefore, slopes: scaled(kBefore) },
    between: (start, end, share) => ({
      time: add(start.time, mul(share, sub(end.time, start.time))),
      states: method.denseOutput(start, end, share),
    }),
  };
  const restart = (where: Expr): Statement =>
    assign(
      ...assignedWhere(where, [...k, ...carry], [...rates(now), ...carry.map((owed, i) => (isSet(i) ? 0 : owed))]),
    );
  const isSet = (i: number): boolean => system.events?.some(({ set }) => set.has(system.states[i])) ?? false;
  const jumps = hasJumps ? createJumps(locked, lastStep, restart, isFixed, precision) : undefined;
  const stepper = {
    system: written,
    precision,
    now,
    jumps,
    attempt,
    dropNegligible: dropNegligible(system.initial, y, [k, carry], precision),
  };
  const control = isFixed ? fixedSteps(stepper) : adaptiveSteps(stepper, method);

  // An undefined integral spoils its measure, not the row.
  const isSound = and(...y.slice(0, system.size).map(isFiniteValue));
  const endless = jumps?.endless ?? ZERO;
  const status = select(
    isSound,
    select(ne(endless, 0), ENDLESS_EVENT, select(control.isExhausted, STEP_LIMIT, OK)),
    select(control.isUndefined, UNDEFINED, DIVERGED),
  );
  const own = system.initial.slice(0, system.size);
  // A row that starts below zero is no population, and is not judged.
  const least = select(
    or(...own.map((value) => lt(value, 0))),
    -Infinity,
    mul(
      -OVERSHOOT,
      own.reduce((a, b) => larger(a, b), ZERO),
    ),
  );
  const atStart = domain.at(now);
  const noteLowest = assign(...watched.map((i, place): [Expr, Expr] => [lowest[place], smaller(y[i], lowest[place])]));
  return {
    ...lastStep,
    held: [...locked.held.keys()],
    hasJumps,
    isSliding,
    endless,
    start: (time) => [
      assign([t, time], ...each(y, system.initial), ...zeroed([...carry, ...domain.greatest, ...lowest])),
      ...(jumps?.start ?? []),
      assign(...each([...k, ...domain.greatest], [...rates(now), ...atStart.greatest])),
      ...control.start,
      ...(roots.length > 0 ? [assign([y[0], spoilt(atStart.isOutside, y)[0]])] : []),
    ],
    clear: (positions) => positions.map((i) => assign([y[i], 0], [carry[i], 0])),
    advance: (span, { afterStep = [], afterBlock = [] } = {}) =>
      control.advance(span, { afterStep: [noteLowest, ...afterStep], afterBlock }),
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
