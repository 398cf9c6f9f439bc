import { evaluate, variablesOf } from '../expression/traverse.ts';
import { type Instruction, instructionsOf, type Listing, type LoopInstruction } from './listing.ts';

export type Settings = ReadonlyMap<string, number>;

/** Roughly how many arithmetic operations one row takes. It sizes chunks and picks back ends; no result depends on it. */
export function rowCost(listing: Listing, settings: Settings): number {
  return costOf(instructionsOf(listing), settings);
}

export function costOf(instructions: readonly Instruction[], settings: Settings): number {
  let total = 0;
  for (const one of instructions) {
    if (one.kind === 'loop')
      total += Math.min(iterationsOf(one, settings), one.usualCount ?? Infinity) * costOf(one.body, settings);
    else if (one.kind !== 'compute' || one.op !== 'copy') total += 1;
  }
  return total;
}

/** An inner loop's count may depend on an outer counter; this gives it for the first iteration. */
export function iterationsOf({ countFormula }: LoopInstruction, settings: Settings): number {
  const values = new Map([...variablesOf([countFormula])].map((name) => [name, settings.get(name) ?? 0]));
  return evaluate([countFormula], values)[0];
}
