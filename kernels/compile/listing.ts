import type { Expr } from '../expression/graph.ts';
import type { Precision } from '../program.ts';

/** A program as numbered slots and simple instructions, in order. Targets only print it. */
export interface Listing {
  precision: Precision;
  slots: Slot[];
  inputs: Slot[];
  settings: Slot[];
  /** For the host, which looks their values up. */
  settingNames: string[];
  /** The slots that carry values from one stage, or one iteration of its loop, to the next. */
  registers: Slot[];
  /** All the tables, end to end. */
  table: number[];
  /** Each outermost loop ends a stage. The last stage has no loop. */
  stages: Stage[];
  /** Present once its straight runs have become loops over tables. */
  rolled?: Rolled;
}

/** A few instructions that recur, and how many entries of each table one turn takes. */
export interface Pattern {
  body: Instruction[];
  operands: number;
  numbers: number;
}

export interface Rolled {
  patterns: Pattern[];
  /** For each loop: its pattern, its turns, then each turn's cells as offsets in bytes. A run ends with the number of patterns. */
  operands: number[];
  numbers: number[];
  cells: number;
}

export interface Stage {
  start: Instruction[];
  /** What does not change within `loop`, computed from registers, inputs and settings alone. */
  hoisted: Instruction[];
  loop?: LoopInstruction;
}

export interface Slot {
  index: number;
  isCondition: boolean;
  /** The same in every row, so interleaved vectors share one copy. */
  isShared: boolean;
  /** In a rolled listing: a cell of memory, or the place in a pattern's row of tables that gives a cell or a number. */
  home?: { kind: 'cell' | 'operand' | 'number'; at: number };
}

/** A boolean is a constant condition. */
export type Argument = Slot | number | boolean;

type Arithmetic = 'add' | 'sub' | 'mul' | 'div' | 'neg' | 'abs' | 'sqrt' | 'floor';
type Logic = 'lt' | 'le' | 'eq' | 'ne' | 'and' | 'or' | 'not' | 'select';
/** c + a b, c - a b and a b - c, rounded once. */
type MultiplyAdd = 'addProduct' | 'subProduct' | 'productSub';
/** `a` if it is the smaller, or the larger, and otherwise `b`. */
type Extremum = 'smaller' | 'larger';
type BitTrick = 'twoToThe' | 'exponent' | 'mantissa' | 'opaque';
/** An `element` takes an index, and the constant position at which its table starts. */
export type Primitive = Arithmetic | Logic | MultiplyAdd | Extremum | BitTrick | 'element' | 'copy';

export interface Compute {
  kind: 'compute';
  target: Slot;
  op: Primitive;
  args: Argument[];
}

export interface LoopInstruction {
  kind: 'loop';
  counter: Slot;
  count: Argument;
  body: Instruction[];
  /** `count` in terms of the settings, for the host. */
  countFormula: Expr;
  usualCount?: number;
}

export type Instruction =
  | Compute
  | LoopInstruction
  /** Goes through a run of loops, from these places in the tables of a rolled listing. */
  | { kind: 'play'; operands: number; numbers: number }
  | { kind: 'store'; column: Argument; value: Argument }
  | { kind: 'whenAny'; condition: Argument; body: Instruction[] }
  | { kind: 'exitWhenAll'; condition: Argument };

export const isSlot = (value: Argument): value is Slot => typeof value === 'object';

export function readsOf(one: Instruction): Argument[] {
  if (one.kind === 'compute') return one.args;
  if (one.kind === 'play') return [];
  if (one.kind === 'store') return [one.column, one.value];
  return [one.kind === 'loop' ? one.count : one.condition];
}

export function instructionsOf({ stages }: Listing): Instruction[] {
  return stages.flatMap(({ start, hoisted, loop }) => [...start, ...hoisted, ...(loop ? [loop] : [])]);
}

/** Every instruction, nested ones included. */
export function flatten(instructions: readonly Instruction[], all: Instruction[] = []): Instruction[] {
  for (const one of instructions) {
    all.push(one);
    if ('body' in one) flatten(one.body, all);
  }
  return all;
}

/** The same listing with each block of instructions rewritten, inner ones first. */
export function mapBlocks(listing: Listing, rewrite: (block: Instruction[]) => Instruction[]): Listing {
  const inner = (block: Instruction[]): Instruction[] =>
    rewrite(block.map((one) => ('body' in one ? { ...one, body: inner(one.body) } : one)));
  const stages = listing.stages.map(({ start, hoisted, loop }) => ({
    start: inner(start),
    hoisted: inner(hoisted),
    loop: loop && { ...loop, body: inner(loop.body) },
  }));
  return { ...listing, stages };
}

/** How many instructions read each slot. */
export function usesIn(listing: Listing): Map<Argument, number> {
  const uses = new Map<Argument, number>();
  for (const one of flatten(instructionsOf(listing))) {
    for (const slot of readsOf(one)) if (isSlot(slot)) uses.set(slot, (uses.get(slot) ?? 0) + 1);
  }
  return uses;
}
