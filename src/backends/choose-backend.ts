import { MOST_STRAIGHT_SLOTS } from '../../kernels/compile/prepare.ts';
import type { Precision } from '../../kernels/program.ts';
import { OPERATIONS_PER_SECOND } from './cpu-kernel.ts';
import type { BackendName } from './kernel.ts';

export interface Speed {
  startSeconds: number;
  /** Of one thread, or of a whole GPU. */
  operationsPerSecond: number;
}

/** What `bench` has measured. */
export type Speeds = Partial<Record<`${BackendName} ${Precision}`, Speed>>;

export interface Demand {
  rows: number;
  operationsPerRow: number;
  threads: number;
  /** How many values the kernel holds, which sets the time to compile it. */
  slots?: number;
  /** The one asked for, if any. */
  precision?: Precision;
}

/** The GPU's figures are a guess, between an integrated and a discrete laptop chip. */
const NOMINAL: Record<BackendName, Speed> = {
  wasm: { startSeconds: 0, operationsPerSecond: OPERATIONS_PER_SECOND.wasm },
  native: { startSeconds: 0.15, operationsPerSecond: OPERATIONS_PER_SECOND.native },
  gpu: { startSeconds: 0.6, operationsPerSecond: 1e12 },
};
const COMPILE_SECONDS_PER_SLOT = 2e-4;
/** A GPU takes as long over a few rows as over this many. */
const ROWS_TO_FILL_GPU = 16_384;
/** Single precision, and the risk of running again in double, are not worth a smaller gain. */
const LEAST_GPU_GAIN = 1.5;

/** Whether the job is long enough to be worth compiling C for. */
export const prefersNative = ({ rows, operationsPerRow, slots = 0 }: Demand): boolean =>
  (rows * operationsPerRow) / NOMINAL.wasm.operationsPerSecond >
  NOMINAL.native.startSeconds + Math.min(slots, MOST_STRAIGHT_SLOTS.c) * COMPILE_SECONDS_PER_SLOT;

/** Whether a GPU would finish well before the best of the `rivals`, on all their threads. */
export function prefersGpu(demand: Demand, rivals: readonly BackendName[], measured: Speeds = {}): boolean {
  const { rows, operationsPerRow, threads, precision } = demand;
  function seconds(backend: BackendName): number {
    const isGpu = backend === 'gpu';
    const speed = measured[`${backend} ${isGpu ? 'f32' : (precision ?? 'f64')}`] ?? NOMINAL[backend];
    const rowsInTurn = isGpu ? Math.max(rows, ROWS_TO_FILL_GPU) : rows / threads;
    return speed.startSeconds + (rowsInTurn * operationsPerRow) / speed.operationsPerSecond;
  }
  return precision !== 'f64' && LEAST_GPU_GAIN * seconds('gpu') < Math.min(...rivals.map(seconds));
}
