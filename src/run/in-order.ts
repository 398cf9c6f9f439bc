import type { Pace } from '../backends/kernel.ts';
import type { Batch } from '../results/table.ts';
import { joinBatches } from '../results/table.ts';

export interface RowRange {
  start: number;
  /** The first row after the range. */
  end: number;
}

/** Computes a range in chunks, several at a time, and yields them in order. Memory stays flat however long it is. */
export async function* inOrder<Result>(
  { start, end }: RowRange,
  { chunkRows, inFlight }: Pace,
  compute: (start: number, rows: number) => Promise<Result>,
): AsyncGenerator<{ start: number; rows: number; result: Result }> {
  const pending: { start: number; rows: number; result: Promise<Result> }[] = [];
  for (let next = start; next < end || pending.length > 0; ) {
    while (next < end && pending.length < inFlight) {
      const rows = Math.min(chunkRows, end - next);
      const result = compute(next, rows);
      // A failure is reported when its turn comes, or not at all if an earlier chunk has failed.
      result.catch(() => {});
      pending.push({ start: next, rows, result });
      next += rows;
    }
    const [head] = pending.splice(0, 1);
    yield { ...head, result: await head.result };
  }
}

/** Computes a batch of any length, in chunks. */
export async function inChunks(
  columns: Batch,
  rows: number,
  pace: Pace,
  compute: (columns: Batch, rows: number) => Promise<Batch>,
): Promise<Batch> {
  if (rows <= pace.chunkRows) return compute(columns, rows);
  const batches: Batch[] = [];
  const slice = (start: number, count: number): Promise<Batch> =>
    compute(
      columns.map((column) => column.slice(start, start + count)),
      count,
    );
  for await (const { result } of inOrder({ start: 0, end: rows }, pace, slice)) batches.push(result);
  return joinBatches(batches);
}
