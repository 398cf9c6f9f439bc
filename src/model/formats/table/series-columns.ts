import { elementName, type Position } from '../../dimensions/layout.ts';
import { InputError } from '../../errors.ts';
import { quote } from '../../expression/tokenize.ts';
import { caseFolded } from '../../spelling.ts';
import { suggest } from '../../suggest.ts';
import { looksNumeric } from './cell-numbers.ts';
import { looksLikeDate } from './cell-times.ts';
import { tableUnderHeader } from './find-header.ts';
import { headerMatcher } from './match-header.ts';
import { isMissing } from './series.ts';
import type { Cell, Sheet, Table, TableColumn } from './table.ts';

/** The headers that a sweep file gives. Any may be left out where the table leaves no doubt. */
export type SeriesHeaders = Partial<Record<'time' | 'value' | 'label', string>>;

const TIME_HEADER = /^(t|times?|days?|dates?|datetime|timestamp|weeks?|months?|years?)( *\(.*\))?$/i;

const isTime = (cell: Cell): boolean => looksNumeric(cell) || looksLikeDate(cell);

function isMostly({ cells }: TableColumn, test: (cell: Cell) => boolean): boolean {
  const filled = Array.from(cells).filter((cell) => !isMissing(cell));
  const sample = filled.slice(0, 100);
  return 2 * sample.filter(test).length > sample.length;
}

/** The columns of `table` that are headed `name`: the exact one, or all that differ in case. */
function headed({ columns }: Table, name: string): TableColumn[] {
  const exact = columns.filter(({ header }) => header === name);
  const match = headerMatcher([name.replace(/\s+/g, '_')], []);
  return exact.length > 0 ? exact : columns.filter(({ header }) => match(header).length > 0);
}

/** The table of a sheet that holds series. One that starts with data gets the headers column_1, column_2 and so on. */
export function seriesTable(sheet: Sheet, headers: SeriesHeaders): Table {
  const { rows, lines } = sheet;
  const named = Object.values(headers).map(caseFolded);
  const whole =
    rows[0]?.length > 1 && rows[0].every(isTime)
      ? { ...sheet, rows: [rows[0].map((_, at) => `column_${at + 1}`), ...rows], lines: [lines[0], ...lines] }
      : sheet;
  return tableUnderHeader(whole, (header) => named.includes(caseFolded(header)) || TIME_HEADER.test(header));
}

/** The column that `key` names, or else the only one of the `candidates`. */
function choose(
  table: Table,
  headers: SeriesHeaders,
  key: keyof SeriesHeaders,
  candidates: TableColumn[],
): TableColumn {
  const name = headers[key];
  const found = name === undefined ? candidates : headed(table, name);
  if (found.length === 1) return found[0];
  const all = table.columns.map(({ header }) => header);
  const known = ` The columns are ${quote(all.join(', '))}.`;
  const reason =
    name === undefined
      ? `it is not clear which column has the ${key}s. Name it with "${key}:".${known}`
      : found.length > 1
        ? `two columns are headed ${quote(name)}. Keep one.`
        : `there is no column ${quote(name)}.${suggest(name, all) || known}`;
  throw new InputError(reason, table.place);
}

export function findTimeColumn(table: Table, headers: SeriesHeaders): TableColumn {
  const { columns, place } = table;
  if (!columns[0]?.cells.length) throw new InputError('the table has no rows.', place);
  const likely = columns.filter((column) => TIME_HEADER.test(column.header) || isMostly(column, looksLikeDate));
  const timed = likely.filter((column) => isMostly(column, isTime));
  const first = columns.length === 2 ? [columns[0]] : [];
  const time = choose(table, headers, 'time', [timed, likely, first].find(({ length }) => length > 0) ?? []);
  if (isTime(time.header)) throw new InputError('this row has data. Put a row of headers above it.', place);
  return time;
}

/**
 * Where the values of `name` are. With a `position`, they are those of its label: some rows of a long table, which has a
 * column of labels, or a column of a wide one. `isAlone` says that the table need not serve any other label.
 */
export function valueFinder(
  table: Table,
  headers: SeriesHeaders,
  time: TableColumn,
  name: string,
  labels: readonly string[] = [],
): (position: Position | undefined, isAlone: boolean) => { value: TableColumn; rows?: number[] } {
  const others = table.columns.filter((column) => column !== time);
  const folded = new Set(labels.map(caseFolded));
  const isLabel = (cell: Cell): boolean => folded.has(caseFolded(String(cell)));
  const hasRepeats = new Set(Array.from(time.cells)).size < time.cells.length;
  // Labels such as 1, 2, 3 could as well be values.
  const holdsLabels = (column: TableColumn): boolean =>
    isMostly(column, looksNumeric)
      ? hasRepeats && column.header !== headers.value && Array.from(column.cells).every(isLabel)
      : Array.from(column.cells).some(isLabel);
  const labelled = others.filter(holdsLabels);
  const label = (headers.label ?? labelled[0]) && choose(table, headers, 'label', labelled);
  // R and pandas number the rows in a column with no header.
  const numeric = others.filter((column) => column !== label && column.header !== '' && isMostly(column, looksNumeric));
  const own = headed(table, name).filter((column) => column !== time);
  const common = (): TableColumn => choose(table, headers, 'value', own.length > 0 ? own : numeric);

  return (position, isAlone) => {
    if (!position) return { value: common() };
    const wanted = labels[position.at];
    if (label) {
      const hasTwin = folded.size < labels.length;
      const isWanted = (cell: string): boolean => (hasTwin ? cell === wanted : caseFolded(cell) === caseFolded(wanted));
      const rows = Array.from(label.cells, String).flatMap((cell, row) => (isWanted(cell) ? [row] : []));
      if (rows.length > 0) return { value: common(), rows };
      throw new InputError(`no row has ${quote(wanted)} in the column ${quote(label.header)}.`, table.place);
    }
    if (headers.value !== undefined) return { value: common() };
    const wide = [wanted, elementName(name, [wanted])].flatMap((header) => headed(table, header));
    if (wide.length > 0) return { value: choose(table, headers, 'value', wide) };
    if (isAlone && !others.some(({ header }) => isLabel(header))) return { value: common() };
    const fix = `Give a column for each ${position.dimension.name}, or a column of labels, or name one for all with "value:".`;
    throw new InputError(`there is no column for ${quote(wanted)}. ${fix}`, table.place);
  };
}
