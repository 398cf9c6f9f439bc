import type { Phrase, ReportBlock, ReportContent } from '../content/blocks.ts';
import { fitToPage, matrixLatex } from './fit-to-page.ts';
import { alignedEquations, inlineFormula, PAGE_WIDTH, type Shrink } from './line-breaks.ts';
import { printable } from './printable.ts';

/** In characters. KaTeX expands at most 1000 macros in one display. */
const LONGEST_DISPLAY = 2000;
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
  switch (block.kind) {
    case 'section':
      return [
        `${'#'.repeat(depth)} ${escaped(block.title)}`,
        ...block.blocks.flatMap((inner) => printBlock(inner, depth + 1)),
      ];
    case 'paragraph':
      // Its first characters must not start a list or a rule.
      return [printPhrase(block.text).replace(/^(\d*)([-+=:.)])/, '$1\\$2')];
    case 'equations':
      return alignedEquations(block.rows, asItIs, LONGEST_DISPLAY).map((body) =>
        display(`\\begin{aligned}\n${body}\n\\end{aligned}`),
      );
    case 'matrix':
      return [display(matrixLatex(block))];
    case 'table': {
      const [header, ...rows] = [block.header, ...block.rows].map((row) => row.map(printPhrase));
      return [[header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n')];
    }
  }
}

/** CommonMark with tables, and with mathematics between dollar signs. */
export const printMarkdown = ({ title, blocks }: ReportContent): string =>
  `${printBlock({ kind: 'section', title, blocks: fitToPage(blocks) }, 1).join('\n\n')}\n`;
