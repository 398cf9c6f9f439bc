import { type Compute, flatten, type Instruction, instructionsOf, isSlot, type Listing, type Slot } from './listing.ts';

/** An instruction, and which of the interleaved vectors a computation is for. */
export type Step = { instruction: Instruction; copy: number };

/** Copies of more code than this would cost more in compiling than they save. */
const MOST_INSTRUCTIONS = 3000;

const RUN = Number(process.env.RUN ?? 1);

/** Repeats each computation for `depth` independent vectors, so that the processor has work while one waits. */
export function interleave(instructions: readonly Instruction[], depth: number): Step[] {
  const steps: Step[] = [];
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
    if (standsAlone || run.length >= RUN) flush();
    if (instruction.kind === 'compute') run.push(instruction);
    else steps.push({ instruction, copy: 0 });
    if (standsAlone) flush();
  }
  flush();
  return steps;
}

/** As many vectors as the processor's registers can hold at the busiest point of the longest inner loop. */
export function interleaveDepth(listing: Listing, vectorRegisters: number): number {
  if (process.env.DEPTH) return Number(process.env.DEPTH);
  const bodies = flatten(instructionsOf(listing)).flatMap((one) => (one.kind === 'loop' ? [one.body] : []));
  const busiest = bodies.reduce((a, b) => (b.length >= a.length ? b : a), []);
  const pressure = peakAlive(busiest.filter((one) => one.kind === 'compute'));
  const fitting = Math.floor(MOST_INSTRUCTIONS / Math.max(1, listing.slots.length));
  return pressure === 0 ? 1 : Math.max(1, Math.min(4, fitting, Math.round((1.5 * vectorRegisters) / pressure)));
}

/** Values that the loop only reads are not counted: instructions take those straight from memory. */
function peakAlive(body: readonly Compute[]): number {
  const written = new Set(body.map(({ target }) => target).filter((slot) => !slot.isShared));
  const alive = new Set<Slot>();
  let peak = 0;
  // Twice, so that values carried round the loop are alive at its end.
  for (const { target, args } of [...body, ...body].reverse()) {
    alive.delete(target);
    for (const arg of args) if (isSlot(arg) && written.has(arg)) alive.add(arg);
    peak = Math.max(peak, alive.size);
  }
  return peak;
}
