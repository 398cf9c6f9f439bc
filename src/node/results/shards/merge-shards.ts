import { resolve } from 'node:path';
import type { Table } from 'apache-arrow';
import { type ColumnSummary, Tally } from '../../../analyses/sweep/tally.ts';
import { InputError } from '../../../model/errors.ts';
import { type Computation, type ResultMetadata, VERSION } from '../../../results/metadata.ts';
import { isCsvPath } from '../../../results/table-format.ts';
import type { Control } from '../../../run/control.ts';
import { accuracyWarnings, statusWarnings } from '../../../run/warnings.ts';
import { withResultFile } from '../file-source.ts';
import { type Destination, openWriter } from '../open-writer.ts';
import { describeShard, inShardOrder, type ShardFile } from './check-shards.ts';
import { jointComputation } from './joint-computation.ts';

export interface MergeResult extends Computation {
  name: string;
  rows: number;
  shards: number;
  seconds: number;
  columns: ColumnSummary[];
  table?: Table;
  warnings: string[];
}

export async function mergeShards(paths: readonly string[], out: Destination, control: Control): Promise<MergeResult> {
  const { signal, onProgress } = control;
  const started = performance.now();
  const shards = await readShards(paths, out, signal);
  const { computation, warnings } = jointComputation(shards);
  const first = await withResultFile(shards[0].file, async (reader) => reader);
  const { shard: _, parts: __, ...shared } = first.metadata as ResultMetadata;
  const metadata = { ...shared, version: VERSION, ...computation };
  const total = shards[shards.length - 1].shard.end;

  const tally = new Tally(first.columns, { start: 0, end: 0 });
  const writer = await openWriter(out, first.columns, metadata);
  let [done, table] = [0, undefined as Table | undefined];
  try {
    onProgress?.({ done, total });
    for (const shard of shards) {
      // One file is open at a time, since there may be more shards than a process may have open files.
      await withResultFile(shard.file, async (reader) => {
        if (JSON.stringify(describeShard(shard.file, reader)) !== JSON.stringify(shard)) {
          throw new InputError('it was replaced during the merge.', { file: shard.file });
        }
        for await (const batch of reader.batches()) {
          tally.add(done, batch);
          await writer.write(batch);
          done += batch[0].length;
          onProgress?.({ done, total });
          signal?.throwIfAborted();
        }
      });
    }
    table = await writer.finish(metadata);
  } catch (error) {
    await writer.abandon();
    throw error;
  }
  const columns = tally.summaries();
  return {
    name: metadata.model.name ?? 'Untitled model',
    rows: total,
    shards: shards.length,
    ...computation,
    seconds: (performance.now() - started) / 1000,
    columns,
    table,
    warnings: [...warnings, ...statusWarnings(columns.at(-1)?.counts ?? {}), ...accuracyWarnings(computation.accuracy)],
  };
}

async function readShards(paths: readonly string[], out: Destination, signal?: AbortSignal): Promise<ShardFile[]> {
  const files: ShardFile[] = [];
  for (const file of paths) {
    if (typeof out === 'string' && resolve(out) === resolve(file)) {
      throw new InputError('it is named both as a shard and as the output.', { file });
    }
    if (isCsvPath(file)) {
      const reason = 'a CSV file does not say which shard of which sweep it is.';
      throw new InputError(`${reason} Write shards as .arrow; the merged table may be .csv.`, { file });
    }
    files.push(await withResultFile(file, async (reader) => describeShard(file, reader)));
    signal?.throwIfAborted();
  }
  return inShardOrder(files);
}
