import type { ByteSource } from '../byte-source.ts';
import type { ArrowValue, Numbers } from './fields.ts';
import { int32At } from './flat-table.ts';
import { readExactly } from './message.ts';
import type { Stored } from './record-batch.ts';
import { ensure } from './unreadable.ts';

/** Some rows of a batch. `first` is a multiple of eight, so that it starts a byte of each bitmap. */
export interface RowSlice {
  first: number;
  rows: number;
}

type Getter<Item> = (row: number) => Item;

const [VIEW_BYTES, MOST_INLINE_BYTES] = [16, 12];

/** A column of numbers or booleans, or the positions in a dictionary, with NaN for null. */
export async function readNumbers(column: Stored, slice: RowSlice): Promise<Float64Array> {
  const { field, nulls, buffers } = column;
  let values: Float64Array;
  if (field.storage.kind === 'number') values = asDoubles(await numbers(buffers[1], field.storage.array, slice));
  else {
    const bit = await bits(buffers[1], slice);
    values = new Float64Array(slice.rows).map((_, row) => bit(row));
  }
  if (nulls === 0) return values;
  const isValid = await bits(buffers[0], slice);
  for (let row = 0; row < slice.rows; row++) if (!isValid(row)) values[row] = Number.NaN;
  return values;
}

/** A column of any type. */
export async function readValues(
  column: Stored,
  slice: RowSlice = { first: 0, rows: column.rows },
): Promise<ArrowValue[]> {
  const { field, nulls, buffers, dictionary } = column;
  const values: ArrowValue[] = new Array(slice.rows).fill(null);
  if (slice.rows === 0 || field.storage.kind === 'null') return values;
  const isValid = nulls === 0 || 'typeIds' in field.storage ? () => 1 : await bits(buffers[0], slice);
  const get = await getterOf(column, slice);
  for (let row = 0; row < slice.rows; row++) {
    if (!isValid(row)) continue;
    const value = dictionary ? dictionary[Number(get(row))] : get(row);
    ensure(value !== undefined);
    values[row] = value;
  }
  return values;
}

async function getterOf(column: Stored, slice: RowSlice): Promise<Getter<ArrowValue | undefined>> {
  const { field, buffers } = column;
  const { storage } = field;
  const children = await Promise.all(column.children.map((child) => readValues(child)));
  const items = (start: number, end: number): ArrowValue[] => {
    ensure(start >= 0 && end <= children[0]?.length);
    return children[0].slice(start, end);
  };
  switch (storage.kind) {
    case 'null':
      return () => null;
    case 'boolean': {
      const bit = await bits(buffers[1], slice);
      return (row) => bit(row) === 1;
    }
    case 'number': {
      const stored = await numbers(buffers[1], storage.array, slice);
      return (row) => storage.convert?.(stored[row]) ?? stored[row];
    }
    case 'fixed-binary': {
      const { size, decode } = storage;
      const bytes = await readExactly(buffers[1], size * slice.first, size * slice.rows);
      return (row) => decode(bytes.subarray(size * row, size * (row + 1)));
    }
    case 'binary': {
      const at = await offsets(buffers[1], storage.array, slice);
      const bytes = await readExactly(buffers[2], at[0], at[slice.rows] - at[0]);
      return (row) => storage.decode(bytes.subarray(at[row] - at[0], at[row + 1] - at[0]));
    }
    case 'view': {
      const bytesAt = await views(buffers, slice);
      return (row) => storage.decode(bytesAt(row));
    }
    case 'list':
    case 'map': {
      const at = await offsets(buffers[1], storage.array, slice);
      return (row) => (storage.kind === 'list' ? list : map)(items(at[row], at[row + 1]));
    }
    case 'fixed-list':
      return (row) => list(items(storage.size * (slice.first + row), storage.size * (slice.first + row + 1)));
    case 'struct':
      return (row) => record(children.map((values, i) => [field.children[i].name, values[slice.first + row]]));
    case 'sparse-union':
    case 'dense-union': {
      const ids = await numbers(buffers[0], Int8Array, slice);
      const at = storage.kind === 'dense-union' ? await numbers(buffers[1], Int32Array, slice) : undefined;
      const childOf = (id: number): number => (storage.typeIds.length > 0 ? storage.typeIds.indexOf(id) : id);
      return (row) => children[childOf(Number(ids[row]))]?.[Number(at?.[row] ?? slice.first + row)];
    }
  }
}

type Entry = [key: ArrowValue, value: ArrowValue];
type Entries = { entries: Entry[]; toString(): string };

const quoted = (value: ArrowValue): string => (typeof value === 'string' ? JSON.stringify(value) : String(value));
const list = (items: ArrowValue[]): ArrowValue => ({ toString: () => `[${items}]` });
const record = (entries: Entry[]): Entries => ({
  entries,
  toString: () => `{${entries.map((entry) => entry.map(quoted).join(': ')).join(', ')}}`,
});

/** A map is stored as a list of records, each of a key and a value. */
function map(pairs: ArrowValue[]): ArrowValue {
  return record(
    pairs.map((pair) => {
      const entries = (pair as Entries | null)?.entries;
      ensure(Array.isArray(entries) && entries.length === 2);
      return [entries[0][1], entries[1][1]];
    }),
  );
}

async function numbers(buffer: ByteSource, array: Numbers, slice: RowSlice): Promise<ArrayLike<number | bigint>> {
  const size = array.BYTES_PER_ELEMENT;
  const read = await readExactly(buffer, slice.first * size, slice.rows * size);
  const bytes = read.byteOffset % size === 0 ? read : new Uint8Array(read);
  return new array(bytes.buffer, bytes.byteOffset, slice.rows);
}

const asDoubles = (values: ArrayLike<number | bigint>): Float64Array =>
  typeof values[0] === 'bigint' ? Float64Array.from(values, Number) : new Float64Array(values as ArrayLike<number>);

async function bits(buffer: ByteSource, { first, rows }: RowSlice): Promise<Getter<number>> {
  const bytes = await readExactly(buffer, first / 8, Math.ceil(rows / 8));
  return (row) => (bytes[row >> 3] >> (row & 7)) & 1;
}

/** Where each row starts, and where the last ends. */
async function offsets(buffer: ByteSource, array: Numbers, { first, rows }: RowSlice): Promise<Float64Array> {
  const at = asDoubles(await numbers(buffer, array, { first, rows: rows + 1 }));
  for (let row = 0; row < rows; row++) ensure(at[row] <= at[row + 1]);
  return at;
}

/** A view is a length, and then either the bytes themselves or which buffer holds them and where. */
async function views([, buffer, ...data]: ByteSource[], { first, rows }: RowSlice): Promise<Getter<Uint8Array>> {
  const bytes = await readExactly(buffer, VIEW_BYTES * first, VIEW_BYTES * rows);
  const used = new Set(Array.from({ length: rows }, (_, row) => int32At(bytes, VIEW_BYTES * row + 8)));
  const held = await Promise.all(data.map(({ read, size }, i) => (used.has(i) ? read(0, size) : new Uint8Array())));
  return (row) => {
    const start = VIEW_BYTES * row;
    const length = int32At(bytes, start);
    const from = length <= MOST_INLINE_BYTES ? bytes : held[int32At(bytes, start + 8)];
    const at = length <= MOST_INLINE_BYTES ? start + 4 : int32At(bytes, start + 12);
    ensure(length >= 0 && at >= 0 && at + length <= from?.length);
    return from.subarray(at, at + length);
  };
}
