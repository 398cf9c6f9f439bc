import { type Dimension, notALabel } from '../../dimensions/layout.ts';
import type { Tree } from '../../document/tree.ts';
import { InputError } from '../../errors.ts';
import { caseFolded } from '../../spelling.ts';
import { cellReader, looksNumeric } from './cell-numbers.ts';
import type { Sheet } from './table.ts';

/** A row of a sheet, with its line. */
type Row = { cells: string[]; line: number };

/**
 * The vector or matrix `name` as nested lists. Labels beside or above the numbers are optional; where they are given
 * they decide the order. A vector may also be one column, headed by its name, of a table with several.
 */
export function arrayFromSheet(sheet: Sheet, name: string, shape: readonly Dimension[]): Tree {
  const { file } = sheet;
  const all = sheet.rows.map((cells, at): Row => ({ cells, line: sheet.lines[at] }));
  const fail = (reason: string, line?: number): never => {
    throw new InputError(reason, { file, line });
  };
  const start = all.findIndex(({ cells }) => cells.some(looksNumeric));
  if (start < 0) fail(`there are no numbers here for "${name}".`);
  const isRowVector = shape.length === 1 && shape[0].labels.length > 1 && isLaidInARow(all.slice(start), shape[0]);
  const [down, across] = isRowVector ? [undefined, shape[0]] : [shape[0], shape.at(1)];
  const height = down?.labels.length ?? 1;

  // Labels such as 1, 2, 3 look like numbers, so a header is also known by being one row too many.
  const namesColumns = across && all.length - start === height + 1 && areLabels(tail(all[start].cells, across), across);
  const body = all.slice(namesColumns ? start + 1 : start);
  const above = all[all.length - body.length - 1];
  if (body.length !== height) {
    fail(`"${name}" needs ${height} rows of numbers, one for each ${(down ?? shape[0]).name}, not ${body.length}.`);
  }
  const width = Math.max(...body.map(({ cells }) => cells.length));
  const firsts = body.map(({ cells }) => cells[0]);
  const hasRowLabels =
    firsts.every((cell) => !looksNumeric(cell)) ||
    (down !== undefined && width > (across?.labels.length ?? 1) && areLabels(firsts, down));
  const skipped = hasRowLabels ? 1 : 0;
  const rows = down && hasRowLabels ? inOrderOf(down, firsts, file, (at) => body[at].line).map((at) => body[at]) : body;

  let columns = Array.from({ length: width - skipped }, (_, at) => at + skipped);
  if (across) {
    if (columns.length !== across.labels.length) {
      const found = `one for each ${across.name}, not ${columns.length}`;
      fail(`"${name}" needs ${across.labels.length} numbers in a row, ${found}.`, body[0].line);
    }
    if (above && above.cells.length >= columns.length) {
      const order = inOrderOf(across, tail(above.cells, across), file, () => above.line);
      columns = order.map((at) => at + skipped);
    }
  } else {
    const headers = above ? [...Array(Math.max(0, width - above.cells.length)).fill(''), ...above.cells] : [];
    const headed = (isSame: (header: string) => boolean): number[] => columns.filter((at) => isSame(headers[at] ?? ''));
    const exact = headed((header) => header === name);
    if (columns.length !== 1)
      columns = exact.length > 0 ? exact : headed((header) => caseFolded(header) === caseFolded(name));
    if (columns.length !== 1) fail(`one column, and only one, must be headed "${name}".`, above?.line);
    const labelled = headers.findIndex((header) => caseFolded(header) === caseFolded(shape[0].name));
    if (!hasRowLabels && labelled >= 0 && labelled !== columns[0]) {
      const labels = body.map(({ cells }) => cells[labelled] ?? '');
      rows.splice(0, height, ...inOrderOf(shape[0], labels, file, (at) => body[at].line).map((at) => body[at]));
    }
  }

  const numbers = body.map(({ cells }) => cells.slice(skipped));
  const read = cellReader(numbers, sheet.delimiter);
  const lists = rows.map(({ cells, line }) =>
    columns.map((at): Tree => {
      const place = { file, line };
      const value = read(cells[at] ?? '', () => ({ name: `row ${line}, column ${at + 1}`, place }));
      return { kind: 'text', text: String(value), place };
    }),
  );
  const list = (items: Tree[]): Tree => ({ kind: 'list', items, place: items[0].place });
  return list(shape.length === 1 ? lists.flat() : lists.map(list));
}

const tail = (cells: string[], { labels }: Dimension): string[] => cells.slice(-labels.length);

function areLabels(cells: string[], { labels }: Dimension): boolean {
  const found = new Set(cells.map(caseFolded));
  return cells.length === labels.length && labels.every((label) => found.has(caseFolded(label)));
}

function isLaidInARow(rows: Row[], dimension: Dimension): boolean {
  if (rows.length === 1) return rows[0].cells.length >= dimension.labels.length;
  return rows.length === 2 && dimension.labels.length > 2 && areLabels(tail(rows[0].cells, dimension), dimension);
}

/** For each label of the dimension, where it stands among `found`. */
function inOrderOf(dimension: Dimension, found: string[], file: string, lineOf: (at: number) => number): number[] {
  const { labels } = dimension;
  // A dimension given as a count has no names to match, so those of the table only describe it.
  const isCount = labels.every((label, at) => label === String(at + 1));
  if (isCount && !found.some(looksNumeric)) return [...found.keys()];
  const order: number[] = [];
  for (const [at, cell] of found.entries()) {
    const place = { file, line: lineOf(at) };
    const fits = labels.includes(cell) ? [cell] : labels.filter((label) => caseFolded(label) === caseFolded(cell));
    if (fits.length !== 1) throw notALabel(cell, dimension, place);
    if (labels.indexOf(fits[0]) in order) throw new InputError(`"${cell}" is repeated.`, place);
    order[labels.indexOf(fits[0])] = at;
  }
  return order;
}
