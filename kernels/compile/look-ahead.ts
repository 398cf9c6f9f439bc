import type { Argument, Compute, Instruction, LoopInstruction, Slot } from './listing.ts';
import { flatten, isSlot, readsOf } from './listing.ts';

/** Handing a value on costs about as much as this many operations. */
const OPERATIONS_PER_VALUE = 4;

export interface LookAhead {
  ahead: Compute[];
  /** The values of `ahead` that `rest` reads. */
  results: Slot[];
  rest: Instruction[];
}

/**
 * Splits off the work of a loop that depends on its counter alone, such as a seasonal term. That is the same in every
 * row, so a vector can hold it for several turns at once. Undefined where there is too little of it to pay.
 */
export function lookAhead({ body }: LoopInstruction): LookAhead | undefined {
  const changing = new Set<Argument>(flatten(body).flatMap((one) => (one.kind === 'compute' ? one.target : [])));
  const [ahead, rest] = [[] as Compute[], [] as Instruction[]];
  for (const one of body) {
    // A table is not read ahead, since turns past the last may lie outside it.
    const isArithmetic = one.kind === 'compute' && one.op !== 'copy' && one.op !== 'element';
    if (isArithmetic && one.target.isShared && !one.args.some((arg) => changing.has(arg))) {
      ahead.push(one);
      changing.delete(one.target);
    } else rest.push(one);
  }
  const read = new Set(flatten(rest).flatMap(readsOf).filter(isSlot));
  const results = ahead.map(({ target }) => target).filter((slot) => read.has(slot));
  return ahead.length > OPERATIONS_PER_VALUE * (results.length + 1) ? { ahead, results, rest } : undefined;
}
