import { collectTerms } from '../compile/collect-terms.ts';
import {
  abs,
  add,
  and,
  apply,
  div,
  type Expr,
  floor,
  ge,
  gt,
  le,
  lt,
  mul,
  ne,
  not,
  type Operand,
  or,
  select,
  sub,
  variable,
} from '../expression/graph.ts';
import { FLOAT } from '../math/float.ts';
import { assign, each, exitWhenAll, loop, type Precision, type Statement, zeroed } from '../program.ts';
import {
  type Hooks,
  type InitialValueProblem,
  type Integrator,
  movesIn,
  registersFor,
  valuesAt,
} from './integrator.ts';
import { accumulate, dropNegligible } from './rounding.ts';
import type { Span } from './span.ts';
import { type StageFormula, type StagePoint, takeStages } from './stages.ts';

/** Dormand and Prince's 5(4) pair. The last stage is taken at the new state, so it is also the next step's first. */
const NODES = [1 / 5, 3 / 10, 4 / 5, 8 / 9, 1];
export const STAGES = [
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
];
export const WEIGHTS = [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84];
export const ERROR_WEIGHTS = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

export const ADAPTIVE_SETTINGS = ['relative tolerance', 'absolute tolerance', 'longest step', 'most steps'] as const;
const [RTOL, ATOL, LONGEST_STEP, MOST_STEPS] = ADAPTIVE_SETTINGS.map(variable);
const BLOCK_ATTEMPTS = 16;
const USUAL_BLOCKS = 32;
const MOST_FORCED_STEPS = 16;

const larger = (a: Operand, b: Operand): Expr => select(gt(a, b), a, b);
const smaller = (a: Operand, b: Operand): Expr => select(lt(a, b), a, b);

/** An adaptive method in which every row has its own time and step. */
export function dopri5(system: InitialValueProblem, precision: Precision): Integrator {
  const { epsilon, leastNormal } = FLOAT[precision];
  const rates = collectTerms(system.rates, movesIn(system)).map(({ scale, core }) => mul(scale, core));
  const f = (probe: StagePoint): Expr[] => valuesAt(system, rates, probe);
  const [y, k, carry, yBefore, kBefore] = ['now', 'slope', 'carry', 'before', 'slope before'].map((role) =>
    registersFor(system, role),
  );
  const [t, tBefore, wanted, lastError, forced, exhausted] = [
    'now time',
    'before time',
    'wanted step',
    'last error',
    'forced steps',
    'out of steps',
  ].map(variable);
  // A step that stays as short as it can be marks a blow-up, or the edge of where the rates are defined.
  const hasCollapsed = ge(forced, MOST_FORCED_STEPS);
  const hasFailed = or(hasCollapsed, ne(exhausted, 0));
  const shortest = larger(mul(4 * epsilon, abs(t)), mul(1e-25, LONGEST_STEP));

  function attempt(to: Expr, isDone: Expr): Statement[] {
    const reaches = ge(add(t, wanted), to);
    const tNext = select(reaches, to, apply('opaque', add(t, wanted)));
    // The step that rounding left, so that the state and its time agree.
    const h = sub(tNext, t);
    const change = (weights: number[], slopes: Expr[][], i: number): Expr =>
      mul(h, add(...weights.map((weight, stage) => mul(weight, slopes[stage][i]))));
    const stages = STAGES.map(
      (weights, stage): StageFormula =>
        (earlier) => ({
          time: NODES[stage] === 1 ? tNext : add(t, mul(NODES[stage], h)),
          states: y.map((state, i) => add(state, change(weights, earlier, i))),
        }),
    );
    const { statements, slopes } = takeStages(system, f, [k], stages);
    const next = y.map((state, i) => accumulate(state, change(WEIGHTS, slopes, i), carry[i], precision));
    const yNext = next.map(({ sum }) => sum);
    const kNext = f({ time: tNext, states: yNext });

    const rtol = larger(RTOL, 4 * epsilon);
    const ratios = y.map((state, i) =>
      div(
        change(ERROR_WEIGHTS, [...slopes, kNext], i),
        add(larger(ATOL, leastNormal), mul(rtol, larger(abs(state), abs(yNext[i])))),
      ),
    );
    const meanSquare = mul(add(...ratios.map((ratio) => mul(ratio, ratio))), 1 / y.length);
    const isAccurate = le(meanSquare, 1);
    // The shortest step is taken whatever its error, which carries a row across a jump in its rates.
    const isAccepted = and(or(isAccurate, le(wanted, shortest)), not(isDone));
    // An undefined error fails the first comparison, and so shrinks the step as far as it can.
    const error = mul(0.5, roughLog2(larger(smaller(meanSquare, 1e10), 1e-10)));
    // The last error damps the control (Gustafsson), which saves rejections where stability limits the step.
    const growth = mul(0.9, roughTwoToThe(add(mul(-0.17, error), mul(0.04, lastError))));
    const proposed = larger(smaller(mul(h, growth), LONGEST_STEP), shortest);
    const kept = (now: Expr[], then: Operand[]): [Expr, Operand][] =>
      each(
        now,
        now.map((value, i) => select(isAccepted, then[i], value)),
      );
    const commit = assign(
      ...kept(
        [...y, ...carry, ...k, t, lastError],
        [...yNext, ...next.map((state) => state.carry), ...kNext, tNext, error],
      ),
      // A step cut short by the end of a span says nothing about the next one.
      [wanted, select(or(isDone, and(isAccepted, reaches)), wanted, proposed)],
      [forced, select(isAccepted, select(isAccurate, 0, add(forced, 1)), forced)],
      ...each([...yBefore, ...kBefore, tBefore], [...y, ...k, t]),
    );
    return [...statements, commit];
  }

  function advance({ to }: Span, hooks: Hooks = {}): Statement[] {
    const [block, inBlock, leftEarly] = ['block index', 'step index', 'left early'].map(variable);
    const isDone = or(ge(t, to), hasFailed);
    const attempts = smaller(BLOCK_ATTEMPTS, sub(MOST_STEPS, mul(block, BLOCK_ATTEMPTS)));
    const blocks = floor(div(add(MOST_STEPS, BLOCK_ATTEMPTS - 1), BLOCK_ATTEMPTS));
    return [
      assign([leftEarly, 0]),
      loop(
        block,
        blocks,
        [
          exitWhenAll(isDone),
          loop(inBlock, attempts, [...attempt(to, isDone), ...(hooks.afterStep ?? []), exitWhenAll(isDone)]),
          dropNegligible(system.initial, y, [k, carry], precision),
          assign([y[0], select(hasCollapsed, Number.NaN, y[0])], [leftEarly, 1]),
          ...(hooks.afterBlock ?? []),
          assign([leftEarly, 0]),
        ],
        USUAL_BLOCKS,
      ),
      assign([exhausted, select(or(isDone, ne(leftEarly, 0)), exhausted, 1)]),
    ];
  }

  return {
    system,
    now: { time: t, states: y, slopes: k },
    before: { time: tBefore, states: yBefore, slopes: kBefore },
    start: (time) => [
      assign([t, time], ...each(y, system.initial), ...zeroed(carry)),
      assign(...each(k, f({ time: t, states: y })), [
        wanted,
        larger(mul(1e-4, LONGEST_STEP), mul(64 * epsilon, abs(t))),
      ]),
      assign([lastError, 0], [forced, 0], [exhausted, 0]),
    ],
    clear: (positions) => positions.map((i) => assign([y[i], 0], [carry[i], 0])),
    advance,
    isExhausted: ne(exhausted, 0),
  };
}

/** Within 0.01, which is plenty for choosing a step. */
function roughLog2(x: Expr): Expr {
  const fraction = sub(apply('mantissa', x), 1);
  return add(apply('exponent', x), mul(fraction, sub(4 / 3, mul(fraction, 1 / 3))));
}

function roughTwoToThe(x: Expr): Expr {
  const fraction = sub(x, floor(x));
  return mul(apply('twoToThe', floor(x)), add(1, mul(fraction, add(2 / 3, mul(fraction, 1 / 3)))));
}
