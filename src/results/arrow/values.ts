import type { ByteSource } from '../byte-source.ts';
import { int32At, readExactly, type Stored } from './blocks.ts';
import type { Numbers } from './fields.ts';
import { ensure } from './flat-table.ts';

/** Some rows of a batch. `first` is a multiple of eight, so that it starts a byte of each bitmap. */
export interface RowSlice {
  first: number;
  rows: number;
}

type Region = Stored['buffers'][number];

const MOST_INLINE_BYTES = 12;

function part(source: ByteSource, { start, length }: Region, from: number, count: number): Promise<Uint8Array> {
  ensure(from >= 0 && from + count <= length);
  return readExactly(source, start + from, count);
}

async function numbers(source: ByteSource, region: Region, array: Numbers, slice: RowSlice): Promise<Float64Array> {
  const size = array.BYTES_PER_ELEMENT;
  const read = await part(source, region, slice.first * size, slice.rows * size);
  const bytes = read.byteOffset % size === 0 ? read : new Uint8Array(read);
  const values = new array(bytes.buffer, bytes.byteOffset, slice.rows);
  return typeof values[0] === 'bigint'
    ? Float64Array.from(values, Number)
    : new Float64Array(values as ArrayLike<number>);
}

async function bits(source: ByteSource, region: Region, { first, rows }: RowSlice): Promise<(row: number) => number> {
  const bytes = await part(source, region, first / 8, Math.ceil(rows / 8));
  return (row) => (bytes[row >> 3] >> (row & 7)) & 1;
}

/** A column of numbers or booleans, with NaN for null. */
export async function readNumbers(source: ByteSource, column: Stored, slice: RowSlice): Promise<Float64Array> {
  const { storage, nulls, buffers } = column;
  let values: Float64Array;
  if (storage.kind === 'number') values = await numbers(source, buffers[1], storage.array, slice);
  else {
    const bit = await bits(source, buffers[1], slice);
    values = new Float64Array(slice.rows).map((_, row) => bit(row));
  }
  if (nulls === 0) return values;
  const isValid = await bits(source, buffers[0], slice);
  for (let row = 0; row < slice.rows; row++) if (!isValid(row)) values[row] = Number.NaN;
  return values;
}

export async function readTexts(source: ByteSource, column: Stored, slice: RowSlice): Promise<(string | null)[]> {
  const { storage, nulls, buffers } = column;
  const { first, rows } = slice;
  if (rows === 0) return [];
  const isValid = nulls === 0 ? () => 1 : await bits(source, buffers[0], slice);
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  if (storage.kind === 'text') {
    const offsets = await numbers(source, buffers[1], storage.offsets, { first, rows: rows + 1 });
    const bytes = await part(source, buffers[2], offsets[0], offsets[rows] - offsets[0]);
    return Array.from({ length: rows }, (_, row) => {
      ensure(offsets[row] <= offsets[row + 1] && offsets[row + 1] <= offsets[rows]);
      const text = bytes.subarray(offsets[row] - offsets[0], offsets[row + 1] - offsets[0]);
      return isValid(row) ? decoder.decode(text) : null;
    });
  }
  // A view is a length, and then either the text itself or which buffer holds it and where.
  const views = await part(source, buffers[1], 16 * first, 16 * rows);
  const held: Uint8Array[] = [];
  const texts: (string | null)[] = new Array(rows).fill(null);
  for (let row = 0; row < rows; row++) {
    if (!isValid(row)) continue;
    const [length, which, offset] = [0, 8, 12].map((at) => int32At(views, 16 * row + at));
    if (length <= MOST_INLINE_BYTES) {
      ensure(length >= 0);
      texts[row] = decoder.decode(views.subarray(16 * row + 4, 16 * row + 4 + length));
      continue;
    }
    const region = buffers[2 + which];
    ensure(which >= 0 && region !== undefined && offset >= 0 && offset + length <= region.length);
    held[which] ??= await part(source, region, 0, region.length);
    texts[row] = decoder.decode(held[which].subarray(offset, offset + length));
  }
  return texts;
}
