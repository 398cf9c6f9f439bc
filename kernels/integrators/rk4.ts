import { collectTerms } from '../compile/collect-terms.ts';
import { abs, add, div, type Expr, FALSE, lt, max, mul, select, sub, variable } from '../expression/graph.ts';
import { substitute, variablesOf } from '../expression/traverse.ts';
import { FLOAT } from '../math/float.ts';
import { assign, each, loop, type Precision, type Statement, zeroed } from '../program.ts';
import { SWITCH_TIME, withSwitchTime } from './forcing.ts';
import {
  type Hooks,
  type InitialValueProblem,
  type Integrator,
  movesIn,
  registersFor,
  valuesAt,
} from './integrator.ts';
import { accumulate, dropNegligible } from './rounding.ts';
import { BLOCK_STEPS, type Span } from './span.ts';
import { isLarge, type StageFormula, type StagePoint, takeStages } from './stages.ts';

/** The classical Runge-Kutta method, with a fixed step. */
export function rk4(system: InitialValueProblem, precision: Precision): Integrator {
  const moves = movesIn(system);
  const rates = collectTerms(withSwitchTime(system.rates), (name) => moves(name) || name === SWITCH_TIME.name);
  const cores = rates.map(({ core }) => core);
  const hasSwitch = variablesOf(cores).has(SWITCH_TIME.name);
  /** The rates, each without its constant scale, which `along` puts into the step instead. */
  const f = ({ time, states, switchTime = time }: StagePoint): Expr[] =>
    substitute(valuesAt(system, cores, { time, states }), new Map([[SWITCH_TIME.name, switchTime]]));
  const along = (length: Expr, k: Expr[]): Expr[] => k.map((slope, i) => mul(mul(length, rates[i].scale), slope));
  const scaledBack = (k: Expr[]): Expr[] => k.map((slope, i) => mul(rates[i].scale, slope));

  const [t, tBefore] = [variable('now time'), variable('before time')];
  const [y, k, carry, yBefore, kBefore] = ['now', 'slope', 'carry', 'before', 'slope before'].map((role) =>
    registersFor(system, role),
  );
  const plus = (changes: Expr[]): Expr[] => y.map((state, i) => add(state, changes[i]));

  function step(h: Expr, tNext: Expr, inset: Expr): Statement[] {
    const [half, tMiddle] = [div(h, 2), add(t, div(h, 2))];
    const stages: StageFormula[] = [
      () => ({ time: t, states: y, switchTime: add(t, inset) }),
      ([k1]) => ({ time: tMiddle, states: plus(along(half, k1)) }),
      ([, k2]) => ({ time: tMiddle, states: plus(along(half, k2)) }),
      ([, , k3]) => ({ time: tNext, states: plus(along(h, k3)), switchTime: sub(tNext, inset) }),
    ];
    // The last step ended with the slope here, which serves as k1 unless a jump in time lies between.
    const known = hasSwitch || isLarge(system) ? [] : [k];
    const { statements, slopes } = takeStages(system, f, known, stages.slice(known.length));
    const [k1, k2, k3, k4] = slopes;
    const weighted = y.map((_, i) => add(k1[i], mul(2, k2[i]), mul(2, k3[i]), k4[i]));
    const next = along(div(h, 6), weighted).map((change, i) => accumulate(y[i], change, carry[i], precision));
    const [yNext, carryNext] = [next.map((state) => state.sum), next.map((state) => state.carry)];
    const kNext = f({ time: tNext, states: yNext, switchTime: sub(tNext, inset) });
    return [
      ...statements,
      assign(
        ...each([...y, ...carry, ...k, t], [...yNext, ...carryNext, ...kNext, tNext]),
        ...each([...yBefore, ...kBefore, tBefore], [...y, ...k1, t]),
      ),
    ];
  }

  function advance({ from, to, step: h, blocks, stepsInLastBlock }: Span, hooks: Hooks = {}): Statement[] {
    const [block, inBlock] = [variable('block index'), variable('step index')];
    // From the index, not by adding up steps, so that rounding does not build up.
    const tNext = add(from, mul(add(add(mul(block, BLOCK_STEPS), 1), inBlock), h));
    const inset = max(mul(1e-7, h), mul(4 * FLOAT[precision].epsilon, max(abs(from), abs(to))));
    const steps = select(lt(block, sub(blocks, 1)), BLOCK_STEPS, stepsInLastBlock);
    return [
      loop(block, blocks, [
        loop(inBlock, steps, [...step(h, tNext, inset), ...(hooks.afterStep ?? [])]),
        dropNegligible(system.initial, y, [k, carry], precision),
        ...(hooks.afterBlock ?? []),
      ]),
      assign([t, to]),
    ];
  }

  return {
    system,
    now: { time: t, states: y, slopes: scaledBack(k) },
    before: { time: tBefore, states: yBefore, slopes: scaledBack(kBefore) },
    start: (time) => [
      assign([t, time], ...each(y, system.initial), ...zeroed(carry)),
      assign(...each(k, f({ time: t, states: y }))),
    ],
    clear: (positions) => positions.map((i) => assign([y[i], 0], [carry[i], 0])),
    advance,
    isExhausted: FALSE,
  };
}
