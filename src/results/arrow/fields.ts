import { MAX_TREE_DEPTH } from '../../model/limits.ts';
import type { FlatTable } from './flat-table.ts';
import { ensure, Unreadable } from './unreadable.ts';

export type Numbers = { new (buffer: ArrayBufferLike, start: number, length: number): ArrayLike<number | bigint> } & {
  BYTES_PER_ELEMENT: number;
};

/** Bytes, lists and records are objects that print themselves, since they serve only as labels. */
export type ArrowValue = null | boolean | number | bigint | string | { toString(): string };

type Decode = (bytes: Uint8Array) => ArrowValue;

/** The physical layout of a type, and how to get a value from what is stored. */
export type Storage =
  | { kind: 'null' | 'boolean' | 'struct' }
  | { kind: 'number'; array: Numbers; convert?(stored: number | bigint): ArrowValue }
  | { kind: 'fixed-binary'; size: number; decode: Decode }
  | { kind: 'binary'; array: Numbers; decode: Decode }
  | { kind: 'view'; decode: Decode }
  | { kind: 'list' | 'map'; array: Numbers }
  | { kind: 'fixed-list'; size: number }
  | { kind: 'sparse-union' | 'dense-union'; typeIds: number[] };

export interface Field {
  name: string;
  storage: Storage;
  children: Field[];
  /** Present if the stored numbers are positions in a dictionary. */
  dictionary?: { id: number; values: Field };
}

const FIELD = { name: 0, typeType: 2, type: 3, dictionary: 4, children: 5 };
const DICTIONARY_ENCODING = { id: 0, indexType: 1 };
const INT = { bitWidth: 0, isSigned: 1 };
const DECIMAL = { scale: 1, bitWidth: 2 };
const TIME = { bitWidth: 1 };
const UNION = { mode: 0, typeIds: 1 };
/** The first slot of the other types that have any. */
const [PRECISION, UNIT, SIZE] = [0, 0, 0];

const INTEGERS = new Map<number, [unsigned: Numbers, signed: Numbers]>([
  [8, [Uint8Array, Int8Array]],
  [16, [Uint16Array, Int16Array]],
  [32, [Uint32Array, Int32Array]],
  [64, [BigUint64Array, BigInt64Array]],
]);
/** By precision: half, single, double. */
const FLOATS: Storage[] = [
  { kind: 'number', array: Uint16Array, convert: float16 },
  { kind: 'number', array: Float32Array },
  { kind: 'number', array: Float64Array },
];
/** By unit: second, millisecond, microsecond, nanosecond. */
const TIMESTAMPS = [1n, 1000n, 1000n ** 2n, 1000n ** 3n].map(
  (perSecond): Storage => ({
    kind: 'number',
    array: BigInt64Array,
    convert: (ticks: bigint) => isoDate((1000n * ticks) / perSecond),
  }),
);
/** By unit: day, millisecond. */
const DATES: Storage[] = [
  { kind: 'number', array: Int32Array, convert: (days: number) => isoDate(days * 86_400_000) },
  TIMESTAMPS[1],
];
/** By unit: year-month, day-time, month-day-nanosecond. */
const INTERVALS: Storage[] = [
  { kind: 'number', array: Int32Array, convert: (months: number) => [Math.trunc(months / 12), months % 12] },
  ...[8, 16].map((size) => fixedBinary(size, (bytes) => new Int32Array(Uint8Array.from(bytes).buffer))),
];

const UTF8 = new TextDecoder('utf-8', { ignoreBOM: true });
const utf8: Decode = (bytes) => UTF8.decode(bytes);
const raw: Decode = (bytes) => Uint8Array.from(bytes);

/** In the order of the union `Type` in Arrow's Schema.fbs, which counts from 1. */
const TYPES = Object.values<(type: FlatTable) => Storage | undefined>({
  Null: () => ({ kind: 'null' }),
  Int: integers,
  FloatingPoint: (type) => FLOATS[type.integer(PRECISION, 2)],
  Binary: () => ({ kind: 'binary', array: Int32Array, decode: raw }),
  Utf8: () => ({ kind: 'binary', array: Int32Array, decode: utf8 }),
  Bool: () => ({ kind: 'boolean' }),
  Decimal(type) {
    const [bits, scale] = [type.integer(DECIMAL.bitWidth, 4, 128), type.integer(DECIMAL.scale, 4)];
    return [32, 64, 128, 256].includes(bits) ? fixedBinary(bits / 8, (bytes) => decimal(bytes, scale)) : undefined;
  },
  Date: (type) => DATES[type.integer(UNIT, 2, 1)],
  Time: (type) => ticks(type.integer(TIME.bitWidth, 4, 32) === 32 ? Int32Array : BigInt64Array),
  Timestamp: (type) => TIMESTAMPS[type.integer(UNIT, 2)],
  Interval: (type) => INTERVALS[type.integer(UNIT, 2)],
  List: () => ({ kind: 'list', array: Int32Array }),
  Struct: () => ({ kind: 'struct' }),
  Union: (type) => ({
    kind: type.integer(UNION.mode, 2) ? 'dense-union' : 'sparse-union',
    typeIds: type.int32s(UNION.typeIds),
  }),
  FixedSizeBinary: (type) => fixedBinary(type.integer(SIZE, 4), raw),
  FixedSizeList: (type) => ({ kind: 'fixed-list', size: type.integer(SIZE, 4) }),
  Map: () => ({ kind: 'map', array: Int32Array }),
  Duration: () => ticks(BigInt64Array),
  LargeBinary: () => ({ kind: 'binary', array: BigInt64Array, decode: raw }),
  LargeUtf8: () => ({ kind: 'binary', array: BigInt64Array, decode: utf8 }),
  LargeList: () => ({ kind: 'list', array: BigInt64Array }),
  RunEndEncoded: () => undefined,
  BinaryView: () => ({ kind: 'view', decode: raw }),
  Utf8View: () => ({ kind: 'view', decode: utf8 }),
});

export function readField(field: FlatTable, depth = 0): Field {
  const [name, type] = [field.text(FIELD.name), field.table(FIELD.type)];
  ensure(type !== undefined && depth < MAX_TREE_DEPTH);
  const storage = TYPES[field.integer(FIELD.typeType, 1) - 1]?.(type);
  if (!storage) throw new Unreadable(`the column "${name}" is of a type that cannot be read.`);
  const values = { name, storage, children: field.tables(FIELD.children).map((child) => readField(child, depth + 1)) };
  const encoding = field.table(FIELD.dictionary);
  if (!encoding) return values;
  const indexType = encoding.table(DICTIONARY_ENCODING.indexType);
  const indices: Storage = indexType ? integers(indexType) : { kind: 'number', array: Int32Array };
  const id = encoding.integer(DICTIONARY_ENCODING.id, 8);
  return { name, storage: indices, children: [], dictionary: { id, values } };
}

function integers(type: FlatTable): Storage {
  const arrays = INTEGERS.get(type.integer(INT.bitWidth, 4));
  ensure(arrays !== undefined);
  return { kind: 'number', array: arrays[type.integer(INT.isSigned, 1) ? 1 : 0] };
}

/** A time of day or a duration, as a count of its own unit. */
const ticks = (array: Numbers): Storage => ({ kind: 'number', array, convert: BigInt });

function fixedBinary(size: number, decode: Decode): Storage {
  return { kind: 'fixed-binary', size, decode };
}

export const isText = ({ storage }: Field): boolean => 'decode' in storage && storage.decode === utf8;

/** Whether what is stored is the value itself, which rules out dates, decimals and the like. */
export const isNumeric = ({ storage, dictionary }: Field): boolean =>
  !dictionary && (storage.kind === 'boolean' || (storage.kind === 'number' && !storage.convert));

/** IEEE 754 binary16. Float16Array needs Node 24. */
function float16(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

/** A little-endian two's complement integer times 10^-scale. Parsing it as text rounds only once. */
function decimal(bytes: Uint8Array, scale: number): number {
  const unsigned = bytes.reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n);
  return Number(`${BigInt.asIntN(8 * bytes.length, unsigned)}e${-scale}`);
}

/** ISO 8601 in UTC, without the time if that is midnight. */
function isoDate(milliseconds: number | bigint): string {
  const date = new Date(Number(milliseconds));
  ensure(!Number.isNaN(date.getTime()));
  return date.toISOString().replace('T00:00:00.000Z', '');
}
