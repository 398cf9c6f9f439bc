import type { Table } from 'apache-arrow';
import type { ResultMetadata } from './metadata.ts';
import { type Batch, joinBatches } from './table.ts';

/** Takes a table a batch at a time. Exactly one of `finish` and `abandon` ends it. */
export interface TableWriter {
  write(batch: Batch): Promise<void>;
  /** Returns the table if it was kept in memory. */
  finish(metadata: ResultMetadata): Promise<Table | undefined>;
  /** Leaves any earlier result as it was. */
  abandon(): Promise<void>;
}

const BATCH_VALUES = 1 << 18;
const BATCH_SECONDS = 1;

/** Gathers small batches into ones that readers handle well, but holds none back for long. */
export function inLargerBatches<Writer extends TableWriter>(writer: Writer): Writer {
  let [held, values, since] = [[] as Batch[], 0, performance.now()];
  async function flush(): Promise<void> {
    const batches = held;
    [held, values, since] = [[], 0, performance.now()];
    if (batches.length > 0) await writer.write(joinBatches(batches));
  }
  return {
    ...writer,
    async write(batch) {
      if (batch[0].length === 0) return;
      held.push(batch);
      values += batch.length * batch[0].length;
      if (values >= BATCH_VALUES || performance.now() - since > 1000 * BATCH_SECONDS) await flush();
    },
    async finish(metadata) {
      await flush();
      return writer.finish(metadata);
    },
    async abandon() {
      // A writer that can be resumed keeps these too. Whatever stopped the job matters more than a failure here.
      await flush().catch(() => {});
      return writer.abandon();
    },
  };
}
