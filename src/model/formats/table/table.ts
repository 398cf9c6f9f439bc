import type { Place } from '../../errors.ts';

/** Text as a spreadsheet wrote it, or a number from a file that has types. Empty text is an empty cell. */
export type Cell = string | number;

/** The rows of a CSV or TSV file, without the empty ones. They may differ in length. */
export interface Sheet {
  file: string;
  rows: string[][];
  /** The line on which each row starts. */
  lines: number[];
  /** Absent where there is a single column. */
  delimiter?: string;
}

export interface TableColumn {
  header: string;
  cells: ArrayLike<Cell>;
}

/** Named columns of equal length. */
export interface Table {
  columns: TableColumn[];
  /** Where the header is, or the table as a whole. */
  place: Place;
  /** The line of each row, in a file that has lines. */
  lines?: number[];
  /** Present where the cells come from a sheet. Text in any other table is an expression. */
  sheet?: Pick<Sheet, 'delimiter'>;
}

export const placeOfRow = ({ place, lines }: Table, row: number): Place => ({
  ...place,
  line: lines?.[row] ?? place.line,
});

/** A cell as a message names it. The rows of a sheet are numbered by their lines. */
export const locateCell = (table: Table, { header }: TableColumn, row: number): { name: string; place: Place } => ({
  name: `row ${(table.sheet && table.lines?.[row]) || row + 1}, column "${header}"`,
  place: placeOfRow(table, row),
});
