import type { Batch } from '../../results/table.ts';
import { inOrder, type RowRange } from '../../run/in-order.ts';
import { GOLDEN_RATIO } from '../../run/rows.ts';
import type { RowComputer } from '../../run/stream-rows.ts';

/** Threads start, and WebAssembly is optimised, during the first of these. */
const [WARMING_SECONDS, TIMED_SECONDS] = [0.3, 0.7];

/**
 * Computes chunks from all over a range for about a second, since rows may differ in cost, and scales the time up.
 * `consume` stands for writing them.
 */
export async function timeSample(
  { start, end }: RowRange,
  { pace, compute }: RowComputer,
  consume: (batch: Batch) => Promise<void>,
): Promise<{ seconds: number; rowsTimed: number }> {
  const total = end - start;
  const scattered = (offset: number, rows: number): Promise<Batch> =>
    compute(start + Math.floor((total - rows) * ((0.5 + (offset / pace.chunkRows) * GOLDEN_RATIO) % 1)), rows);
  const started = performance.now();
  const elapsed = (): number => (performance.now() - started) / 1000;
  let [done, warm] = [0, undefined as { at: number; done: number } | undefined];
  // Threads finish their chunks together, so only whole rounds of chunks give a true rate.
  const roundRows = pace.chunkRows * pace.inFlight;
  for await (const { rows, result } of inOrder({ start: 0, end: total }, pace, scattered)) {
    await consume(result);
    done += rows;
    if (done % roundRows !== 0) continue;
    if (!warm && elapsed() > WARMING_SECONDS) warm = { at: elapsed(), done };
    else if (warm && elapsed() > warm.at + TIMED_SECONDS) {
      const rowSeconds = (elapsed() - warm.at) / (done - warm.done);
      return { seconds: elapsed() + rowSeconds * (total - done), rowsTimed: done };
    }
  }
  return { seconds: elapsed(), rowsTimed: done };
}
