import type { CaseRow } from '../node/results/keep-cases.ts';
import { alignColumns, formatNumber } from './format.ts';

const MOST_CELL_WIDTH = 40;

/** A line for each case, under the names of its columns. */
export function describeCases(cases: readonly CaseRow[]): string[] {
  const cellOf = (value: CaseRow[string]): string =>
    typeof value === 'string' ? shortened(value.replace(/\p{Cc}/gu, ' ')) : formatNumber(value);
  return alignColumns([Object.keys(cases[0]), ...cases.map(Object.values)].map((cells) => cells.map(cellOf)));
}

const shortened = (text: string): string =>
  text.length > MOST_CELL_WIDTH ? `${text.slice(0, MOST_CELL_WIDTH - 3)}...` : text;
