import type { Table } from 'apache-arrow';
import { InputError } from '../model/errors.ts';
import { suggest } from '../model/suggest.ts';
import { withResultFile } from '../node/results/file-source.ts';
import type { ResultMetadata } from '../results/metadata.ts';
import { bytesSource, openResult, type ResultReader, type Selection } from '../results/read-result.ts';
import type { Batch } from '../results/table.ts';
import type { StudyOptions } from './options.ts';

export interface ReadResultOptions extends Pick<StudyOptions, 'signal' | 'onProgress'>, Omit<Selection, 'columns'> {
  /** By name. The default is all. */
  columns?: readonly string[];
}

export interface ResultTable {
  /** Absent if episweep did not write the file. */
  metadata?: ResultMetadata;
  /** In the whole file. */
  rows: number;
  table: Table;
}

/** Reads a result file, or some of its rows and columns, into memory. */
export async function readResult(file: string | Uint8Array, options: ReadResultOptions = {}): Promise<ResultTable> {
  if (typeof file === 'string') return withResultFile(file, (reader) => read(reader, options));
  return read(await openResult(bytesSource(file)), options);
}

async function read(reader: ResultReader, options: ReadResultOptions): Promise<ResultTable> {
  const { metadata, rows } = reader;
  const { start = 0, end = Math.max(start, rows), signal, onProgress } = options;
  if (!Number.isInteger(start) || !Number.isInteger(end) || start < 0 || end < start) {
    throw new InputError(`"start" and "end" must be whole numbers with 0 <= start <= end, not ${start} and ${end}.`);
  }
  const names = reader.columns.map(({ name }) => name);
  if (options.columns?.length === 0) throw new InputError('"columns" is empty. Leave it out to read them all.');
  const columns = options.columns?.map((name) => {
    if (!names.includes(name)) throw new InputError(`there is no column "${name}".${suggest(name, names)}`);
    return names.indexOf(name);
  });
  const batches: Batch[] = [];
  let done = 0;
  for await (const batch of reader.batches({ columns, start, end })) {
    signal?.throwIfAborted();
    batches.push(batch);
    done += batch[0].length;
    onProgress?.({ done, total: Math.min(end, rows) - start });
  }
  const { arrowTable } = await import('../results/in-memory.ts');
  const table = await arrowTable(columns?.map((at) => reader.columns[at]) ?? reader.columns, batches, metadata);
  return { metadata, rows, table };
}
