import type { Argument, Compute, Instruction, Listing } from './listing.ts';
import { flatten, instructionsOf, isSlot, readsOf } from './listing.ts';

/** Merges each product that only one sum uses into that sum, for a target whose compiler will not. */
export function fuseProducts(listing: Listing): Listing {
  const uses = new Map<Argument, number>();
  for (const slot of flatten(instructionsOf(listing)).flatMap(readsOf).filter(isSlot))
    uses.set(slot, (uses.get(slot) ?? 0) + 1);

  function fuse(instructions: readonly Instruction[]): Instruction[] {
    const products = new Map<Argument, Compute>();
    const absorbed = new Set<Instruction>();
    const fused = instructions.map((one): Instruction => {
      // Past either of these, a product's factors may have changed.
      if (one.kind !== 'compute' || one.op === 'copy') products.clear();
      if (one.kind !== 'compute') return 'body' in one ? { ...one, body: fuse(one.body) } : one;
      if (one.op === 'mul' && uses.get(one.target) === 1) products.set(one.target, one);
      const sides = one.op === 'add' ? [1, 0] : one.op === 'sub' ? [1] : [];
      const side = sides.find((position) => products.get(one.args[position])?.target.isShared === one.target.isShared);
      if (side === undefined) return one;
      const product = products.get(one.args[side]) as Compute;
      absorbed.add(product);
      const op = one.op === 'add' ? 'addProduct' : 'subProduct';
      return { ...one, op, args: [...product.args, one.args[1 - side]] };
    });
    return fused.filter((one) => !absorbed.has(one));
  }

  const stages = listing.stages.map(({ start, hoisted, loop }) => ({
    start: fuse(start),
    hoisted: fuse(hoisted),
    loop: loop && { ...loop, body: fuse(loop.body) },
  }));
  return { ...listing, stages };
}
