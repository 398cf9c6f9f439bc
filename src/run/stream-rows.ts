import type { Pace } from '../backends/kernel.ts';
import type { ResumedWriter } from '../results/output.ts';
import type { Batch } from '../results/table.ts';
import type { Control } from './control.ts';
import { inOrder, type RowRange } from './in-order.ts';

/** Gives every column of any stretch of a table's rows. */
export interface RowComputer {
  pace: Pace;
  compute(start: number, rows: number): Promise<Batch>;
}

interface Watchers extends Control {
  /** Sees every row once and in order, whether it was saved earlier or computed now. */
  onBatch(start: number, batch: Batch): void;
}

/** Fills a writer with a range of rows, after any that a stopped run saved. Returns the seconds it took. */
export async function streamRows(
  { start, end }: RowRange,
  { pace, compute }: RowComputer,
  writer: ResumedWriter,
  { onBatch, onProgress, signal }: Watchers,
): Promise<number> {
  const started = performance.now();
  let done = 0;
  for await (const batch of writer.earlier ?? []) {
    onBatch(start + done, batch);
    done += batch[0].length;
    signal?.throwIfAborted();
  }
  const fixed = { total: end - start, ...(done > 0 && { resumed: done }) };
  onProgress?.({ done, ...fixed });
  for await (const { rows, result } of inOrder({ start: start + done, end }, pace, compute)) {
    onBatch(start + done, result);
    await writer.write(result);
    done += rows;
    onProgress?.({ done, ...fixed });
    signal?.throwIfAborted();
  }
  return (performance.now() - started) / 1000;
}
