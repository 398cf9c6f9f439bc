import { MAX_TABLE_BYTES } from '../../model/limits.ts';
import { type ByteSource, bytesSource } from '../byte-source.ts';
import type { ArrowValue, Field, Storage } from './fields.ts';
import { type FlatTable, int32At } from './flat-table.ts';
import { inflateLz4 } from './inflate-lz4.ts';
import { inflateZstd } from './inflate-zstd.ts';
import { type Block, readExactly } from './message.ts';
import { ensure, Unreadable } from './unreadable.ts';

/** One column of one batch. Except in a union, the first of its buffers says which values are null. */
export interface Stored {
  field: Field;
  rows: number;
  nulls: number;
  buffers: ByteSource[];
  children: Stored[];
  dictionary?: readonly ArrowValue[];
}

export interface RecordBatch {
  rows: number;
  /** Counting those inside lists and records. */
  cells: number;
  columns: Stored[];
}

const RECORD_BATCH = { length: 0, nodes: 1, buffers: 2, compression: 3, variadicBufferCounts: 4 };
const BODY_COMPRESSION = { codec: 0 };
type Inflate = (frame: Uint8Array, length: number) => Uint8Array;
/** In the order of Arrow's `CompressionType`. */
const CODECS: Inflate[] = [inflateLz4, inflateZstd];

const BUFFER_COUNTS: Record<Storage['kind'], number> = {
  null: 0,
  boolean: 2,
  number: 2,
  'fixed-binary': 2,
  binary: 3,
  view: 2,
  list: 2,
  map: 2,
  'fixed-list': 1,
  struct: 1,
  'sparse-union': 1,
  'dense-union': 2,
};

/** Finds each column's buffers in the file, and checks that they hold as many rows as the header claims. */
export function locateColumns(
  source: ByteSource,
  block: Block,
  header: FlatTable,
  fields: readonly Field[],
  dictionaries?: ReadonlyMap<number, readonly ArrowValue[]>,
): RecordBatch {
  const nodes = header.structs(RECORD_BATCH.nodes, [8, 8]);
  const variadicCounts = header.structs(RECORD_BATCH.variadicBufferCounts, [8]).flat();
  const allBuffers = buffersOf(source, block, header);
  let [nodesTaken, buffersTaken, cells] = [0, 0, 0];

  // Nodes and buffers are listed depth first.
  function locate(field: Field): Stored {
    const { storage } = field;
    const count = BUFFER_COUNTS[storage.kind] + (storage.kind === 'view' ? (variadicCounts.shift() ?? 0) : 0);
    const buffers = allBuffers.slice(buffersTaken, buffersTaken + count);
    const [rows, nulls] = nodes[nodesTaken++] ?? [];
    ensure(buffers.length === count && count >= BUFFER_COUNTS[storage.kind] && nulls >= 0 && nulls <= rows);
    ensure(count < 2 || buffers[1].size >= rows * ('array' in storage ? storage.array.BYTES_PER_ELEMENT : 1 / 8));
    buffersTaken += count;
    cells += rows;
    const dictionary = field.dictionary && (dictionaries?.get(field.dictionary.id) ?? []);
    return { field, rows, nulls, buffers, children: field.children.map(locate), dictionary };
  }
  const [rows, columns] = [header.integer(RECORD_BATCH.length, 8), fields.map(locate)];
  ensure(nodesTaken === nodes.length && buffersTaken === allBuffers.length);
  ensure(columns.every((column) => column.rows === rows));
  return { rows, cells, columns };
}

function buffersOf({ name, read }: ByteSource, block: Block, header: FlatTable): ByteSource[] {
  const compression = header.table(RECORD_BATCH.compression);
  const inflate = compression && CODECS[compression.integer(BODY_COMPRESSION.codec, 1)];
  if (compression && !inflate) {
    throw new Unreadable(
      'this Arrow file is compressed in an unknown way. Save it as "lz4", "zstd" or "uncompressed".',
    );
  }
  let end = 0;
  return header.structs(RECORD_BATCH.buffers, [8, 8]).map(([offset, size]) => {
    if (size === 0) return bytesSource(new Uint8Array());
    ensure(size > 0 && offset >= end && offset + size <= block.bodyBytes);
    end = offset + size;
    const start = block.start + block.headerBytes + offset;
    const buffer: ByteSource = { name, size, read: (at, length) => read(start + at, length) };
    return inflate ? decompressed(buffer, inflate) : buffer;
  });
}

/** Unpacked when first read, so that unwanted columns cost nothing. Its `size` is only an upper bound. */
function decompressed(buffer: ByteSource, inflate: Inflate): ByteSource {
  let unpacked: Promise<Uint8Array> | undefined;
  async function unpack(): Promise<Uint8Array> {
    // The 64-bit length comes first. It is -1 if the writer left this buffer as it was.
    const bytes = await readExactly(buffer, 0, buffer.size);
    const length = (int32At(bytes, 0) >>> 0) + 2 ** 32 * int32At(bytes, 4);
    ensure(length >= -1);
    if (length <= MAX_TABLE_BYTES) return length === -1 ? bytes.subarray(8) : inflate(bytes.subarray(8), length);
    throw new Unreadable(`a column unpacks to more than ${MAX_TABLE_BYTES / 2 ** 20} MB. Save it uncompressed.`);
  }
  return {
    name: buffer.name,
    size: Number.MAX_SAFE_INTEGER,
    async read(at, length) {
      unpacked ??= unpack();
      return (await unpacked).subarray(at, at + length);
    },
  };
}
