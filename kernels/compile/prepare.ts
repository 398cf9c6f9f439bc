import { fuseComparisons, fuseProducts } from './fuse.ts';
import { interleaveDepth } from './interleave.ts';
import type { Argument, Listing, Slot } from './listing.ts';
import { mapBlocks } from './listing.ts';
import { CELL_BYTES, roll } from './roll.ts';

/** Above this many slots, straight code is slow to compile, and loops over tables take its place. */
export const MOST_STRAIGHT_SLOTS = { c: 6000, wasm: 30_000 };

/** A listing as a CPU target prints it, and how many vectors to interleave. */
export function forCpu(
  plain: Listing,
  vectors: { bytes: number; registers: number },
  canFuse: boolean,
  mostStraight = MOST_STRAIGHT_SLOTS.c,
): { listing: Listing; depth: number } {
  const listing = fuseComparisons(canFuse ? fuseProducts(plain) : plain);
  if (plain.slots.length > mostStraight) return { listing: roll(listing), depth: CELL_BYTES / vectors.bytes };
  return { listing, depth: interleaveDepth(plain, vectors.registers) };
}

/** Numbers such as these come from a method, not from a model. */
const isStructural = (value: number): boolean =>
  !Number.isFinite(value) || (Math.abs(value) <= 8 && Number.isInteger(2 * value));

/**
 * Turns the numbers of a listing into settings that follow its own, so that its code stays the same, and is found in
 * the cache, when a parameter changes. Those of a rolled listing are its table of numbers.
 */
export function withNumbersAsSettings(listing: Listing): { listing: Listing; numbers: number[] } {
  if (listing.rolled) return { listing, numbers: listing.rolled.numbers };
  const slots = new Map<number, Slot>();
  const lifted = (value: Argument): Argument => {
    if (typeof value !== 'number' || isStructural(value)) return value;
    if (!slots.has(value))
      slots.set(value, { index: listing.slots.length + slots.size, isCondition: false, isShared: true });
    return slots.get(value) as Slot;
  };
  const rewritten = mapBlocks(listing, (block) =>
    block.map((one) => (one.kind === 'compute' && one.op !== 'element' ? { ...one, args: one.args.map(lifted) } : one)),
  );
  const added = [...slots.values()];
  return {
    listing: { ...rewritten, slots: [...listing.slots, ...added], settings: [...listing.settings, ...added] },
    numbers: [...slots.keys()],
  };
}
