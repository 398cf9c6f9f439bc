import { extname } from 'node:path';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { csvHeader, csvRows } from '../../results/csv.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import type { Output } from '../../results/output.ts';
import type { Batch, Column } from '../../results/table.ts';
import { isCsvPath, type TableFormat, tableFormat } from '../../results/table-format.ts';
import { inLargerBatches, type TableWriter } from '../../results/writer.ts';
import { PendingFile } from '../files/pending-file.ts';

/** A path ending in `.arrow` or `.csv`, or a stream that takes CSV. With none, the table is returned in memory. */
export type Destination = string | NodeJS.WritableStream | undefined;

const ARROW_ENDINGS = ['.arrow', '.feather', '.ipc'];

/** Call this early, so that a slip in the name is not found after the work is done. */
export function checkDestination(out: Destination): void {
  if (typeof out !== 'string' || [...ARROW_ENDINGS, '.csv'].includes(extname(out).toLowerCase())) return;
  const hint = /\.(html|svg|png)$/i.test(out) ? ` For a picture, give that name to ${flag('plot')}.` : '';
  throw new InputError(`a table's name must end in .arrow or .csv.${hint}`, { file: out });
}

export async function openWriter(
  out: Destination,
  columns: readonly Column[],
  metadata: ResultMetadata,
): Promise<TableWriter> {
  checkDestination(out);
  if (out === undefined) {
    const { arrowTable, memoryWriter } = await import('../../results/in-memory.ts');
    return inLargerBatches(memoryWriter((batches, last) => arrowTable(columns, batches, last)));
  }
  if (typeof out !== 'string') return streamWriter(out, columns);
  const format = await tableFormat(isCsvPath(out) ? 'csv' : 'arrow', columns, metadata);
  return inLargerBatches(fileWriter(new PendingFile(out), format));
}

/** Writes a table that is already whole. */
export async function writeTable(
  out: Destination,
  columns: readonly Column[],
  batches: Iterable<Batch>,
  metadata: ResultMetadata,
): ReturnType<TableWriter['finish']> {
  const writer = await openWriter(out, columns, metadata);
  try {
    for (const batch of batches) await writer.write(batch);
    return await writer.finish(metadata);
  } catch (error) {
    await writer.abandon();
    throw error;
  }
}

function fileWriter(file: PendingFile, format: TableFormat): TableWriter {
  // Held until the first write, so that every failure to write reaches a caller who can abandon the file.
  const opening = [...format.opening];
  return {
    write: async (batch) => file.write([...opening.splice(0), ...format.encode(batch)]),
    async finish(metadata) {
      const { header, footer } = format.end(metadata);
      file.write([...opening.splice(0), ...footer]);
      file.write(header, 0);
      file.complete();
      return undefined;
    },
    abandon: async () => file.abandon(),
  };
}

function streamWriter(stream: NodeJS.WritableStream, columns: readonly Column[]): TableWriter {
  const opening = [csvHeader(columns)];
  const send = (text: string): Promise<undefined> =>
    new Promise((resolve, reject) => {
      stream.write(opening.splice(0).join('') + text, (error) => (error ? reject(error) : resolve(undefined)));
    });
  return { write: (batch) => send(csvRows(columns, batch)), finish: () => send(''), abandon: async () => {} };
}

/** For a job that is not resumed. */
export const plainOutput = (out: Destination): Output => ({
  canStartOver: typeof out !== 'object',
  openWriter: (columns, metadata) => openWriter(out, columns, metadata),
});
