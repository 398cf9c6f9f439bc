import { byEntries, type Phrase, type ReportBlock, type ReportContent } from '../analyses/report/content/blocks.ts';
import { printText } from '../model/formulas/print-text.ts';
import { alignColumns } from './format.ts';

const WIDTH = 110;
const WIDEST_MATRIX = 130;
/** Stands for a space at which no line may end. */
const TIE = '\0';

const printPhrase = (text: Phrase): string =>
  text.map((part) => (typeof part === 'string' ? part : printText(part))).join('');

/** A formula is kept on one line if it can be, and is otherwise broken before an operator. */
function wrapped(text: Phrase, indent: string): string[] {
  const tied = text.map((part) => {
    if (typeof part === 'string') return part;
    const formula = printText(part);
    return formula.replace(formula.length < WIDTH / 2 ? / /g : / (?![-+] )/g, TIE);
  });
  const [first, ...words] = tied.join('').split(' ');
  const lines = [indent + first];
  for (const word of words) {
    if (lines[lines.length - 1].length + word.length < WIDTH) lines[lines.length - 1] += ` ${word}`;
    else lines.push(`${indent}  ${word}`);
  }
  return lines.map((line) => line.replaceAll(TIE, ' '));
}

function printBlock(block: ReportBlock, depth: number): string[] {
  const indent = depth < 2 ? '  ' : '     ';
  switch (block.kind) {
    case 'section': {
      const heading = depth === 0 ? [block.title, '-'.repeat(block.title.length)] : [indent + block.title];
      return ['', ...heading, ...printBlocks(block.blocks, depth + 1)];
    }
    case 'paragraph':
      return wrapped(block.text, indent);
    case 'equations':
      return block.rows.map(({ left, sign = '=', right }) => `${indent}  ${printPhrase([left, ` ${sign} `, right])}`);
    case 'table':
      return alignColumns(
        block.rows.map((row) => row.map(printPhrase)),
        `${indent}  `,
      );
    case 'matrix': {
      const rows = alignColumns(
        block.cells.map((row) => ['[', ...row.map(printText), ']']),
        '',
      );
      if (rows[0].length >= WIDEST_MATRIX) return byEntries(block).flatMap((inner) => printBlock(inner, depth));
      return rows.map((row, i) => `${indent}${i === 0 ? `${block.letter} = ` : '    '}${row}`);
    }
  }
}

/** An empty line comes before each paragraph that leads into a display or a table, but not within a subsection. */
const printBlocks = (blocks: ReportBlock[], depth: number): string[] =>
  blocks.flatMap((block, i) => {
    const leadsIn = block.kind === 'paragraph' && ['equations', 'matrix', 'table'].includes(blocks[i + 1]?.kind);
    return [...(leadsIn && i > 0 && depth < 2 ? [''] : []), ...printBlock(block, depth)];
  });

/** A report as lines for the terminal. */
export const printReport = ({ title, blocks }: ReportContent): string[] => [
  title,
  '='.repeat(Math.min(title.length, WIDTH)),
  ...printBlocks(blocks, 0),
];
