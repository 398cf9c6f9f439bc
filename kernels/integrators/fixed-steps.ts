import type { Expr } from '../expression/graph.ts';
import { add, and, asNumber, eq, FALSE, ge, mul, ne, not, select, sub, TRUE, variable } from '../expression/graph.ts';
import type { Statement } from '../program.ts';
import { assign, assignedWhere, each, exitWhenAll, loop, whenAny } from '../program.ts';
import type { StepControl, Stepper } from './integrate.ts';
import type { Hooks } from './integrator.ts';
import { registersFor } from './integrator.ts';
import type { Jumps } from './jumps.ts';
import type { Span } from './span.ts';
import { BLOCK_STEPS } from './span.ts';

/** The most pieces that breakpoints and events may cut one step into. */
const MOST_PIECES = 1 << 14;

/**
 * Equal steps, the same in every row. A row that meets a breakpoint or an event takes that step again in pieces, so
 * that the other steps cost no more than in a model with none.
 */
export function fixedSteps({ now, row, jumps, attempt, dropNegligible }: Stepper): StepControl {
  const [block, inBlock, piece] = ['block index', 'step index', 'piece index'].map(variable);
  const [exhausted, again] = ['out of steps', 'step again'].map(variable);
  const isExhausted = jumps ? ne(exhausted, 0) : FALSE;

  function advance(span: Span, hooks: Required<Hooks>): Statement[] {
    const { from, to, step: h, blocks, stepsInLastBlock } = span;
    // From the index, not by adding up steps, so that rounding does not build up.
    const timeAfter = (steps: Expr): Expr => add(from, mul(add(add(mul(block, BLOCK_STEPS), 1), steps), h));
    const isLastBlock = ge(block, sub(blocks, 1));
    const steps = select(isLastBlock, stepsInLastBlock, BLOCK_STEPS);
    const end = timeAfter(inBlock);
    // Not from the row's own time, so that terms in the time alone are computed once for all rows, and ahead.
    const whole = attempt(h, end, timeAfter(sub(inBlock, 1)));

    const wholeStep = [...whole.statements, assign(...whole.commit(TRUE))];

    function inPieces({ limit, hasReached, hasPassed, mayMeet, locate, land, endless }: Jumps): Statement[] {
      const isSound = and(eq(endless, 0), not(isExhausted));
      const isOpen = and(not(hasReached(end)), isSound);
      const { statements, commit } = attempt(sub(limit(end), now.time), limit(end));
      const step = whenAny(isOpen, [...statements, assign(...commit(isOpen)), ...locate, ...hooks.afterStep]);
      // Without conditions to watch, the rows that need their start again are known beforehand, and only they keep it.
      const isForeseen = locate.length === 0;
      const met = isForeseen ? mayMeet(end, span) : ne(again, 0);
      const goesBack = and(hasPassed(end), isSound);
      const kept = isForeseen ? registersFor({ states: row.now }, 'kept for pieces') : row.before;
      return [
        ...(isForeseen ? [whenAny(met, [whenAny(hasPassed(end), [assign(...each(kept, row.now))])])] : []),
        ...wholeStep,
        assign([again, asNumber(mayMeet(end, span))]),
        whenAny(met, [whenAny(goesBack, [assign(...assignedWhere(goesBack, row.now, kept))])]),
        ...hooks.afterStep,
        whenAny(met, [
          loop(piece, MOST_PIECES, [step, ...land(hooks.afterStep), exitWhenAll(not(isOpen))], 1),
          assign([exhausted, select(isOpen, 1, exhausted)]),
        ]),
      ];
    }

    const step = jumps ? inPieces(jumps) : [...wholeStep, ...hooks.afterStep];
    return [
      loop(block, blocks, [loop(inBlock, steps, step), dropNegligible, ...hooks.afterBlock]),
      assign([now.time, to]),
    ];
  }
  return { start: [assign([exhausted, 0])], advance, isExhausted, isUndefined: FALSE };
}
