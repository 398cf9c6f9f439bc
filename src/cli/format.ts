import { formatNumber } from '../model/formulas/format-number.ts';
import { grouped } from '../model/limits.ts';
import { typedPath } from '../node/files/shell-word.ts';
import type { Computation } from '../results/metadata.ts';

export { formatNumber };

export const formatCount = (count: number): string => grouped(Math.round(count));

export function formatSeconds(seconds: number): string {
  if (seconds < 90) return `${seconds.toFixed(seconds < 1 ? 2 : seconds < 10 ? 1 : 0)} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${(seconds / 3600).toFixed(1)} h` : `${formatCount(seconds / 86_400)} days`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(5, Math.floor(Math.log10(Math.max(1, bytes * 1.0005)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'][power]}`;
}

/** Rows of cells as lines, with the columns lined up. */
export function alignColumns(rows: readonly (readonly string[])[], indent = '  '): string[] {
  const widthOf = (column: number): number => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = (rows[0] ?? []).map((_, column) => widthOf(column));
  return rows.map((row) => (indent + row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')).trimEnd());
}

export function describeKernel(
  { backend, device, precision, method, step }: Omit<Computation, 'accuracy'>,
  threads?: number,
): string {
  const parts = [`${backend} on ${device}`, precision];
  if (threads && backend !== 'gpu') parts.push(`${threads} thread${threads === 1 ? '' : 's'}`);
  if (method) parts.push(method);
  if (step) parts.push(`step ${formatNumber(step)}`);
  return parts.join(', ');
}

/** Where a table was computed, and whether it can be trusted. */
export function describeComputation(computation: Computation, threads?: number, finding?: string): string[] {
  const { accuracy, recomputed_rows: again } = computation;
  const { ok, error, rows_checked: rows } = accuracy;
  const found = finding ?? `largest relative error ${error.toExponential(1)}`;
  const check = `Accuracy check ${ok ? 'passed' : 'FAILED'}: ${found} in ${rows} run again in f64 at half the step`;
  const kernel =
    describeKernel(computation, threads) + (again ? `; ${formatCount(again)} that failed were computed again` : '');
  return [kernel, ...(rows > 0 ? [check] : [])];
}

/** The last line of a summary. Empty if the table went to a stream. */
export function describeOutput(out: unknown): string[] {
  if (typeof out !== 'string') return [];
  return [/\.csv$/i.test(out) ? `Wrote ${out}` : `Wrote ${out}. To see it: episweep view ${typedPath(out)}`];
}
