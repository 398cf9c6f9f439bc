import { rowCost } from '../../kernels/compile/cost.ts';
import type { Listing } from '../../kernels/compile/listing.ts';
import type { Precision } from '../../kernels/program.ts';
import type { Chunk, Kernel, Runner } from './kernel.ts';

/** What a thread must know to call compiled code. */
export interface MemoryLayout {
  precision: Precision;
  /** Compiled code takes rows in multiples of this. */
  group: number;
  settings: string[];
  /** Values that follow the settings. */
  numbers?: number[];
}

/** Short enough to share out evenly and to stop promptly, long enough to hide the cost of a message. */
export const CHUNK_SECONDS = 0.02;
const MOST_CHUNK_ROWS = 1 << 14;

/** Nominal speeds of one core, for estimates only. */
export const OPERATIONS_PER_SECOND = { native: 6e10, wasm: 1e10 };

export function cpuKernel(
  job: { kind: 'native' | 'wasm'; layout: MemoryLayout },
  listing: Listing,
  device: string,
  runner: Runner,
): Kernel {
  const { group, precision } = job.layout;
  const costs = new WeakMap<Chunk['settings'], number>();
  const rowSeconds = (settings: Chunk['settings']): number => {
    if (!costs.has(settings)) costs.set(settings, rowCost(listing, settings) / OPERATIONS_PER_SECOND[job.kind]);
    return costs.get(settings) as number;
  };
  return {
    backend: job.kind,
    device,
    precision,
    listing,
    pace: (settings) => ({
      chunkRows: group * Math.ceil(Math.min(MOST_CHUNK_ROWS, CHUNK_SECONDS / rowSeconds(settings)) / group),
      inFlight: 4 * runner.threads,
    }),
    run: (chunk) => runner.run(job, chunk, Math.max(chunk.rows, group) * rowSeconds(chunk.settings)),
    close: async () => {},
  };
}

type Reals = Float32Array | Float64Array;

/** Memory for `stride` rows of inputs and outputs, and the call that fills the outputs. */
type Tile = (stride: number) => { inputs: Reals; outputs: Reals; call(): void };

const MOST_TILE_VALUES = 1 << 14;

/**
 * Runs a chunk in tiles that stay in the cache, padding the last with copies of the last row. They start small,
 * because WebAssembly changes to optimised code only between calls.
 */
export function runInTiles({ rows, inputs, outputs }: Chunk, group: number, tileOf: Tile): Float64Array {
  const result = new Float64Array(rows * outputs);
  const most = group * Math.ceil(MOST_TILE_VALUES / (inputs.length + outputs) / group);
  for (let start = 0, size = group; start < rows; start += size, size = Math.min(2 * size, most)) {
    const count = Math.min(size, rows - start);
    const stride = group * Math.ceil(count / group);
    const tile = tileOf(stride);
    for (const [i, column] of inputs.entries()) {
      tile.inputs.set(column.subarray(start, start + count), i * stride);
      tile.inputs.fill(column[start + count - 1], i * stride + count, (i + 1) * stride);
    }
    tile.call();
    for (let i = 0; i < outputs; i++) {
      if (count > group) result.set(tile.outputs.subarray(i * stride, i * stride + count), i * rows + start);
      else for (let row = 0; row < count; row++) result[i * rows + start + row] = tile.outputs[i * stride + row];
    }
  }
  return result;
}

export function settingValues(names: readonly string[], settings: Chunk['settings']): number[] {
  return names.map((name) => {
    const value = settings.get(name);
    if (value === undefined) throw new Error(`The kernel needs the setting "${name}"`);
    return value;
  });
}
