import type { Phrase, ReportBlock, ReportContent } from '../content/blocks.ts';
import { COLUMN_GAP, columnWidths, fitToPage, matrixLatex } from './fit-to-page.ts';
import { ASCII_ESCAPES, CYRILLIC_FONT, glyphOf, textWidth } from './latex-characters.ts';
import { boxOf } from './latex-formula.ts';
import { alignedEquations, inlineFormula, PAGE_WIDTH, type Shrink } from './line-breaks.ts';
import { printable } from './printable.ts';

const PREAMBLE = String.raw`\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,graphicx,longtable}
\allowdisplaybreaks
\raggedright
\makeatletter\@beginparpenalty=10000\makeatother
\setlength{\parskip}{1ex}
\setlength{\lineskip}{3pt}
\setlength{\lineskiplimit}{1pt}
% Computer Modern has these signs only as a typewriter's.
\DeclareTextCommand{\textunderscore}{OT1}{{\ttfamily\char95}}
\DeclareTextCommand{\textdollar}{OT1}{{\ttfamily\char36}}
\DeclareTextCommand{\textquotedbl}{OT1}{{\ttfamily\char34}}
\DeclareTextCommand{\textasciigrave}{OT1}{{\ttfamily\char18}}
\DeclareTextCommand{\textasciicircum}{OT1}{{\ttfamily\char94}}
\DeclareTextCommand{\textasciitilde}{OT1}{{\ttfamily\char126}}`;

/** How much larger the title is than the text. */
const TITLE_SIZE = 1.75;
/** A longer table may run over several pages. */
const MOST_ROWS = 16;
/** In characters. TeX holds a whole display in memory. */
const LONGEST_DISPLAY = 20_000;

const shrink: Shrink = (latex, room) => `\\resizebox{${room.toFixed(1)}em}{!}{$\\displaystyle ${latex}$}`;

/** Text stays text. A word that is wider than `room` may be broken anywhere. */
function escaped(text: string, room: number): string {
  return printable(text)
    .replace(/(?<=^|[ (])"([^"]*)"/g, '\u201c$1\u201d')
    .replace(/\S+/g, (word) =>
      [...word]
        .map((character) => ASCII_ESCAPES.get(character) ?? character)
        .join(textWidth(word) > room ? '\\allowbreak ' : ''),
    )
    .replace(/-(?=-)|['\u201d](?=['\u201d])|[!?\u201c](?=\u201c)/g, '$&{}')
    .replaceAll('\u201c', '``')
    .replaceAll('\u201d', "''");
}

const printPhrase = (text: Phrase, room = PAGE_WIDTH): string =>
  text
    .map((part) => (typeof part === 'string' ? escaped(part, room) : inlineFormula(part, room - 0.5, shrink)))
    .join('')
    .trim();

function printTable({ header, rows }: Extract<ReportBlock, { kind: 'table' }>): string {
  const wanted = columnWidths([header, ...rows]);
  // The narrow columns get all that they need, and the wide ones share the rest.
  const widths = [...wanted];
  let left = PAGE_WIDTH - COLUMN_GAP * (wanted.length - 1);
  for (const [k, j] of [...wanted.keys()].sort((a, b) => wanted[a] - wanted[b]).entries()) {
    widths[j] = Math.min(wanted[j], left / (wanted.length - k));
    left -= widths[j];
  }
  const [head, ...body] = [header, ...rows].map((row) => {
    const isTall = row.flat().some((part) => typeof part !== 'string' && boxOf(part).height >= 2);
    return `${row.map((cell, j) => printPhrase(cell, widths[j])).join(' & ')} \\\\${isTall ? ' \\addlinespace' : ''}`;
  });
  const top = `\\toprule\n${head}\n\\midrule`;
  if (rows.length <= MOST_ROWS && widths.every((width, j) => width === wanted[j])) {
    const tabular = `\\begin{tabular}{@{}${'l'.repeat(widths.length)}@{}}\n${top}\n${body.join('\n')}\n\\bottomrule\n\\end{tabular}`;
    return `\\begin{center}\n${tabular}\n\\end{center}`;
  }
  // With its widths given, one run of LaTeX is enough.
  const columns = widths.map((width) => `>{\\raggedright\\arraybackslash}p{${width.toFixed(1)}em}`).join(' ');
  return `\\begin{longtable}{@{}${columns}@{}}\n${top}\n\\endhead\n${body.join('\n')}\n\\bottomrule\n\\end{longtable}`;
}

/** A display follows its paragraph with no empty line, which would add space. */
function printBlock(block: ReportBlock, depth: number): string {
  switch (block.kind) {
    case 'section':
      return `\n\\${'sub'.repeat(depth)}section*{${escaped(block.title, PAGE_WIDTH)}}\n${printBlocks(block.blocks, depth + 1)}`;
    case 'paragraph':
      return `\n${printPhrase(block.text)}\n`;
    case 'equations':
      return alignedEquations(block.rows, shrink, LONGEST_DISPLAY)
        .map((body) => `\\begin{align*}\n${body}\n\\end{align*}\n`)
        .join('');
    case 'matrix':
      return `\\[\n${matrixLatex(block)}\n\\]\n`;
    case 'table':
      return `${printTable(block)}\n`;
  }
}

const printBlocks = (blocks: ReportBlock[], depth: number): string =>
  blocks.map((block) => printBlock(block, depth)).join('');

/** A whole document for pdfLaTeX. `lacking` are the characters that it cannot print as they are. */
export function printLatex({ title, blocks }: ReportContent): { text: string; lacking: string[] } {
  const body = [
    `\\begin{center}\n\\LARGE ${escaped(title, PAGE_WIDTH / TITLE_SIZE).trim()}\n\\end{center}\n`,
    printBlocks(fitToPage(blocks), 0),
  ].join('');
  const characters = [...new Set(body.match(/\P{ASCII}/gu))].sort();
  const declarations = characters.map((character) => {
    const code = (character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0');
    return `\\DeclareUnicodeCharacter{${code}}{${glyphOf(character)?.latex ?? `\\mbox{\\scriptsize[U+${code}]}`}}`;
  });
  if (declarations.some((line) => line.includes('wncy'))) declarations.unshift(CYRILLIC_FONT);
  const lines = [
    PREAMBLE,
    ...(characters.length > 0
      ? ['% XeLaTeX and LuaLaTeX skip these.', '\\ifdefined\\DeclareUnicodeCharacter', ...declarations, '\\fi']
      : []),
    '\\begin{document}',
    // TeX reads no line of unlimited length.
    body.replace(/^.{200,}/gm, (line) => line.replace(/(.{100,}?) +(?=\S)/g, '$1\n')),
    '\\end{document}\n',
  ];
  return { text: lines.join('\n'), lacking: characters.filter((character) => !glyphOf(character)?.isExact) };
}
