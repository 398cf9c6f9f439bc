import { InputError } from '../../errors.ts';
import { quote } from '../../expression/tokenize.ts';
import { looksNumeric } from './cell-numbers.ts';
import type { Sheet, Table } from './table.ts';

const ROWS_SEARCHED = 100;

/** The table under the row that has the most of the wanted headers. Rows above it are a title or notes. */
export function tableUnderHeader(sheet: Sheet, isWanted: (header: string) => boolean): Table {
  const { file, rows, lines, delimiter } = sheet;
  if (rows.length === 0) throw new InputError('the table is empty.', { file });
  const top = rows.slice(0, ROWS_SEARCHED);
  // A note such as "N, 1000" has a number in it, which a header seldom has.
  const scores = top.map((row) => row.filter(isWanted).length / (row.some(looksNumeric) ? 1000 : 1));
  const best = Math.max(...scores);
  const firstData = top.findIndex((row) => row.some(looksNumeric));
  const at = best > 0 ? scores.indexOf(best) : Math.max(0, firstData - 1);
  const [headers, body] = [rows[at], rows.slice(at + 1)];
  const long = body.findIndex((row) => row.length > headers.length);
  if (long >= 0) {
    const found = `this row has ${body[long].length} cells, and the header ${quote(headers.join(delimiter))} has ${headers.length}.`;
    const hint = delimiter === ',' ? ' If it has decimal commas, write points, or separate with semicolons.' : '';
    throw new InputError(found + hint, { file, line: lines[at + 1 + long] });
  }
  return {
    columns: headers.map((header, column) => ({ header, cells: body.map((row) => row[column] ?? '') })),
    place: { file, line: lines[at] },
    lines: lines.slice(at + 1),
    sheet: { delimiter },
  };
}
