import { formatNumber } from '../../../model/formulas/format-number.ts';
import { layOutText, type Notation, rowOf, symbolNotation } from '../../../model/formulas/layout.ts';
import { orUndefined } from '../../../model/or-undefined.ts';
import type { ModelSymbols } from '../../../model/symbols/model-symbols.ts';
import { plainSymbol } from '../../../model/symbols/symbol.ts';

/** Words and formulas. A string is only ever text, whatever it holds. */
export type Phrase = (string | Notation)[];

export interface Equation {
  left: Notation;
  /** `=` by default. */
  sign?: string;
  right: Notation;
}

export type ReportBlock =
  | { kind: 'section'; title: string; blocks: ReportBlock[] }
  | { kind: 'paragraph'; text: Phrase }
  | { kind: 'equations'; rows: Equation[] }
  /** `labels` name both its rows and its columns. */
  | { kind: 'matrix'; letter: string; labels: Notation[]; cells: Notation[][] }
  /** A grid may be split by columns, each part repeating the first. */
  | { kind: 'table'; header: Phrase[]; rows: Phrase[][]; isGrid?: boolean };

/** What a report says. The terminal, LaTeX and Markdown each print it in their own way. */
export interface ReportContent {
  title: string;
  blocks: ReportBlock[];
}

export type SymbolTable = Pick<ModelSymbols, 'find' | 'isTaken'>;

/** A template of words, with formulas and other phrases in it. */
export function phrase(words: TemplateStringsArray, ...parts: (string | Notation | Phrase)[]): Phrase {
  const whole: Phrase = [];
  for (const part of words.flatMap((word, i) => [word, parts[i] ?? []].flat())) {
    whole.push(typeof part === 'string' && typeof whole.at(-1) === 'string' ? whole.pop() + part : part);
  }
  return whole;
}

export const paragraph = (...template: Parameters<typeof phrase>): ReportBlock => ({
  kind: 'paragraph',
  text: phrase(...template),
});

export const listed = (items: readonly (string | Notation | Phrase)[], separator = ', '): Phrase =>
  items.flatMap((item, i) => (i > 0 ? [separator, item].flat() : item));

/** Leaves out the columns in which no row has anything. */
export function table(header: string[], rows: (string | Notation | Phrase | undefined)[][]): ReportBlock[] {
  const columns = [...header.keys()].filter((j) => rows.some((row) => row[j]));
  const cells = (row: (typeof rows)[0]): Phrase[] => columns.map((j) => [row[j] ?? []].flat());
  return rows.length > 0 ? [{ kind: 'table', header: cells(header), rows: rows.map(cells) }] : [];
}

export function numeral(value: number | null, digits?: number): Notation {
  if (value !== null && value < 0) return { kind: 'prefix', operator: '-', operand: numeral(-value, digits) };
  const text = formatNumber(value, digits);
  return Number.isFinite(value) ? { kind: 'number', text } : symbolNotation(text);
}

export const nameOf = (name: string, { find }: SymbolTable): Notation => symbolNotation(name, find(name));

export const namesOf = (names: readonly string[], symbols: SymbolTable): Phrase =>
  listed(names.map((name) => nameOf(name, symbols)));

/** One that is past the limits of the parser stays as it is. */
export const formulaOf = (text: string, { find }: Pick<SymbolTable, 'find'>): Notation =>
  orUndefined(() => layOutText(text, find)) ?? symbolNotation(text);

export const valuesOf = (values: [string, number][], symbols: SymbolTable, digits = 8): Phrase =>
  listed(values.map(([name, value]) => rowOf('=', nameOf(name, symbols), numeral(value, digits))));

// The report's own symbols are in script or bold, since a model may well have an R0, an F or a V.
export const R0 = symbolNotation('R0', plainSymbol('R', 'script', '0'));
export const matrixName = (letter: string): Notation => symbolNotation(letter, plainSymbol(letter, 'bold'));

/** Nothing, if an entry is missing. */
export function matrix(
  letter: string,
  entries: (string | number | null)[][] | null,
  names: readonly string[],
  symbols: SymbolTable,
): ReportBlock[] {
  if (!entries || entries.flat().includes(null)) return [];
  const cells = entries.map((row) =>
    row.map((entry) => (typeof entry === 'string' ? formulaOf(entry, symbols) : numeral(entry))),
  );
  return [{ kind: 'matrix', letter, labels: names.map((name) => nameOf(name, symbols)), cells }];
}

export const isZero = (cell: Notation): boolean => cell.kind === 'number' && cell.text === '0';

export const otherEntries = (letter: string): ReportBlock =>
  paragraph`The other entries of ${matrixName(letter)} are 0.`;

/** For a matrix that is too wide: an equation for each entry but those that are 0. */
export function byEntries({ letter, labels, cells }: Extract<ReportBlock, { kind: 'matrix' }>): ReportBlock[] {
  const rows = cells.flatMap((row, i) =>
    row.flatMap((right, j): Equation[] => {
      if (isZero(right)) return [];
      return [{ left: { kind: 'entry', of: matrixName(letter), indices: [labels[i], labels[j]] }, right }];
    }),
  );
  if (rows.length === 0) return [paragraph`All entries of ${matrixName(letter)} are 0.`];
  return [{ kind: 'equations', rows }, ...(rows.length < labels.length ** 2 ? [otherEntries(letter)] : [])];
}
