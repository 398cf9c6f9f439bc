import type { Cell, Table } from '../model/formats/table/table.ts';
import { orUndefined } from '../model/or-undefined.ts';
import type { ArrowValue } from './arrow/fields.ts';
import { checkCells, openArrow } from './arrow/open-arrow.ts';
import { rethrowNaming } from './arrow/unreadable.ts';
import { readValues } from './arrow/values.ts';
import type { ByteSource } from './byte-source.ts';
import { METADATA_KEY } from './metadata.ts';
import { parseMetadata } from './parse-metadata.ts';

/** Reads the whole of an Arrow file or stream, as a table of cases. */
export async function readCases(source: ByteSource): Promise<Table> {
  try {
    const { fields, batches, metadata } = await openArrow(source);
    checkCells(batches.reduce((sum, { cells }) => sum + cells, 0));
    const columns = fields.map(({ name }) => ({ header: name.trim(), cells: [] as Cell[] }));
    for (const batch of batches) {
      for (const [i, column] of (await batch.columns(source)).entries()) {
        for (const value of await readValues(column)) columns[i].cells.push(cellOf(value));
      }
    }
    // The measures beside the draws of a fit set nothing.
    const own = metadata.has(METADATA_KEY)
      ? orUndefined(() => parseMetadata(metadata.get(METADATA_KEY) as string, source.name))
      : undefined;
    const kept =
      own?.kind === 'fit' ? columns.filter(({ header }) => own.sweep.some(({ column }) => column === header)) : columns;
    return { columns: kept, place: { file: source.name }, sheet: {} };
  } catch (error) {
    rethrowNaming(source, error);
  }
}

/** An integer that a double cannot hold, such as an id, keeps its digits as text. */
function cellOf(value: ArrowValue): Cell {
  if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value);
  return typeof value === 'number' ? value : String(value ?? '');
}
