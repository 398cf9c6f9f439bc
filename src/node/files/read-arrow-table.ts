import { CompressionType, compressionRegistry, DataType, tableFromIPC, util, type Vector } from 'apache-arrow';
import { InputError } from '../../model/errors.ts';
import type { Cell, Table } from '../../model/formats/table/table.ts';
import { grouped, MAX_TABLE_CELLS } from '../../model/limits.ts';
import { checkLengths } from '../../results/arrow/check-lengths.ts';
import { inflateLz4 } from '../../results/arrow/inflate-lz4.ts';

/** Reads an Arrow IPC file or stream. */
export function readArrowTable(bytes: Uint8Array, file: string): Table {
  // pandas and R compress with LZ4 unless told otherwise.
  if (!compressionRegistry.get(CompressionType.LZ4_FRAME))
    compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: inflateLz4 });
  try {
    checkLengths(bytes);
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
