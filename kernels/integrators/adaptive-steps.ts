import type { Expr } from '../expression/graph.ts';
import {
  abs,
  add,
  and,
  apply,
  div,
  floor,
  ge,
  le,
  mul,
  ne,
  not,
  or,
  select,
  sub,
  variable,
} from '../expression/graph.ts';
import { FLOAT } from '../math/float.ts';
import type { Statement } from '../program.ts';
import { assign, exitWhenAll, loop, zeroed } from '../program.ts';
import { controlStep, larger, smaller } from './controller.ts';
import type { StepControl, Stepper } from './integrate.ts';
import type { Hooks } from './integrator.ts';
import type { Method } from './method.ts';
import type { Span } from './span.ts';

export const ADAPTIVE_SETTINGS = ['relative tolerance', 'absolute tolerance', 'longest step', 'most steps'] as const;
const [RTOL, ATOL, LONGEST_STEP, MOST_STEPS] = ADAPTIVE_SETTINGS.map(variable);

const BLOCK_ATTEMPTS = 16;
const USUAL_BLOCKS = 32;
/** As shares of the longest step: the first, and the shortest where the time is near zero. */
const [FIRST_STEP, SHORTEST_STEP] = [1e-4, 1e-25];
/** A step that stays as short as it can be for this long marks a blow-up, or the edge of where the rates are defined. */
const MOST_FORCED_STEPS = 16;

/** Every row has its own time and step. */
export function adaptiveSteps({ now, attempt, dropNegligible, precision }: Stepper, method: Method): StepControl {
  const { epsilon, leastNormal } = FLOAT[precision];
  const { time: t, states: y } = now;
  const [wanted, lastError, forced, exhausted] = ['wanted step', 'last error', 'forced steps', 'out of steps'].map(
    variable,
  );
  const hasCollapsed = ge(forced, MOST_FORCED_STEPS);
  const hasFailed = or(hasCollapsed, ne(exhausted, 0));
  const shortest = larger(mul(4 * epsilon, abs(t)), mul(SHORTEST_STEP, LONGEST_STEP));

  function tryStep(to: Expr, isDone: Expr): Statement[] {
    const reaches = ge(add(t, wanted), to);
    const next = select(reaches, to, apply('opaque', add(t, wanted)));
    // The step that rounding left, so that the state and its time agree.
    const h = sub(next, t);
    const { statements, states, errors, commit } = attempt(h, next);
    const allowed = y.map((state, i) =>
      add(larger(ATOL, leastNormal), mul(larger(RTOL, 4 * epsilon), larger(abs(state), abs(states[i])))),
    );
    const { isAccurate, factor, logError } = controlStep(method, errors, allowed, lastError);
    // The shortest step is taken whatever its error, which carries a row across a jump in its rates.
    const isAccepted = and(or(isAccurate, le(wanted, shortest)), not(isDone));
    const proposed = larger(smaller(mul(h, factor), LONGEST_STEP), shortest);
    const update = assign(
      ...commit(isAccepted),
      [lastError, select(isAccepted, logError, lastError)],
      // A step cut short by the end of a span says nothing about the next one.
      [wanted, select(or(isDone, and(isAccepted, reaches)), wanted, proposed)],
      [forced, select(isAccepted, select(isAccurate, 0, add(forced, 1)), forced)],
    );
    return [...statements, update];
  }

  function advance({ to }: Span, hooks: Hooks = {}): Statement[] {
    const [block, inBlock, leftEarly] = ['block index', 'step index', 'left early'].map(variable);
    const isDone = or(ge(t, to), hasFailed);
    const attempts = smaller(BLOCK_ATTEMPTS, sub(MOST_STEPS, mul(block, BLOCK_ATTEMPTS)));
    const blocks = floor(div(add(MOST_STEPS, BLOCK_ATTEMPTS - 1), BLOCK_ATTEMPTS));
    const body = [
      exitWhenAll(isDone),
      loop(inBlock, attempts, [...tryStep(to, isDone), ...(hooks.afterStep ?? []), exitWhenAll(isDone)]),
      dropNegligible,
      assign([y[0], select(hasCollapsed, Number.NaN, y[0])], [leftEarly, 1]),
      ...(hooks.afterBlock ?? []),
      assign([leftEarly, 0]),
    ];
    return [
      assign([leftEarly, 0]),
      loop(block, blocks, body, USUAL_BLOCKS),
      assign([exhausted, select(or(isDone, ne(leftEarly, 0)), exhausted, 1)]),
    ];
  }

  const first = larger(mul(FIRST_STEP, LONGEST_STEP), mul(64 * epsilon, abs(t)));
  return {
    start: [assign([wanted, first], ...zeroed([lastError, forced, exhausted]))],
    advance,
    isExhausted: ne(exhausted, 0),
  };
}
