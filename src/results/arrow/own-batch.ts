import { bytesSource } from '../byte-source.ts';
import { type Batch, type Column, codeArrayFor } from '../table.ts';
import type { Field } from './fields.ts';
import { type Block, readHeader, scanMessages } from './message.ts';
import { locateColumns } from './record-batch.ts';
import { readNumbers } from './values.ts';

/** Reads one batch as `ArrowEncoder` wrote it, from a file that has no footer yet. */
export async function readOwnBatch(bytes: Uint8Array, columns: readonly Column[]): Promise<[Batch, Block]> {
  const source = bytesSource(bytes);
  const [block] = await scanMessages(source);
  const fields = columns.map(({ name, categories }): Field => {
    const array = categories ? codeArrayFor(categories) : Float64Array;
    return { name, storage: { kind: 'number', array }, children: [] };
  });
  const { rows, columns: stored } = locateColumns(source, block, await readHeader(source, block), fields);
  return [await Promise.all(stored.map((column) => readNumbers(column, { first: 0, rows }))), block];
}
