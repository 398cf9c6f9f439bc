import type { Expr } from '../expression/graph.ts';
import {
  abs,
  add,
  and,
  apply,
  asNumber,
  div,
  eq,
  floor,
  ge,
  gt,
  larger,
  le,
  mul,
  ne,
  not,
  ONE,
  or,
  select,
  smaller,
  sub,
  variable,
  ZERO,
} from '../expression/graph.ts';
import { FLOAT, isFiniteValue } from '../math/float.ts';
import type { Precision, Statement } from '../program.ts';
import { assign, assignedWhere, each, exitWhenAll, loop, whenAny, zeroed } from '../program.ts';
import { controlStep } from './controller.ts';
import type { StepControl, Stepper } from './integrate.ts';
import type { Hooks } from './integrator.ts';
import { registersFor } from './integrator.ts';
import { noJumps } from './jumps.ts';
import type { Method } from './method.ts';
import { troughGroups } from './near-zero.ts';
import { NEGLIGIBLE } from './rounding.ts';
import type { Span } from './span.ts';

export const ADAPTIVE_SETTINGS = ['rtol value', 'atol value', 'atol in troughs', 'longest step', 'most steps'] as const;
const [RTOL, ATOL, TROUGH_ATOL, LONGEST_STEP, MOST_STEPS] = ADAPTIVE_SETTINGS.map(variable);

const BLOCK_ATTEMPTS = 16;
const USUAL_BLOCKS = 32;
/** What estimates of cost take a span to need. */
export const USUAL_STEPS = BLOCK_ATTEMPTS * USUAL_BLOCKS;
/** As shares of the longest step: the first, and the shortest where the time is near zero. */
const [FIRST_STEP, SHORTEST_STEP] = [1e-4, 1e-25];
/** A step that stays as short as it can be for this long marks a blow-up, or the edge of where the rates are defined. */
const MOST_FORCED_STEPS = 16;
/** A state that grows by this share of itself in the shortest step is blowing up. At a mere pole of its rate it grows far less. */
const BLOW_UP_GROWTH = 1e-5;
/** In a trough, a state keeps its own digits down to this share of its group. */
const GROUP_SHARE = 1e-3;

/** Wide enough for error control to find, yet narrower as the tolerances tighten, so that the accuracy check sees it. */
export const slidingWidth =
  (precision: Precision) =>
  (size: Expr): Expr =>
    mul(10, add(ATOL, mul(larger(RTOL, 4 * FLOAT[precision].epsilon), size)));

/** Every row has its own time and step. */
export function adaptiveSteps(
  { system, now, jumps: own, attempt, dropNegligible, precision }: Stepper,
  method: Method,
): StepControl {
  const jumps = own ?? noJumps(now);
  const { epsilon, leastNormal } = FLOAT[precision];
  const { time: t, states: y, slopes } = now;
  const collapse = { time: variable('collapse time'), states: registersFor(system, 'collapse') };
  const blewUp = variable('blew up');
  const rtol = larger(RTOL, 4 * epsilon);
  const moving = [...y.keys()].filter((i) => i < (system.size ?? Infinity) || system.rates[i] !== ZERO);
  const groups = troughGroups(system);
  const atols = groups.map((group) => {
    const relative = mul(mul(GROUP_SHARE, rtol), add(...group.map((i) => abs(y[i]))));
    // Smaller states than this are about to be set to zero.
    const least = larger(TROUGH_ATOL, 1e5 * NEGLIGIBLE[precision]);
    return group.length > 0 ? smaller(larger(relative, least), larger(ATOL, leastNormal)) : larger(ATOL, leastNormal);
  });
  const [wanted, lastError, forced, exhausted] = ['wanted step', 'last error', 'forced steps', 'out of steps'].map(
    variable,
  );
  const hasCollapsed = ge(forced, MOST_FORCED_STEPS);
  const hasFailed = or(hasCollapsed, ne(exhausted, 0), ne(jumps.endless, 0));
  const shortest = larger(mul(4 * epsilon, abs(t)), mul(SHORTEST_STEP, LONGEST_STEP));

  const isBlowingUp = or(
    ...y.slice(0, system.size).map((state, i) => {
      const hasGrown = gt(abs(state), larger(mul(2, abs(system.initial[i])), 1));
      const isRunaway = gt(div(mul(slopes[i], shortest), state), BLOW_UP_GROWTH);
      // Beyond the cube root of the range, it is the rates that overflow first.
      return and(hasGrown, or(isRunaway, gt(abs(state), leastNormal ** (-1 / 3))));
    }),
  );

  function tryStep(to: Expr, isDone: Expr): Statement[] {
    const reaches = ge(add(t, wanted), to);
    const next = select(reaches, to, apply('opaque', add(t, wanted)));
    // The step that rounding left, so that the state and its time agree.
    const h = sub(next, t);
    const { statements, states, errors, commit } = attempt(h, next);
    const allowed = y.map((state, i) => add(atols[i], mul(rtol, larger(abs(state), abs(states[i])))));
    // The integral of a measure that is undefined has no say in the step.
    const judged = (values: Expr[], otherwise: number): Expr[] =>
      moving.map((i) =>
        i < (system.size ?? Infinity) ? values[i] : select(isFiniteValue(states[i]), values[i], otherwise),
      );
    const { isAccurate, factor, logError } = controlStep(method, judged(errors, 0), judged(allowed, 1), lastError);
    const mayCollapse = and(le(wanted, shortest), eq(forced, 0), not(isDone), eq(y[0], y[0]));
    const note = assignedWhere(
      mayCollapse,
      [collapse.time, ...collapse.states, blewUp],
      [t, ...y, asNumber(isBlowingUp)],
    );
    // The shortest step is taken whatever its error, which carries a row across a jump in its rates.
    const isAccepted = and(or(isAccurate, le(wanted, shortest)), not(isDone));
    const proposed = larger(smaller(mul(h, factor), LONGEST_STEP), shortest);
    // At a pole, a forced step lands on the far side, from where a few accurate ones lead straight back.
    const hasRecovered = gt(h, mul(shortest, 1 / (32 * Math.sqrt(epsilon))));
    const update = assign(
      ...commit(isAccepted),
      [lastError, select(isAccepted, logError, lastError)],
      // A step cut short by a breakpoint or the end of a span says nothing about the next one.
      [wanted, select(or(isDone, and(isAccepted, reaches)), wanted, proposed)],
      [forced, select(isAccepted, select(isAccurate, select(hasRecovered, 0, forced), add(forced, 1)), forced)],
    );
    return [whenAny(mayCollapse, [assign(...note)]), ...statements, update];
  }

  function advance({ to }: Span, hooks: Required<Hooks>): Statement[] {
    const [block, inBlock, leftEarly] = ['block index', 'step index', 'left early'].map(variable);
    const isDone = or(jumps.hasReached(to), hasFailed);
    const attempts = smaller(BLOCK_ATTEMPTS, sub(MOST_STEPS, mul(block, BLOCK_ATTEMPTS)));
    const blocks = floor(div(add(MOST_STEPS, BLOCK_ATTEMPTS - 1), BLOCK_ATTEMPTS));
    const body = [
      exitWhenAll(isDone),
      loop(inBlock, attempts, [
        ...tryStep(jumps.limit(to), isDone),
        ...jumps.locate,
        ...hooks.afterStep,
        ...jumps.land(hooks.afterStep),
        exitWhenAll(isDone),
      ]),
      dropNegligible,
      assign([y[0], select(hasCollapsed, Number.NaN, y[0])], [leftEarly, 1]),
      ...hooks.afterBlock,
      assign([leftEarly, 0]),
    ];
    return [
      assign([leftEarly, 0]),
      loop(block, blocks, body, USUAL_BLOCKS),
      assign([exhausted, select(or(isDone, ne(leftEarly, 0)), exhausted, 1)], [t, select(jumps.hasReached(to), to, t)]),
    ];
  }

  // An implicit method could step over a fast start unawares, so its first step moves the states by a hundredth of
  // their size (Hairer, Nørsett and Wanner 1993, section II.4).
  const norm = (values: Expr[]): Expr =>
    values.reduce((most, value, i) => larger(div(abs(value), add(atols[i], mul(rtol, abs(y[i])))), most), ONE);
  const usual = mul(FIRST_STEP, LONGEST_STEP);
  const cautious = method.stabilityLimit === Infinity ? smaller(div(mul(0.01, norm(y)), norm(slopes)), usual) : usual;
  const first = larger(cautious, larger(mul(64 * epsilon, abs(t)), mul(16, shortest)));
  return {
    start: [
      assign(
        [wanted, first],
        ...zeroed([lastError, forced, exhausted, blewUp]),
        ...each([collapse.time, ...collapse.states], [t, ...y]),
      ),
    ],
    advance,
    collapse,
    isExhausted: ne(exhausted, 0),
    isUndefined: eq(blewUp, 0),
  };
}
