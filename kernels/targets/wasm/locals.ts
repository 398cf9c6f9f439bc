import { flatten, instructionsOf, isSlot, type Listing, readsOf, type Slot } from '../../compile/listing.ts';

/**
 * Gives each slot a number, reusing those of short-lived slots, because a function may have only 50,000 locals.
 * A number is reused only within a straight run of computations, and only by a slot of the same kind.
 */
export function numberSlots(listing: Listing): { numbers: Map<Slot, number>; count: number } {
  const definedAt = new Map<Slot, number>();
  const lastUse = new Map<Slot, number>();
  const longLived = new Set([...listing.inputs, ...listing.settings, ...listing.registers]);
  const instructions = flatten(instructionsOf(listing));
  let runStart = 0;
  for (const [position, one] of instructions.entries()) {
    for (const slot of readsOf(one).filter(isSlot)) {
      lastUse.set(slot, position);
      if (one.kind !== 'compute' || slot.isShared || (definedAt.get(slot) ?? -1) < runStart) longLived.add(slot);
    }
    if (one.kind === 'compute') definedAt.set(one.target, position);
    else runStart = position + 1;
  }
  const numbers = new Map([...longLived].map((slot, number) => [slot, number]));
  let count = numbers.size;
  const free: number[] = [];
  for (const [position, one] of instructions.entries()) {
    if (one.kind !== 'compute') continue;
    if (!numbers.has(one.target)) numbers.set(one.target, (one.target.isShared ? undefined : free.pop()) ?? count++);
    for (const slot of new Set(one.args.filter(isSlot))) {
      if (!longLived.has(slot) && lastUse.get(slot) === position) free.push(numbers.get(slot) as number);
    }
  }
  return { numbers, count };
}
