import type { Value } from './document/sweep-document.ts';
import { isBlank, type Tree } from './document/tree.ts';
import { describePlace, InputError, type Place } from './errors.ts';
import { quote } from './expression/tokenize.ts';
import { type CellReader, cellReader, looksNumeric } from './formats/table/cell-numbers.ts';
import { looksLikeDate, timeReader } from './formats/table/cell-times.ts';
import { headerMatcher } from './formats/table/match-header.ts';
import { type Cell, locateCell, placeOfRow, type Table, type TableColumn } from './formats/table/table.ts';
import { grouped, MAX_TABLE_CELLS } from './limits.ts';
import type { Model } from './model.ts';
import { type Axis, columnOf } from './read-axes.ts';
import type { NumberReader } from './scopes.ts';
import { suggest } from './suggest.ts';

/** A table of scenarios, one run for each row. */
export interface Cases {
  count: number;
  /** The columns that set a parameter or an initial value. */
  axes: { name: string; column: string; values: Float64Array }[];
  /** The other columns, which a result carries as text. Row i reads `categories[codes[i]]`. */
  labels: { column: string; codes: Int32Array; categories: string[] }[];
}

export interface CaseContext {
  model: Model;
  sweep: readonly Axis[];
  /** Names that `--set` has fixed. Their columns are dropped. */
  pinned: ReadonlySet<string>;
  readNumber: NumberReader;
  /** Whether a parameter's usual value is a date. */
  isDate(name: string): boolean;
  warn(message: string): void;
}

/** `inline` is the same table as a document holds it. */
export function readCases(
  tree: Tree | undefined,
  context: CaseContext,
): { cases: Cases; inline: Record<string, Value[]> } | undefined {
  if (!tree || isBlank(tree)) return undefined;
  const { model, sweep, pinned } = context;
  const table = asTable(tree);
  const { place } = table;
  const count = checkShape(table);
  const match = headerMatcher(model.parameters.keys(), model.states);
  const numeric = new Map<string, TableColumn>();
  const textual = new Map<string, TableColumn>();
  for (const [at, column] of table.columns.entries()) {
    const { header, cells } = column;
    const [name, rival] = match(header);
    if (rival) throw new InputError(`the column "${header}" could be "${name}" or "${rival}". Case matters.`, place);
    if (header === '' && Array.from(cells).every((cell) => cell === '')) continue;
    // An object would move a key that is a number to the front.
    const label = /^\d*$/.test(header) ? `column_${header || at + 1}` : header;
    const [group, key] = name ? [numeric, name] : [textual, label];
    if (group.has(key)) throw new InputError(`two columns give "${key}". Keep one.`, place);
    if (!name) checkLabel(column, table, context);
    if (!pinned.has(name)) group.set(key, column);
  }
  const twice = sweep.find(({ name }) => numeric.has(name));
  if (twice) throw new InputError(`"${twice.name}" is both swept and a column of the cases. Keep one.`, twice.place);
  if (table.sheet && !table.columns.some(({ header }) => match(header).length > 0)) {
    const headers = quote(table.columns.map(({ header }) => header).join(', '));
    const known = quote([...model.parameters.keys(), ...model.states].join(', '));
    throw new InputError(`no column of ${headers} is a parameter or a state. The model has ${known}.`, place);
  }
  if (numeric.size + textual.size === 0) return undefined;

  const cellsOf = [...numeric.values()].map(({ cells }) => cells);
  const read = table.sheet ? cellReader(cellsOf, table.sheet.delimiter) : inlineReader(context.readNumber);
  const axes = [...numeric].map(([name, column]) => {
    const { cells } = column;
    const hasDates = table.sheet && (context.isDate(name) || Array.from(cells).some(looksLikeDate));
    const readCell = hasDates ? timeReader(cells, model.origin, read) : read;
    const values = new Float64Array(count);
    let row = 0;
    const where = (): ReturnType<typeof locateCell> => locateCell(table, column, row);
    for (; row < count; row++) values[row] = readCell(cells[row], where);
    return { name, column: columnOf(name, model), values };
  });
  const labels = [...textual].map(([column, { cells }]) => ({ column, ...encode(cells) }));
  if (table.sheet) rejectTotals({ count, axes, labels }, table);
  const inline = Object.fromEntries([
    ...[...textual].map(([header, { cells }]): [string, Value[]] => [header, Array.from(cells, String)]),
    ...axes.map(({ name, values }): [string, Value[]] => [name, Array.from(values)]),
  ]);
  return { cases: { count, axes, labels }, inline };
}

/** A label whose header is one of the result's other `columns` gets "case_" before it. */
export function withDistinctLabels(cases: Cases, columns: readonly string[]): Cases {
  const taken = new Set([...columns, 't', 'status', ...cases.axes.map(({ column }) => column)]);
  const headers = new Set(cases.labels.map(({ column }) => column));
  const labels = cases.labels.map((label) => {
    let { column } = label;
    while (taken.has(column) || (column !== label.column && headers.has(column))) column = `case_${column}`;
    taken.add(column);
    return { ...label, column };
  });
  return { ...cases, labels };
}

/** In a sweep file, cases are a list for each column, or a list of rows. */
function asTable(tree: Tree): Table {
  if (tree.kind === 'table') return tree.table;
  const { place } = tree;
  if (tree.kind === 'text') throw new InputError('"cases" names another file, which cannot be read from here.', place);
  const cellOf = (item: Tree | undefined): Cell => {
    if (item && item.kind !== 'text') throw new InputError('a cell of "cases" must be a single value.', item.place);
    return item?.text.trim() ?? '';
  };
  if (tree.kind === 'map') {
    const columns = [...tree.entries].map(([header, list]) => {
      if (list.kind === 'list') return { header, cells: list.items.map(cellOf) };
      throw new InputError(`the column "${header}" of "cases" must be a list, such as [0.1, 0.2].`, list.place);
    });
    return { columns, place };
  }
  const rows = tree.items.map((row) => {
    if (row.kind === 'map') return row.entries;
    throw new InputError('a row of "cases" must be like {beta: 0.3, gamma: 0.1}.', row.place);
  });
  const headers = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  checkSize(headers.length * rows.length, place);
  const columns = headers.map((header) => ({ header, cells: rows.map((row) => cellOf(row.get(header))) }));
  return { columns, place, lines: place.line ? tree.items.map((row) => row.place.line as number) : undefined };
}

function checkSize(cells: number, place: Place): void {
  if (cells > MAX_TABLE_CELLS) throw new InputError(`the cases have over ${grouped(MAX_TABLE_CELLS)} cells.`, place);
}

function checkShape({ columns, place }: Table): number {
  const count = columns[0]?.cells.length ?? 0;
  const odd = columns.find(({ cells }) => cells.length !== count);
  if (odd) {
    const reason = `the column "${odd.header}" has ${odd.cells.length} values, and "${columns[0].header}" has ${count}.`;
    throw new InputError(reason, place);
  }
  if (count === 0) throw new InputError('the table of cases has no rows.', place);
  checkSize(count * columns.length, place);
  return count;
}

/** A column of numbers that sets nothing may be a serial number, or a misspelt parameter. */
function checkLabel({ header, cells }: TableColumn, table: Table, { model, warn }: CaseContext): void {
  const sample = Array.from({ length: Math.min(cells.length, 1000) }, (_, row) => cells[row]);
  const filled = sample.filter((cell) => cell !== '');
  const where = describePlace(table.place);
  if (filled.filter(looksNumeric).length * 2 <= filled.length) return;
  if (/^(|#|id|no\.?|nr\.?|case|run|row|index|label|name|scenario|column_\d+)$/i.test(header)) return;
  const names = [...model.parameters.keys(), ...model.states];
  const [word] = header.split(/[\s([]/);
  const hint = model.definitions.has(header)
    ? ' It is under "define"; give a parameter that it uses.'
    : model.layout?.shapes.has(word)
      ? ` Name one element, such as "${names.find((name) => name.startsWith(`${word}_`))}".`
      : suggest(header, names) || (names.includes(word) ? ` Did you mean "${word}"?` : '');
  const reason = `the column ${quote(header)} holds numbers, but is not a parameter or a state.`;
  if (hint) throw new InputError(reason + hint, table.place);
  warn(`${where}: ${reason} It is kept as a label and changes nothing.`);
}

function inlineReader(readNumber: NumberReader): CellReader {
  return (cell, where) => {
    if (typeof cell === 'number' && Number.isFinite(cell)) return cell;
    const { name, place } = where();
    return readNumber({ kind: 'text', text: String(cell), place }, name);
  };
}

function encode(cells: ArrayLike<Cell>): { codes: Int32Array; categories: string[] } {
  const known = new Map<string, number>();
  const codes = Int32Array.from(cells, (cell) => {
    if (!known.has(String(cell))) known.set(String(cell), known.size);
    return known.get(String(cell)) as number;
  });
  return { codes, categories: [...known.keys()] };
}

/** A spreadsheet's total may be shown to three digits only. */
const ROUNDED_TOTAL = 1e-3;

function rejectTotals({ count, axes, labels }: Cases, table: Table): void {
  const last = count - 1;
  const isSum = ({ values }: Cases['axes'][number]): boolean =>
    Math.abs(values.reduce((a, b) => a + b) - 2 * values[last]) <= ROUNDED_TOTAL * Math.abs(values[last]);
  const isNamedSo = labels.some(({ codes, categories }) => /^(grand )?(totals?|sum):?$/i.test(categories[codes[last]]));
  if (last > 1 && isNamedSo && axes.some(isSum)) {
    throw new InputError('this row holds totals, not a case. Remove it.', placeOfRow(table, last));
  }
}
