import { DataType, tableFromIPC, util, type Vector } from 'apache-arrow';
import { InputError } from '../errors.ts';
import { grouped, MAX_TABLE_CELLS } from '../limits.ts';
import type { Cell, Table } from './table.ts';

/** Reads an Arrow IPC file or stream. */
export function readArrow(bytes: Uint8Array, file: string): Table {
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
      ? 'this Arrow file is compressed. Save it with compression="uncompressed".'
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
