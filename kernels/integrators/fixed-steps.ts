import { abs, add, FALSE, lt, max, mul, select, sub, TRUE, variable } from '../expression/graph.ts';
import { FLOAT } from '../math/float.ts';
import type { Statement } from '../program.ts';
import { assign, loop } from '../program.ts';
import type { StepControl, Stepper } from './integrate.ts';
import type { Hooks } from './integrator.ts';
import type { Span } from './span.ts';
import { BLOCK_STEPS } from './span.ts';

/** How far inside a step a jump in time is judged, as a share of the step: well above rounding, and harmless. */
const INSET = 1e-7;

/** Equal steps, the same in every row. */
export function fixedSteps({ now, attempt, dropNegligible, precision }: Stepper): StepControl {
  function advance({ from, to, step: h, blocks, stepsInLastBlock }: Span, hooks: Hooks = {}): Statement[] {
    const [block, inBlock] = [variable('block index'), variable('step index')];
    // From the index, not by adding up steps, so that rounding does not build up.
    const next = add(from, mul(add(add(mul(block, BLOCK_STEPS), 1), inBlock), h));
    const inset = max(mul(INSET, h), mul(4 * FLOAT[precision].epsilon, max(abs(from), abs(to))));
    const steps = select(lt(block, sub(blocks, 1)), BLOCK_STEPS, stepsInLastBlock);
    const { statements, commit } = attempt(h, next, inset);
    return [
      loop(block, blocks, [
        loop(inBlock, steps, [...statements, assign(...commit(TRUE)), ...(hooks.afterStep ?? [])]),
        dropNegligible,
        ...(hooks.afterBlock ?? []),
      ]),
      assign([now.time, to]),
    ];
  }
  return { start: [], advance, isExhausted: FALSE, isUndefined: FALSE };
}
