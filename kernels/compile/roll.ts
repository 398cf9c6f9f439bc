import { groupBy } from '../group-by.ts';
import type { Argument, Instruction, Listing, Pattern, Rolled, Slot } from './listing.ts';
import { isSlot, mapBlocks, readsOf, usesIn } from './listing.ts';
import { type Straight, treesOf } from './trees.ts';

/** One turn of a loop: its pattern, which `key` identifies, and its row of the tables. */
interface Turn {
  body: readonly Straight[];
  key: string;
  operands: Slot[];
  numbers: number[];
  pattern: Pattern;
}

/** Interleaved vectors fill this many bytes in a rolled listing, which shares the cost of reading its tables. */
export const CELL_BYTES = 64;
/** Patterns are as large as keeps all their instructions within `MOST_PRINTED`. */
const PATTERN_SIZES = [16, 6, 2];
const MOST_PRINTED = 1500;
const JAMMED_TURNS = 8;

/**
 * Loop rerolling. Each straight run is cut into small trees, and trees of one pattern that do not depend on each other
 * become one loop over a table of their operands, which live in memory. A model of a thousand states then prints no
 * more code than one of ten, however it was written, and gives the same bits as its straight form.
 */
export function roll(listing: Listing): Listing {
  let result = listing;
  for (const size of PATTERN_SIZES) {
    result = rollInto(listing, size);
    if ((result.rolled as Rolled).patterns.reduce((sum, { body }) => sum + body.length, 0) <= MOST_PRINTED) break;
  }
  return result;
}

function rollInto(listing: Listing, size: number): Listing {
  const uses = usesIn(listing);
  const rolled: Rolled = { patterns: [], operands: [], numbers: [], cells: 0 };
  const [known, cells, free, ends] = [
    new Map<string, number>(),
    new Map<Slot, number>(),
    [] as number[],
    [] as number[],
  ];
  const lasting = new Set([...listing.inputs, ...listing.settings, ...listing.registers]);
  const cellOf = (slot: Slot): number =>
    cells.get(slot) ?? (cells.set(slot, CELL_BYTES * rolled.cells++).get(slot) as number);
  const housed = <T extends Argument>(value: T): T =>
    (isSlot(value) ? { ...(value as Slot), isShared: false, home: { kind: 'cell', at: cellOf(value) } } : value) as T;

  function play(run: Straight[]): Instruction {
    const start = { kind: 'play', operands: rolled.operands.length, numbers: rolled.numbers.length } as const;
    const [reads, spent] = [new Map<Argument, number>(), new Map<Argument, number>()];
    for (const slot of run.flatMap(readsOf)) reads.set(slot, (reads.get(slot) ?? 0) + 1);
    const made = new Set<Argument>(run.flatMap((one) => (one.kind === 'compute' ? one.target : [])));
    const isPassing = (slot: Slot): boolean =>
      made.has(slot) && !lasting.has(slot) && reads.get(slot) === uses.get(slot);

    const levels = treesOf(run, size, (slot) => uses.get(slot) === 1 && !lasting.has(slot));
    const loops = levels.flatMap((trees) => byPattern(trees.map((tree) => turnOf([tree])))).flatMap(jammed);
    for (const turns of loops) {
      const [{ key, pattern }] = turns;
      if (!known.has(key)) known.set(key, rolled.patterns.push(pattern) - 1);
      rolled.operands.push(known.get(key) as number, turns.length);
      for (const { operands, numbers, body } of turns) {
        for (const slot of operands)
          if (!cells.has(slot) && isPassing(slot) && free.length > 0) cells.set(slot, free.pop() as number);
        rolled.operands.push(...operands.map(cellOf));
        rolled.numbers.push(...numbers);
        for (const slot of body.flatMap(readsOf).filter(isSlot)) {
          if (!cells.has(slot) || !isPassing(slot)) continue;
          spent.set(slot, (spent.get(slot) ?? 0) + 1);
          if (spent.get(slot) === reads.get(slot)) free.push(cells.get(slot) as number);
        }
      }
    }
    ends.push(rolled.operands.push(0) - 1);
    return start;
  }

  const result = mapBlocks(listing, (block) => {
    const [rewritten, run] = [[] as Instruction[], [] as Straight[]];
    for (const one of [...block, undefined]) {
      if (one?.kind === 'compute' || one?.kind === 'store') run.push(one);
      else {
        if (run.length > 0) rewritten.push(play(run.splice(0)));
        if (one?.kind === 'loop') rewritten.push({ ...one, counter: housed(one.counter), count: housed(one.count) });
        else if (one && one.kind !== 'play') rewritten.push({ ...one, condition: housed(one.condition) });
      }
    }
    return rewritten;
  });
  const stages = result.stages.map(({ loop, ...stage }) => ({
    ...stage,
    loop: loop && { ...loop, counter: housed(loop.counter), count: housed(loop.count) },
  }));
  const [inputs, settings] = [listing.inputs, listing.settings].map((slots) => slots.map(housed));
  for (const end of ends) rolled.operands[end] = rolled.patterns.length;
  return { ...result, stages, inputs, settings, slots: [], registers: [], rolled };
}

const byPattern = (turns: readonly Turn[]): Turn[][] => [...groupBy(turns, ({ key }) => key).values()];

/**
 * Unroll and jam (Callahan, Carr and Kennedy 1990). Turns that read mostly the same cells, as the rows of a contact
 * matrix do, run side by side, so that each cell is loaded once for all of them and their sums overlap.
 */
function jammed(turns: Turn[]): Turn[][] {
  if (turns.length < JAMMED_TURNS) return [turns];
  const readers = new Map<Slot, number>();
  for (const { operands } of turns) for (const slot of operands) readers.set(slot, (readers.get(slot) ?? 0) + 1);
  const commonOf = ({ operands }: Turn): string => {
    const common = operands.map((slot) => ((readers.get(slot) as number) >= JAMMED_TURNS ? slot.index : -1));
    return 2 * common.filter((index) => index >= 0).length > operands.length ? common.join() : '';
  };
  const merged = [...groupBy(turns, commonOf)].flatMap(([common, alike]) => {
    const count = common ? Math.floor(alike.length / JAMMED_TURNS) : 0;
    const together = Array.from({ length: count }, () => turnOf(alike.splice(0, JAMMED_TURNS).map(({ body }) => body)));
    return [...together, ...alike];
  });
  return byPattern(merged);
}

/** Trees of one shape, taken an instruction of each at a time. */
function turnOf(trees: readonly (readonly Straight[])[]): Turn {
  const body = trees[0].flatMap((_, at) => trees.map((tree) => tree[at]));
  const [operands, numbers, places] = [[] as Slot[], [] as number[], new Map<Slot, Slot>()];
  const own = (isCondition: boolean, home?: Slot['home']): Slot => ({
    index: places.size,
    isCondition,
    isShared: false,
    home,
  });
  function place(value: Argument): Argument {
    if (typeof value === 'number') return own(false, { kind: 'number', at: numbers.push(value) - 1 });
    if (isSlot(value) && !places.has(value))
      places.set(value, own(value.isCondition, { kind: 'operand', at: operands.push(value) - 1 }));
    return isSlot(value) ? (places.get(value) as Slot) : value;
  }
  const placed = body.map((one, at): Straight => {
    if (one.kind === 'store') return { ...one, column: place(one.column), value: place(one.value) };
    const args = one.args.map((arg, k) => (one.op === 'element' && k === 1 ? arg : place(arg)));
    if (at < body.length - trees.length) places.set(one.target, { ...own(one.target.isCondition), index: at });
    return { ...one, args, target: place(one.target) as Slot };
  });
  const nameOf = (value: Argument): string =>
    isSlot(value)
      ? `${value.home?.kind[0] ?? ''}${value.home?.at ?? value.index}${value.isCondition ? '?' : ''}`
      : `=${value}`;
  const key = placed
    .map(
      (one) =>
        `${one.kind === 'compute' ? `${nameOf(one.target)}${one.op}` : ''} ${readsOf(one).map(nameOf).join(' ')}`,
    )
    .join();
  return {
    body,
    key,
    operands,
    numbers,
    pattern: { body: placed, operands: operands.length, numbers: numbers.length },
  };
}
