import type { ColumnSummary } from '../analyses/sweep/tally.ts';
import { alignColumns, formatCount, formatNumber } from './format.ts';

const MOST_COLUMNS_SHOWN = 24;
const MOST_TEXTS_SHOWN = 8;

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;

/** As `S = 20, I = 21`, with at most `most` of the states. */
export function describeState(state: Record<string, number>, digits = 6, most = Infinity): string {
  const parts = Object.entries(state).map(([name, value]) => `${name} = ${formatNumber(value, digits)}`);
  return [...parts.slice(0, most), ...(parts.length > most ? ['...'] : [])].join(', ');
}

export const describeAccumulating = (states: readonly string[]): string[] =>
  states.length > 0 ? [`Left out, because they affect no other state: ${states.join(', ')}`] : [];

/** A line for each column, with its range or how many rows have each text. */
export function describeColumns(columns: readonly ColumnSummary[]): string[] {
  // The last columns are the measures and the status, which matter most.
  const shown = columns.slice(-MOST_COLUMNS_SHOWN).map((column) => [column.name, describeValues(column)]);
  const hidden = columns.length - shown.length;
  return alignColumns([...(hidden > 0 ? [['...', `${hidden} more columns`]] : []), ...shown]);
}

function describeValues({ min, max, counts, nulls }: ColumnSummary): string {
  const texts = Object.entries(counts ?? {});
  const parts =
    texts.length > MOST_TEXTS_SHOWN
      ? [`${formatCount(texts.length)} different texts`]
      : texts.map(([text, count]) => `${formatCount(count)} ${text}`);
  if (min !== undefined) parts.push(min === max ? formatNumber(min) : `${formatNumber(min)} to ${formatNumber(max)}`);
  if (nulls > 0) parts.push(`${formatCount(nulls)} null`);
  return parts.join(', ');
}
