import type { Phrase, ReportBlock, ReportContent } from '../content/blocks.ts';
import { alignedEquations, bracketedMatrix, inlineFormula, PAGE_WIDTH, type Shrink } from './line-breaks.ts';
import { printable } from './printable.ts';
import { wideMatrix } from './wide-matrix.ts';

/** A browser scrolls what is too wide. */
const asItIs: Shrink = (latex) => latex;

/** Entities stand where a backslash would start mathematics, or is not heeded by every reader. */
const escaped = (text: string): string =>
  printable(text)
    .replace(/[&<>[\]\\]/g, (sign) => `&#${sign.charCodeAt(0)};`)
    .replace(/[`*|$~^{}@]|(?<!&)#|(?<![\p{L}\d])_|_(?![\p{L}\d])/gu, '\\$&');

const printPhrase = (text: Phrase): string =>
  text
    .map((part) => (typeof part === 'string' ? escaped(part) : inlineFormula(part, PAGE_WIDTH, asItIs)))
    .join('')
    .trim();

const display = (latex: string): string => `$$\n${latex}\n$$`;

function printBlock(block: ReportBlock, depth: number): string[] {
  const printAll = (blocks: ReportBlock[], at: number): string[] => blocks.flatMap((inner) => printBlock(inner, at));
  switch (block.kind) {
    case 'section':
      return [`${'#'.repeat(depth)} ${escaped(block.title)}`, ...printAll(block.blocks, depth + 1)];
    case 'paragraph':
      // Its first characters must not start a list or a rule.
      return [printPhrase(block.text).replace(/^(\d*)([-+=:.)])/, '$1\\$2')];
    case 'equations':
      return alignedEquations(block.rows, asItIs).map((body) => display(`\\begin{aligned}\n${body}\n\\end{aligned}`));
    case 'matrix': {
      const whole = bracketedMatrix(block);
      return whole ? [display(whole)] : printAll(wideMatrix(block), depth);
    }
    case 'table': {
      const [header, ...rows] = [block.header, ...block.rows].map((row) => row.map(printPhrase));
      return [[header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n')];
    }
  }
}

/** CommonMark with tables, and with mathematics between dollar signs. */
export const printMarkdown = (report: ReportContent): string =>
  `${printBlock({ kind: 'section', ...report }, 1).join('\n\n')}\n`;
