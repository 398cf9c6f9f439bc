import { bytesSource } from '../byte-source.ts';
import { type Batch, type Column, codeArrayFor } from '../table.ts';
import { type Block, int32At, locateColumns, MESSAGE, readHeader } from './blocks.ts';
import type { Storage } from './fields.ts';
import { readNumbers } from './values.ts';

/** Reads one batch as `ArrowEncoder` wrote it, from a file that has no footer yet. */
export async function readOwnBatch(
  bytes: Uint8Array,
  columns: readonly Column[],
): Promise<{ batch: Batch; block: Block }> {
  const [source, headerBytes] = [bytesSource(bytes), 8 + int32At(bytes, 4)];
  const block = { start: 0, headerBytes, bodyBytes: bytes.length - headerBytes };
  const storages = columns.map(
    ({ categories }): Storage => ({ kind: 'number', array: categories ? codeArrayFor(categories) : Float64Array }),
  );
  const found = locateColumns(await readHeader(source, block, MESSAGE.batch), block, storages, source.name);
  const slice = { first: 0, rows: found.rows };
  return { batch: await Promise.all(found.columns.map((column) => readNumbers(source, column, slice))), block };
}
