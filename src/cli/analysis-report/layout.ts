import { alignColumns, formatNumber } from '../format.ts';

const WIDTH = 110;
/** Larger matrices are left to the JSON. */
export const MOST_ROWS = 12;

export const heading = (title: string): string[] => ['', title, '-'.repeat(title.length)];

/** Joins `parts` after `label` in as few lines as fit. */
export function wrapped(label: string, parts: readonly string[], separator = ', ', indent = '  '): string[] {
  const lines = [`${indent}${label}`];
  for (const [i, part] of parts.entries()) {
    const piece = i < parts.length - 1 ? part + separator : part;
    if (i > 0 && lines[lines.length - 1].length + piece.length > WIDTH) lines.push(`${indent}  `);
    lines[lines.length - 1] += piece;
  }
  return lines.map((line) => line.trimEnd());
}

export const paragraph = (text: string): string[] =>
  wrapped('', text.split(' '), ' ').map((line) => `  ${line.trim()}`);

export const assignments = (names: readonly string[], values: Record<string, number>): string[] =>
  names.map((name) => `${name} = ${formatNumber(values[name], 8)}`);

/** A matrix in brackets, or its non-zero entries one a line if its rows are too wide. */
export function matrixLines(label: string, cells: string[][], names: readonly string[], indent = '  '): string[] {
  const bracketed = cells.map((row) => ['[', ...row, ']']);
  const rows = alignColumns(bracketed, '');
  if (rows[0].length + label.length <= WIDTH + 20) {
    return rows.map((row, i) => `${indent}${i === 0 ? `${label} = ` : ' '.repeat(label.length + 3)}${row}`);
  }
  const entries = cells.flatMap((row, i) =>
    row.flatMap((cell, j) => (cell === '0' ? [] : `${indent}${label}[${names[i]}, ${names[j]}] = ${cell}`)),
  );
  return [...entries, ...(entries.length < names.length ** 2 ? [`${indent}The other entries of ${label} are 0.`] : [])];
}

export const numberCells = (matrix: number[][]): string[][] =>
  matrix.map((row) => row.map((value) => formatNumber(value)));

export const isComplete = (matrix: (string | null)[][] | null): matrix is string[][] =>
  matrix !== null && !matrix.flat().includes(null);
