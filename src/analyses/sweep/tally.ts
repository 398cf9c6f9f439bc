import { OK, STATUSES } from '../../../kernels/integrators/status.ts';
import type { Batch, Column } from '../../results/table.ts';
import type { RowRange } from '../../run/in-order.ts';
import { spreadOf } from '../../run/rows.ts';

export interface ColumnSummary {
  name: string;
  /** Absent for text, and where every value is null. */
  min?: number;
  max?: number;
  /** How many rows have each text. */
  counts?: Record<string, number>;
  nulls: number;
}

/** A row kept for the accuracy check. */
export interface KeptRow {
  row: number;
  values: number[];
}

const MOST_FAILED_ROWS = 8;
const endsOf = <T>(list: T[]): T[] =>
  list.length > MOST_FAILED_ROWS
    ? [...list.slice(0, MOST_FAILED_ROWS / 2), ...list.slice(-MOST_FAILED_ROWS / 2)]
    : list;

/**
 * Watches a sweep's outputs go by. Besides a spread of rows, it keeps those with each column's least and greatest
 * value and some that failed, because that is where a step too long shows first, and the first with each label.
 */
export class Tally {
  private readonly spread: number[];
  private readonly kept: KeptRow[] = [];
  private readonly failed = STATUSES.map((): KeptRow[] => []);
  private readonly extremes: { least?: KeptRow; greatest?: KeptRow }[];
  private readonly counts: number[][];
  private readonly nulls: number[];

  constructor(
    private readonly columns: readonly Column[],
    range: RowRange,
  ) {
    const count = Math.min(512, Math.max(32, Math.ceil((range.end - range.start) / 500)));
    this.spread = spreadOf(range, count).reverse();
    this.extremes = columns.map(() => ({}));
    this.counts = columns.map(({ categories = [] }) => categories.map(() => 0));
    this.nulls = columns.map(() => 0);
  }

  /** Batches must come in order. The last column is the status. */
  add(start: number, batch: Batch): void {
    const keep = (offset: number): KeptRow => ({
      row: start + offset,
      values: batch.map((column) => column[offset]),
    });
    const status = batch[batch.length - 1];
    while (this.spread.length > 0 && this.spread[this.spread.length - 1] < start + status.length) {
      this.kept.push(keep((this.spread.pop() as number) - start));
    }
    for (const [i, column] of batch.entries()) {
      if (this.columns[i].categories) {
        const unseen = [...this.counts[i].keys()].filter((code) => this.counts[i][code] === 0);
        this.nulls[i] += countInto(this.counts[i], column);
        const firsts = i < batch.length - 1 ? unseen.filter((code) => this.counts[i][code] > 0) : [];
        this.kept.push(...firsts.map((code) => keep(column.indexOf(code))));
        continue;
      }
      const known = this.extremes[i];
      const { least, greatest, nulls } = scan(column, known.least?.values[i], known.greatest?.values[i]);
      if (least >= 0) known.least = keep(least);
      if (greatest >= 0) known.greatest = keep(greatest);
      this.nulls[i] += nulls;
    }
    const hasFailures = this.counts[batch.length - 1].some((count, code) => code !== OK && count > 0);
    // The first and the last of each kind of failure, since the hardest rows of a grid lie at one of its ends.
    for (let code = 1; hasFailures && code < STATUSES.length; code++) {
      const offsets = [...status.keys()].filter((row) => status[row] === code);
      const rows = [...this.failed[code], ...endsOf(offsets).map(keep)];
      this.failed[code] = endsOf(rows);
    }
  }

  keptRows(): KeptRow[] {
    const extremes = this.extremes.flatMap(({ least, greatest }) => (least && greatest ? [least, greatest] : []));
    return [...new Map([...this.kept, ...extremes, ...this.failed.flat()].map((one) => [one.row, one])).values()];
  }

  summaries(): ColumnSummary[] {
    return this.columns.map(({ name, categories }, i) => {
      const { least, greatest } = this.extremes[i];
      if (!categories) return { name, min: least?.values[i], max: greatest?.values[i], nulls: this.nulls[i] };
      const counts = categories
        .map((text, code) => [text, this.counts[i][code]] as const)
        .filter(([, count]) => count > 0);
      return { name, counts: Object.fromEntries(counts), nulls: this.nulls[i] };
    });
  }
}

/** Where the column beats the extremes so far, or -1. */
function scan(
  column: Float64Array,
  leastSoFar = Infinity,
  greatestSoFar = -Infinity,
): { least: number; greatest: number; nulls: number } {
  let low = leastSoFar;
  let high = greatestSoFar;
  const found = { least: -1, greatest: -1, nulls: 0 };
  for (let row = 0; row < column.length; row++) {
    const value = column[row];
    if (value >= low && value <= high) continue;
    if (Number.isNaN(value)) found.nulls++;
    if (value < low) {
      low = value;
      found.least = row;
    }
    if (value > high) {
      high = value;
      found.greatest = row;
    }
  }
  return found;
}

/** Returns the number of nulls. */
function countInto(counts: number[], codes: Float64Array): number {
  let nulls = 0;
  for (let row = 0; row < codes.length; row++) {
    if (Number.isNaN(codes[row])) nulls++;
    else counts[codes[row] | 0]++;
  }
  return nulls;
}
