import type { Argument, Compute, Instruction, Listing, Primitive, Slot } from './listing.ts';
import { flatten, instructionsOf, isSlot } from './listing.ts';

/** An instruction, and which of the interleaved vectors a computation is for. */
export type InterleavedStep = { instruction: Instruction; copy: number };

/** Copies of more code than this would cost more in compiling than they save. */
const MOST_INSTRUCTIONS = 3000;
// The rest were fitted to timings of the bundled models. A product and its sum count as two operations of two cycles.
const CYCLES: Partial<Record<Primitive, number>> = { div: 14, sqrt: 18, copy: 0, opaque: 0 };
const OPERATIONS_PER_CYCLE = 6.5;
const MOST_OVERCOMMIT = 5;
/** Past this depth, one more vector is not worth any spilling. */
const ENOUGH_DEPTH = 3;
const MOST_DEPTH = 4;
/** One vector's instructions before the next vector's: few enough for the processor to overlap, yet saving registers. */
const RUN_LENGTH = 40;

/** Repeats each computation for `depth` independent vectors, so that the processor has work while one waits. */
export function interleave(instructions: readonly Instruction[], depth: number): InterleavedStep[] {
  const steps: InterleavedStep[] = [];
  let run: Compute[] = [];
  const flush = (): void => {
    for (let copy = 0; copy < depth; copy++) {
      for (const instruction of run) if (copy === 0 || !instruction.target.isShared) steps.push({ instruction, copy });
    }
    run = [];
  };
  for (const instruction of instructions) {
    // A copy may overwrite a shared register that the other vectors have yet to read.
    const standsAlone = instruction.kind !== 'compute' || instruction.op === 'copy';
    if (standsAlone || run.length >= RUN_LENGTH) flush();
    if (instruction.kind === 'compute') run.push(instruction);
    else steps.push({ instruction, copy: 0 });
    if (standsAlone) flush();
  }
  flush();
  return steps;
}

/**
 * How many vectors to compute side by side: enough to keep the processor busy while the longest chain of the main
 * loop runs, but not so many that values spend their time being spilled from `vectorRegisters`.
 */
export function interleaveDepth(listing: Listing, vectorRegisters: number): number {
  const bodies = flatten(instructionsOf(listing)).flatMap((one) => (one.kind === 'loop' ? [one.body] : []));
  const isPerRow = (one: Instruction): one is Compute => one.kind === 'compute' && !one.target.isShared;
  const computations = bodies.map((body) => body.filter(isPerRow));
  // The step has the longest chain. The tidying between blocks may have more instructions.
  const main = computations.reduce((a, b) => (chainCycles(b) >= chainCycles(a) ? b : a), []);
  if (main.length === 0) return 1;
  const busy = Math.round((OPERATIONS_PER_CYCLE * chainCycles(main)) / main.length);
  const inRegisters = vectorRegisters / registerPressure(main);
  const affordable = inRegisters >= ENOUGH_DEPTH ? inRegisters : MOST_OVERCOMMIT * inRegisters;
  const fitting = Math.floor(Math.min(affordable, MOST_INSTRUCTIONS / listing.slots.length));
  return Math.max(1, Math.min(MOST_DEPTH, busy, fitting));
}

function chainCycles(body: readonly Compute[]): number {
  const ready = new Map<Argument, number>();
  let longest = 0;
  for (const { target, op, args } of body) {
    const start = Math.max(...args.map((arg) => ready.get(arg) ?? 0));
    ready.set(target, start + (CYCLES[op] ?? 2));
    longest = Math.max(longest, ready.get(target) as number);
  }
  return longest;
}

/** Values that the loop only reads are not counted: instructions take those straight from memory. */
function registerPressure(body: readonly Compute[]): number {
  const written = new Set(body.map(({ target }) => target));
  const live = new Set<Slot>();
  let peak = 0;
  // Twice, so that values carried round the loop are live at its end.
  for (const { target, args } of [...body, ...body].reverse()) {
    live.delete(target);
    for (const arg of args) if (isSlot(arg) && written.has(arg)) live.add(arg);
    peak = Math.max(peak, live.size);
  }
  return peak;
}
