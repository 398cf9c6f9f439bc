import { InputError } from '../../errors.ts';
import { quote } from '../../expression/tokenize.ts';
import { cellReader, looksNumeric } from './cell-numbers.ts';
import { timeReader } from './cell-times.ts';
import { type Cell, locateCell, type Table, type TableColumn } from './table.ts';

/** Values at rising times. */
export interface Series {
  /** With a dated start, days since then. */
  times: number[];
  /** NaN where one is missing. */
  values: number[];
  /** The line of each in its file, or its row from 1 where the file has no lines. */
  lines: number[];
}

export const isMissing = (cell: Cell): boolean => /^(|#?n\/?a|nan|null|none|[-–—.])$/i.test(String(cell));

/**
 * Reads the columns of a table against its column `time`. `origin` is the day number of a dated start. `rows` picks one
 * series from a table that has several below one another.
 */
export function seriesReader(
  table: Table,
  time: TableColumn,
  origin: number | undefined,
): (value: TableColumn, rows?: number[]) => Series {
  const readNumber = cellReader(
    table.columns.map(({ cells }) => cells),
    table.sheet?.delimiter,
  );
  const readTime = timeReader(time.cells, origin, readNumber);
  const allTimes = Array.from(time.cells, (cell, row) => readTime(cell, () => locateCell(table, time, row)));
  const isCount = (cell: Cell): boolean => looksNumeric(cell) && String(cell).length < 8;
  if (origin !== undefined && /^(hour|week|month|year)s?$/i.test(time.header) && isCount(time.cells[0])) {
    const reason = `time.start is a date, so times are in days, but the column is headed ${quote(time.header)}. Give dates or days.`;
    throw new InputError(reason, table.place);
  }
  const lineOf = (row: number): number => table.lines?.[row] ?? row + 1;

  return (value, rows = [...allTimes.keys()]) => {
    const steps = rows.slice(1).map((row, k) => Math.sign(allTimes[row] - allTimes[rows[k]]));
    // The direction of most rows, so that the message names the odd one.
    const direction = steps.reduce((sum, step) => sum + step, 0) < 0 ? -1 : 1;
    const odd = steps.findIndex((step) => step !== direction);
    if (odd >= 0) {
      const row = rows[odd + 1];
      const twin = rows.slice(0, odd + 1).find((other) => allTimes[other] === allTimes[row]);
      const fault =
        twin === undefined
          ? `is out of order after ${quote(String(time.cells[rows[odd]]))}. Correct it, or sort the rows by time.`
          : `repeats the time of row ${lineOf(twin)}. Keep one row for each time.`;
      const { name, place } = locateCell(table, time, row);
      throw new InputError(`${name}: ${quote(String(time.cells[row]))} ${fault}`, place);
    }
    const rising = direction > 0 ? rows : rows.toReversed();
    return {
      times: rising.map((row) => allTimes[row]),
      values: rising.map((row) =>
        isMissing(value.cells[row]) ? Number.NaN : readNumber(value.cells[row], () => locateCell(table, value, row)),
      ),
      lines: rising.map(lineOf),
    };
  };
}
