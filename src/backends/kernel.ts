import type { Settings } from '../../kernels/compile/cost.ts';
import type { Listing } from '../../kernels/compile/listing.ts';
import type { Precision } from '../../kernels/program.ts';

export const BACKENDS = ['gpu', 'native', 'wasm'] as const;
export type BackendName = (typeof BACKENDS)[number];

/** Some rows for a kernel to run. */
export interface Chunk {
  rows: number;
  /** A column for each of the program's inputs. */
  inputs: readonly Float64Array[];
  settings: Settings;
  /** How many columns the program stores. It must store every one. */
  outputs: number;
}

/** How a column of a grid repeats: each value fills `hold` rows, of which the first has `spent` behind it. */
export interface Repetition {
  hold: number;
  spent: number;
  /** The values start over after this many. */
  period: number;
}

/** Known for some input columns. It lets a GPU make a grid's values itself, from a short table. */
export const REPETITIONS: WeakMap<Float64Array, Repetition> = new WeakMap();

/** A program loaded on a back end. A row's outputs do not depend on which rows share its chunk. */
export interface Kernel {
  backend: BackendName;
  /** For people: the processor or adapter. */
  device: string;
  precision: Precision;
  listing: Listing;
  /** How many rows to put in a chunk, and how many chunks to keep in flight. */
  pace(settings: Settings): Pace;
  /** The output columns, one after the other. `columnsOf` splits them. */
  run(chunk: Chunk): Promise<Float64Array>;
  close(): Promise<void>;
}

export interface Pace {
  chunkRows: number;
  inFlight: number;
}

export function columnsOf(outputs: Float64Array, rows: number): Float64Array[] {
  return Array.from({ length: outputs.length / rows }, (_, i) => outputs.subarray(i * rows, (i + 1) * rows));
}

/** Loads a kernel's worth of work onto threads. The browser and Node each make their own. */
export interface Runner {
  readonly threads: number;
  /** `seconds` is a rough estimate, which decides whether threads are worth starting. */
  run<Result>(job: { kind: string }, task: unknown, seconds: number): Promise<Result>;
}
