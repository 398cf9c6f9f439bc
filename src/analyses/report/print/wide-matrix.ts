import type { Notation } from '../../../model/formulas/layout.ts';
import { byEntries, matrixName, type ReportBlock } from '../content/blocks.ts';
import { boxOf } from './latex-formula.ts';
import { columnWidths, PAGE_WIDTH } from './line-breaks.ts';

/** Between two columns of a table, in ems. */
export const COLUMN_GAP = 1.2;
/** Where fewer of its entries than this share are not 0, a matrix is shorter as a list. */
const SPARSE = 0.1;

const isNumber = (cell: Notation): boolean => (cell.kind === 'prefix' ? cell.operand : cell).kind === 'number';

/** A matrix that does not fit on the page: numbers as tables of a few columns each, and formulas entry by entry. */
export function wideMatrix(block: Extract<ReportBlock, { kind: 'matrix' }>): ReportBlock[] {
  const { letter, labels, cells } = block;
  const entries = cells.flat();
  const filled = entries.filter((cell) => boxOf(cell).latex !== '0');
  if (!entries.every(isNumber) || filled.length < SPARSE * entries.length) return byEntries(block);
  const rows = [[matrixName(letter), ...labels], ...cells.map((row, i) => [labels[i], ...row])];
  const widths = columnWidths(rows.map((row) => row.map((cell) => boxOf(cell).width + COLUMN_GAP)));
  const groups: number[][] = [];
  for (let j = 1; j < widths.length; j++) {
    const last = groups.at(-1);
    if (last && last.reduce((sum, k) => sum + widths[k], widths[j]) <= PAGE_WIDTH) last.push(j);
    else groups.push([0, j]);
  }
  return groups.map((columns) => {
    const [header, ...body] = rows.map((row) => columns.map((j) => [row[j]]));
    return { kind: 'table', header, rows: body };
  });
}
