import type { Cell, Table } from '../model/formats/table/table.ts';
import type { ArrowValue } from './arrow/fields.ts';
import { checkCells, openArrow } from './arrow/open-arrow.ts';
import { rethrowNaming } from './arrow/unreadable.ts';
import { readValues } from './arrow/values.ts';
import type { ByteSource } from './byte-source.ts';

/** Reads the whole of an Arrow file or stream, as a table of cases. */
export async function readCases(source: ByteSource): Promise<Table> {
  try {
    const { fields, batches } = await openArrow(source);
    checkCells(batches.reduce((sum, { cells }) => sum + cells, 0));
    const columns = fields.map(({ name }) => ({ header: name.trim(), cells: [] as Cell[] }));
    for (const batch of batches) {
      for (const [i, column] of (await batch.columns(source)).entries()) {
        for (const value of await readValues(column)) columns[i].cells.push(cellOf(value));
      }
    }
    return { columns, place: { file: source.name }, sheet: {} };
  } catch (error) {
    rethrowNaming(source, error);
  }
}

/** An integer that a double cannot hold, such as an id, keeps its digits as text. */
function cellOf(value: ArrowValue): Cell {
  if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value);
  return typeof value === 'number' ? value : String(value ?? '');
}
