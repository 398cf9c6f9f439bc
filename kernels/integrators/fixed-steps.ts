import type { Expr } from '../expression/graph.ts';
import { add, and, FALSE, ge, mul, ne, not, or, select, sub, TRUE, variable } from '../expression/graph.ts';
import type { Statement } from '../program.ts';
import { assign, exitWhenAll, loop } from '../program.ts';
import type { StepControl, Stepper } from './integrate.ts';
import type { Hooks } from './integrator.ts';
import type { Jumps } from './jumps.ts';
import type { Span } from './span.ts';
import { BLOCK_STEPS } from './span.ts';

/** The most pieces that breakpoints and events may cut one step into. */
const MOST_PIECES = 1 << 14;

/** Equal steps, the same in every row. Each row cuts them where it has a breakpoint or an event. */
export function fixedSteps({ now, jumps, attempt, dropNegligible }: Stepper): StepControl {
  const [block, inBlock, piece, exhausted] = ['block index', 'step index', 'piece index', 'out of steps'].map(variable);
  const isExhausted = jumps ? ne(exhausted, 0) : FALSE;

  function advance({ from, to, step: h, blocks, stepsInLastBlock }: Span, hooks: Required<Hooks>): Statement[] {
    // From the index, not by adding up steps, so that rounding does not build up.
    const timeAfter = (steps: Expr): Expr => add(from, mul(add(add(mul(block, BLOCK_STEPS), 1), steps), h));
    const isLastBlock = ge(block, sub(blocks, 1));
    const steps = select(isLastBlock, stepsInLastBlock, BLOCK_STEPS);

    function inPieces({ limit, hasReached, afterStep, endless }: Jumps): Statement[] {
      const endOf = (index: Expr): Expr => select(and(isLastBlock, ge(index, sub(steps, 1))), to, timeAfter(index));
      const isDone = (index: Expr): Expr => or(hasReached(endOf(index)), ne(endless, 0), isExhausted);
      const next = limit(endOf(inBlock));
      const { statements, commit } = attempt(sub(next, now.time), next);
      const body = [...statements, assign(...commit(not(isDone(inBlock)))), ...afterStep(hooks.afterStep)];
      return [
        loop(inBlock, steps, [loop(piece, MOST_PIECES, [...body, exitWhenAll(isDone(inBlock))], 1)]),
        assign([exhausted, select(isDone(sub(steps, 1)), exhausted, 1)]),
      ];
    }

    function whole(): Statement[] {
      const { statements, commit } = attempt(h, timeAfter(inBlock));
      return [loop(inBlock, steps, [...statements, assign(...commit(TRUE)), ...hooks.afterStep])];
    }

    return [
      loop(block, blocks, [...(jumps ? inPieces(jumps) : whole()), dropNegligible, ...hooks.afterBlock]),
      assign([now.time, to]),
    ];
  }
  return { start: [assign([exhausted, 0])], advance, isExhausted, isUndefined: FALSE };
}
