import { InputError } from '../../model/errors.ts';
import { ensure, type FlatTable } from './flat-table.ts';

export type Numbers = { new (buffer: ArrayBufferLike, start: number, length: number): ArrayLike<number | bigint> } & {
  BYTES_PER_ELEMENT: number;
};

/** How values lie in a batch. `other` is a type that has no place in a table of numbers, such as a date. */
export type Storage =
  | { kind: 'number'; array: Numbers }
  | { kind: 'text'; offsets: Numbers }
  | { kind: 'text-view' | 'boolean' | 'null' }
  | { kind: 'other'; buffers: number };

export interface Field {
  name: string;
  storage: Storage;
  /** Present if the stored numbers are positions in a dictionary. */
  dictionary?: { id: number; storage: Storage };
}

/** Arrow's numbers for its types. */
const TYPE = { null: 1, int: 2, float: 3, binary: 4, utf8: 5, bool: 6, largeBinary: 19, largeUtf8: 20, utf8View: 24 };
/** Decimal, date, time, timestamp, interval, fixed-size binary and duration. */
const OTHER_FIXED_WIDTH = [7, 8, 9, 10, 11, 15, 18];

const INTEGERS = new Map<number, [unsigned: Numbers, signed: Numbers]>([
  [8, [Uint8Array, Int8Array]],
  [16, [Uint16Array, Int16Array]],
  [32, [Uint32Array, Int32Array]],
  [64, [BigUint64Array, BigInt64Array]],
]);

export function readField(field: FlatTable, file: string): Field {
  const name = field.text(0);
  const storage = storageOf(field.integer(2, 1), field.table(3));
  if (!storage) throw new InputError(`the column "${name}" holds lists or records, which cannot be read.`, { file });
  const encoding = field.table(4);
  if (!encoding) return { name, storage };
  const positions = encoding.table(1);
  return {
    name,
    storage: positions ? integers(positions) : { kind: 'number', array: Int32Array },
    dictionary: { id: encoding.integer(0, 8), storage },
  };
}

function storageOf(type: number, detail: FlatTable | undefined): Storage | undefined {
  if (type === TYPE.null) return { kind: 'null' };
  if (type === TYPE.bool) return { kind: 'boolean' };
  if (type === TYPE.utf8) return { kind: 'text', offsets: Int32Array };
  if (type === TYPE.largeUtf8) return { kind: 'text', offsets: BigInt64Array };
  if (type === TYPE.utf8View) return { kind: 'text-view' };
  if (type === TYPE.binary || type === TYPE.largeBinary) return { kind: 'other', buffers: 3 };
  if (OTHER_FIXED_WIDTH.includes(type)) return { kind: 'other', buffers: 2 };
  ensure(type > 0 && detail !== undefined);
  if (type === TYPE.int) return integers(detail);
  if (type !== TYPE.float) return undefined;
  const array = [undefined, Float32Array, Float64Array][detail.integer(0, 2)];
  return array ? { kind: 'number', array } : { kind: 'other', buffers: 2 };
}

function integers(type: FlatTable): Storage {
  const arrays = INTEGERS.get(type.integer(0, 4));
  ensure(arrays !== undefined);
  return { kind: 'number', array: arrays[type.integer(1, 1) ? 1 : 0] };
}

export const isText = ({ kind }: Storage): boolean => kind === 'text' || kind === 'text-view';
