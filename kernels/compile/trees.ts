import type { Argument, Compute, Instruction, Slot } from './listing.ts';
import { isSlot, readsOf } from './listing.ts';

export type Straight = Compute | Extract<Instruction, { kind: 'store' }>;

/** Instructions whose inner values nothing else reads, with the one that they lead to last. */
type Tree = Straight[];

/** A run as trees of at most `size` instructions, by level. A tree is at a later level than all that it must follow. */
export function treesOf(run: readonly Straight[], size: number, isReadOnce: (slot: Slot) => boolean): Tree[][] {
  const trees = new Set<Tree>();
  const waiting = new Map<Argument, { tree: Tree; since: number }>();
  const copiedAt = new Map<Argument, number>();
  for (const [at, one] of run.entries()) {
    const parts = readsOf(one).flatMap((arg) => {
      const part = waiting.get(arg);
      // A tree cannot move past a copy that changes one of its operands.
      const isStale = part?.tree.flatMap(readsOf).some((slot) => (copiedAt.get(slot) ?? -1) > part.since);
      return part && !isStale ? [part.tree] : [];
    });
    const lengthOf = (): number => parts.reduce((sum, { length }) => sum + length, 1);
    while (lengthOf() > size) parts.splice(parts.indexOf(parts.reduce((a, b) => (b.length > a.length ? b : a))), 1);
    for (const part of parts) trees.delete(part);
    const tree = [...parts.flat(), one];
    trees.add(tree);
    if (one.kind !== 'compute') continue;
    if (one.op === 'copy') copiedAt.set(one.target, at);
    else if (isReadOnce(one.target)) waiting.set(one.target, { tree, since: at });
  }

  const levels: Tree[][] = [];
  const [written, read] = [new Map<Argument, number>(), new Map<Argument, number>()];
  for (const tree of trees) {
    const [root, operands] = [tree[tree.length - 1], tree.flatMap(readsOf).filter(isSlot)];
    const before = root.kind === 'compute' ? Math.max(written.get(root.target) ?? -1, read.get(root.target) ?? -1) : -1;
    const level = 1 + Math.max(before, ...operands.map((slot) => written.get(slot) ?? -1));
    for (const slot of operands) read.set(slot, Math.max(level, read.get(slot) ?? -1));
    if (root.kind === 'compute') written.set(root.target, level);
    levels[level] ??= [];
    levels[level].push(tree);
  }
  return levels;
}
