import { collectTerms } from '../compile/collect-terms.ts';
import type { Expr, Operand } from '../expression/graph.ts';
import {
  add,
  and,
  larger,
  lt,
  mul,
  ne,
  ONE,
  or,
  select,
  smaller,
  sub,
  TRUE,
  variable,
  ZERO,
} from '../expression/graph.ts';
import { holdParts, variablesOf } from '../expression/traverse.ts';
import { isFiniteValue } from '../math/float.ts';
import type { Precision, Statement } from '../program.ts';
import { assign, assignedWhere, each, zeroed } from '../program.ts';
import { adaptiveSteps, slidingWidth } from './adaptive-steps.ts';
import { fixedSteps } from './fixed-steps.ts';
import type { Hooks, InitialValueProblem, Integrator, RowRegisters, SolutionPoint } from './integrator.ts';
import { flowsIn, linearise, movesIn, registersFor, valuesAt } from './integrator.ts';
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
  row: RowRegisters;
  /** Absent where there are none. */
  jumps?: Jumps;
  /** A step of length `h` to the time `to`. */
  attempt(h: Expr, to: Expr, from?: Expr): Attempt;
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
  const collected = collectTerms(clamped, hasJumps ? flowsIn(system) : movesIn(system));
  const jumping = new Set(hasJumps ? [...system.states, ...[...locked.held.keys()].map(({ name }) => name)] : []);
  const isJumping = (name: string): boolean => jumping.has(name);
  // Only a fixed step has a product with the scales that can be worked out once.
  const scales = collected.map(({ scale }) => (isFixed && ![...variablesOf([scale])].some(isJumping) ? scale : ONE));
  const plain = collected.map(({ scale, core }, i) => (scales[i] === scale ? core : mul(scale, core)));
  // Coefficients that change only at a jump are worked out there.
  const coefficients = holdParts(plain, isJumping, flowsIn(system), 'coefficient');
  const cores = coefficients.read(plain);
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

  function attempt(h: Expr, to: Expr, from = t): Attempt {
    const at = (share: number, states: Expr[]): StagePoint => ({
      time: share === 1 ? to : add(from, mul(share, h)),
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
  const isSet = (i: number): boolean => system.events?.some(({ set }) => set.has(system.states[i])) ?? false;
  const row: RowRegisters = {
    now: [t, ...y, ...k],
    before: [tBefore, ...yBefore, ...kBefore],
    takeSlopes: (where) => assign(...assignedWhere(where, k, rates(now))),
    restart: (where) => [
      assign(
        ...assignedWhere(
          where,
          [...coefficients.values.keys()],
          valuesAt(system, [...coefficients.values.values()], now),
        ),
        ...carry.filter((_, i) => isSet(i)).flatMap((owed) => assignedWhere(where, [owed], [0])),
      ),
      row.takeSlopes(where),
    ],
  };
  const jumps = hasJumps ? createJumps(locked, lastStep, row, isFixed, precision) : undefined;
  const stepper = {
    system: written,
    precision,
    now,
    row,
    jumps,
    attempt,
    dropNegligible: dropNegligible(system.initial, y, [k, carry], precision),
  };
  const control = isFixed ? fixedSteps(stepper) : adaptiveSteps(stepper, method);

  // An undefined integral spoils its measure, not the row.
  const isSound = and(...y.slice(0, system.size).map(isFiniteValue));
  const endless = jumps?.endless ?? ZERO;
  const outcome = select(
    isSound,
    select(control.isExhausted, STEP_LIMIT, OK),
    select(control.isUndefined, UNDEFINED, DIVERGED),
  );
  const status = select(ne(endless, 0), ENDLESS_EVENT, outcome);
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
      ...(jumps?.start(time) ?? []),
      ...row.restart(TRUE),
      assign(...each(domain.greatest, atStart.greatest)),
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
