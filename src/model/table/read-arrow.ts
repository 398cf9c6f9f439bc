import { CompressionType, compressionRegistry, DataType, tableFromIPC, util, type Vector } from 'apache-arrow';
import lz4 from 'lz4js';
import { InputError } from '../errors.ts';
import { grouped, MAX_TABLE_BYTES, MAX_TABLE_CELLS } from '../limits.ts';
import type { Cell, Table } from './table.ts';

/** Reads an Arrow IPC file or stream. */
export function readArrow(bytes: Uint8Array, file: string): Table {
  // pandas and R compress with LZ4 unless told otherwise.
  if (!compressionRegistry.get(CompressionType.LZ4_FRAME))
    compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: inflate });
  try {
    const table = tableFromIPC(bytes);
    if (table.numRows * table.numCols > MAX_TABLE_CELLS) {
      throw new InputError(`more than ${grouped(MAX_TABLE_CELLS)} cells.`, { file });
    }
    const columns = table.schema.fields.map(({ name }, at) => ({
      header: name.trim(),
      cells: cellsOf(table.getChildAt(at) as Vector),
    }));
    return { columns, place: { file }, sheet: {} };
  } catch (error) {
    if (error instanceof InputError) throw error;
    const reason = /compress|codec/i.test(String(error))
      ? 'this Arrow file is compressed with Zstandard. Save it with LZ4, or uncompressed.'
      : 'this Arrow file is damaged or cut short.';
    throw new InputError(reason, { file });
  }
}

function inflate(frame: Uint8Array): Uint8Array {
  if (Number(lz4.decompressBound(frame)) > MAX_TABLE_BYTES) throw new Error('A frame is too large');
  return lz4.decompress(frame);
}

function cellsOf(column: Vector): Cell[] {
  const { type } = column;
  return Array.from(column, (value): Cell => {
    if (value === null || value === undefined) return '';
    if (DataType.isDate(type) || DataType.isTimestamp(type)) {
      return new Date(value).toISOString().replace('T00:00:00.000Z', '');
    }
    if (DataType.isDecimal(type)) return Number(`${util.BN.decimal(value)}e${-type.scale}`);
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    return typeof value === 'number' ? value : String(value);
  });
}
