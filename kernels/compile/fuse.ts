import type { Argument, Compute, Instruction, Listing, Slot } from './listing.ts';
import { mapBlocks, usesIn } from './listing.ts';

/**
 * Merges products into the sums that use them, where that leaves no other use. Doing it here and not in a compiler
 * makes every way of printing a listing give the same bits.
 */
export function fuseProducts(listing: Listing): Listing {
  const uses = usesIn(listing);
  return mapBlocks(listing, (block) => {
    const products = new Map<Argument, { product: Compute; sums: [at: number, side: number][] }>();
    const open = new Set<Argument>();
    for (const [at, one] of block.entries()) {
      // Past either of these, a product's factors may have changed.
      if (one.kind !== 'compute' || one.op === 'copy') open.clear();
      else if (one.op === 'mul') {
        open.add(one.target);
        products.set(one.target, { product: one, sums: [] });
      } else if (one.op === 'add' || one.op === 'sub') {
        for (const [side, arg] of one.args.entries()) {
          if (open.has(arg) && (arg as Slot).isShared === one.target.isShared) products.get(arg)?.sums.push([at, side]);
        }
      }
    }
    const fused = [...block];
    const absorbed = new Set<Instruction>();
    // The later of two products is ready later, so it is the one to fuse.
    for (const { product, sums } of [...products.values()].reverse()) {
      const places = new Set(sums.map(([at]) => at));
      if (places.size !== uses.get(product.target) || sums.some(([at]) => fused[at] !== block[at])) continue;
      absorbed.add(product);
      for (const [at, side] of sums) {
        const sum = block[at] as Compute;
        const op = sum.op === 'add' ? 'addProduct' : side === 1 ? 'subProduct' : 'productSub';
        fused[at] = { ...sum, op, args: [...product.args, sum.args[1 - side]] };
      }
    }
    return fused.filter((one) => !absorbed.has(one));
  });
}

/** A choice of the smaller or the larger of the two values compared takes one instruction. The result is the same. */
export function fuseComparisons(listing: Listing): Listing {
  const uses = usesIn(listing);
  return mapBlocks(listing, (block) => {
    const open = new Map<Argument, Compute>();
    const absorbed = new Set<Instruction>();
    const fused = block.map((one): Instruction => {
      if (one.kind !== 'compute' || one.op === 'copy') open.clear();
      else if (one.op === 'lt' && uses.get(one.target) === 1) open.set(one.target, one);
      else if (one.op === 'select' && open.has(one.args[0])) {
        const [comparison, [, a, b]] = [open.get(one.args[0]) as Compute, one.args];
        const [low, high] = comparison.args;
        if (!(Object.is(low, a) && Object.is(high, b)) && !(Object.is(low, b) && Object.is(high, a))) return one;
        absorbed.add(comparison);
        return { ...one, op: low === a ? 'smaller' : 'larger', args: [a, b] };
      }
      return one;
    });
    return fused.filter((one) => !absorbed.has(one));
  });
}
