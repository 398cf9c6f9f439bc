import type { ResultReader } from '../../results/read-result.ts';
import type { Batch } from '../../results/table.ts';
import type { Control } from '../../run/control.ts';
import { type Dataset, outcomeOf } from './dataset.ts';

const PAUSE_MS = 100;

/** Hands `visit` the named columns a batch at a time, with a flag on each row that failed, and counts the failures. */
export async function scan(
  reader: ResultReader,
  names: readonly string[],
  { signal, onProgress }: Control,
  visit: (batch: Batch, firstRow: number, hasFailed: Uint8Array) => void,
): Promise<Dataset['failures']> {
  const outcome = outcomeOf(reader);
  const wanted = outcome && !names.includes(outcome.column.name) ? [...names, outcome.column.name] : names;
  const columns = wanted.map((name) => reader.columns.findIndex((column) => column.name === name));
  const counts = outcome?.isFailure.map(() => 0) ?? [];
  let [done, paused] = [0, performance.now()];
  onProgress?.({ done, total: reader.rows });
  for await (const batch of reader.batches({ columns })) {
    const hasFailed = new Uint8Array(batch[0].length);
    if (outcome) flagFailures(batch[wanted.indexOf(outcome.column.name)], outcome.isFailure, hasFailed, counts);
    visit(batch, done, hasFailed);
    done += hasFailed.length;
    onProgress?.({ done, total: reader.rows });
    if (signal && performance.now() - paused > PAUSE_MS) {
      // Reading a file never waits, so without this Ctrl-C would not be heard.
      await new Promise((resolve) => setTimeout(resolve));
      paused = performance.now();
    }
    signal?.throwIfAborted();
  }
  const labels = outcome?.column.categories ?? [];
  return counts.flatMap((rows, i): Dataset['failures'] => (rows > 0 ? [[labels[i], rows]] : []));
}

function flagFailures(codes: Float64Array, isFailure: boolean[], flags: Uint8Array, counts: number[]): void {
  for (let row = 0; row < codes.length; row++) {
    if (!(codes[row] >= 0 && isFailure[codes[row] | 0])) continue;
    flags[row] = 1;
    counts[codes[row] | 0]++;
  }
}

/** The first `count` of `rows` are kept, each at its entry in `places`. */
export type RowChoice = { rows: Int32Array; places: Int32Array; count: number };

export function copyRows(from: Float64Array, to: Float64Array, { rows, places, count }: RowChoice): void {
  for (let i = 0; i < count; i++) to[places[i]] = from[rows[i]];
}
