import type { Notation } from '../../../model/formulas/layout.ts';
import { byEntries, isZero, matrixName, otherEntries, type Phrase, type ReportBlock } from '../content/blocks.ts';
import { textWidth } from './latex-characters.ts';
import { boxOf, joined } from './latex-formula.ts';
import { PAGE_WIDTH } from './line-breaks.ts';
import { printable } from './printable.ts';

type Matrix = Extract<ReportBlock, { kind: 'matrix' }>;
type Table = Extract<ReportBlock, { kind: 'table' }>;

/** Between two columns of a table, in ems. */
export const COLUMN_GAP = 1.2;
/** Where fewer of its entries than this share are not 0, a matrix is shorter as a list. */
const SPARSE = 0.1;
/** The limit of amsmath, and in lines what fits well on a page. */
const [MOST_COLUMNS, TALLEST] = [10, 32];

const widthOf = (cell: Phrase): number =>
  cell.reduce((sum, part) => sum + (typeof part === 'string' ? textWidth(printable(part)) : boxOf(part).width), 0.5);

export const columnWidths = (rows: readonly Phrase[][]): number[] =>
  rows[0].map((_, j) => rows.reduce((most, row) => Math.max(most, widthOf(row[j])), 0));

const heightsOf = ({ cells }: Matrix): number[] => cells.map((row) => joined(row.map(boxOf)).height);

export function matrixLatex(matrix: Matrix): string {
  const lines = matrix.cells.map((row) =>
    row
      .map(boxOf)
      .map(({ latex, height }) => (height < 2 ? latex : `\\displaystyle ${latex}`))
      .join(' & '),
  );
  const end = heightsOf(matrix).some((height) => height >= 2) ? ' \\\\[2.5ex]\n' : ' \\\\\n';
  return `\\mathbf{${matrix.letter}} = \\begin{bmatrix}\n${lines.join(end)}\n\\end{bmatrix}`;
}

/** The same content with no matrix or grid that is wider than the page. */
export const fitToPage = (blocks: readonly ReportBlock[]): ReportBlock[] =>
  blocks.flatMap((block) => {
    if (block.kind === 'section') return { ...block, blocks: fitToPage(block.blocks) };
    if (block.kind === 'table' && block.isGrid) return splitGrid(block);
    return block.kind === 'matrix' ? fitMatrix(block) : block;
  });

const isNumber = (cell: Notation): boolean => (cell.kind === 'prefix' ? cell.operand : cell).kind === 'number';

/** Too wide a matrix becomes a grid of numbers without its rows and columns of zeros, or a list of its entries. */
function fitMatrix(matrix: Matrix): ReportBlock[] {
  const { letter, labels, cells } = matrix;
  const phrases = cells.map((row) => row.map((cell) => [cell]));
  const width = columnWidths(phrases).reduce((sum, one) => sum + one + 0.5, 3);
  const height = heightsOf(matrix).reduce((sum, one) => sum + one);
  if (width <= PAGE_WIDTH && height <= TALLEST && labels.length <= MOST_COLUMNS) return [matrix];
  const entries = cells.flat();
  const rows = [...labels.keys()].filter((i) => !cells[i].every(isZero));
  const columns = [...labels.keys()].filter((j) => !cells.every((row) => isZero(row[j])));
  const filled = entries.filter((cell) => !isZero(cell)).length;
  if (!entries.every(isNumber) || filled <= SPARSE * rows.length * columns.length) return byEntries(matrix);
  const header = [matrixName(letter), ...columns.map((j) => labels[j])].map((label) => [label]);
  const body = rows.map((i) => [[labels[i]], ...columns.map((j) => phrases[i][j])]);
  const isWhole = rows.length * columns.length === entries.length;
  return [...splitGrid({ kind: 'table', header, rows: body }), ...(isWhole ? [] : [otherEntries(letter)])];
}

function splitGrid({ header, rows }: Table): Table[] {
  const widths = columnWidths([header, ...rows]).map((width) => width + COLUMN_GAP);
  const groups: number[][] = [];
  for (let j = 1; j < widths.length; j++) {
    const last = groups.at(-1);
    if (last && last.reduce((sum, k) => sum + widths[k], widths[j]) <= PAGE_WIDTH) last.push(j);
    else groups.push([0, j]);
  }
  return groups.map((columns) => {
    const [top, ...body] = [header, ...rows].map((row) => columns.map((j) => row[j]));
    return { kind: 'table', header: top, rows: body };
  });
}
