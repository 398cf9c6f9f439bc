import { InputError } from '../../model/errors.ts';
import type { ByteSource } from '../byte-source.ts';
import type { Storage } from './fields.ts';
import { ensure, type FlatTable, flatRoot } from './flat-table.ts';

/** Where a message lies in the file: its header, and then its body. */
export interface Block {
  start: number;
  headerBytes: number;
  bodyBytes: number;
}

/** One column of one batch. The first of its buffers says which values are null. */
export interface Stored {
  storage: Storage;
  nulls: number;
  buffers: { start: number; length: number }[];
}

export const MESSAGE = { dictionary: 2, batch: 3 };

export async function readExactly(source: ByteSource, start: number, length: number): Promise<Uint8Array> {
  ensure(start >= 0 && length >= 0 && start + length <= source.size);
  const bytes = await source.read(start, length);
  ensure(bytes.length === length);
  return bytes;
}

export const int32At = (bytes: Uint8Array, at: number): number =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getInt32(at, true);

export async function readHeader(source: ByteSource, block: Block, type: number): Promise<FlatTable> {
  ensure(block.headerBytes >= 8);
  const bytes = await readExactly(source, block.start, block.headerBytes);
  const message = flatRoot(bytes.subarray(int32At(bytes, 0) === -1 ? 8 : 4));
  const header = message.table(2);
  ensure(message.integer(1, 1) === type && header !== undefined);
  return header;
}

/** Finds each column's buffers in the file, and checks that they hold as many rows as the header claims. */
export function locateColumns(
  header: FlatTable,
  block: Block,
  storages: readonly Storage[],
  file: string,
): { rows: number; columns: Stored[] } {
  if (header.table(3)) {
    throw new InputError('this Arrow file is compressed. Save it with compression="uncompressed".', { file });
  }
  const rows = header.integer(0, 8);
  const [nodes, variadic] = [header.structs(1, [8, 8]), header.structs(4, [8])];
  let [taken, end] = [0, 0];
  const buffers = header.structs(2, [8, 8]).map(([offset, length]) => {
    ensure(length === 0 || (length > 0 && offset >= end && offset + length <= block.bodyBytes));
    if (length > 0) end = offset + length;
    return { start: block.start + block.headerBytes + (length > 0 ? offset : 0), length };
  });
  ensure(rows >= 0 && nodes.length === storages.length);
  const columns = storages.map((storage, i) => {
    const count = storage.kind === 'text-view' ? 2 + (variadic.shift()?.[0] ?? 0) : bufferCount(storage);
    ensure(count >= 0 && taken + count <= buffers.length);
    const own = buffers.slice(taken, taken + count);
    taken += count;
    const [length, nulls] = nodes[i];
    ensure(length === rows && nulls >= 0 && nulls <= rows);
    if (storage.kind === 'null') return { storage, nulls, buffers: own };
    ensure(own.length >= 2 && (nulls === 0 || own[0].length >= rows / 8));
    ensure(own[1].length >= rows * bytesPerRow(storage));
    return { storage, nulls, buffers: own };
  });
  return { rows, columns };
}

function bufferCount(storage: Storage): number {
  if (storage.kind === 'other') return storage.buffers;
  return storage.kind === 'null' ? 0 : storage.kind === 'text' ? 3 : 2;
}

function bytesPerRow(storage: Storage): number {
  if (storage.kind === 'number') return storage.array.BYTES_PER_ELEMENT;
  if (storage.kind === 'text') return storage.offsets.BYTES_PER_ELEMENT;
  return storage.kind === 'text-view' ? 16 : 1 / 8;
}
