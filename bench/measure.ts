import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { RunOptions } from '../src/api/run.ts';
import { run } from '../src/api/run.ts';
import { alignColumns } from '../src/cli/format.ts';
import type { SweepDocument } from '../src/model/document/sweep-document.ts';
import { packagePath } from '../src/node/package-path.ts';

export const BIN: string = packagePath('dist', 'cli', 'episweep.cjs');

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export async function secondsOf(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** The median time of each piece of work. They take turns, so that a busy spell slows all of them alike. */
export async function medianSeconds(works: readonly (() => unknown)[], repeats = 3): Promise<number[]> {
  const times = works.map((): number[] => []);
  for (let round = 0; round < repeats; round++) {
    for (const [i, work] of works.entries()) times[i].push(await secondsOf(work));
  }
  return times.map(median);
}

export function printTable(title: string, rows: readonly (readonly string[])[]): void {
  console.log(`\n${title}\n${alignColumns(rows).join('\n')}`);
}

/** A figure beside its target, as cells of a row. A miss is reported and is no error, since timings vary. */
export function against(
  what: string,
  value: number,
  relation: 'at least' | 'at most',
  target: number,
  unit = '',
): string[] {
  const isMet = relation === 'at least' ? value >= target : value <= target;
  return [
    what,
    `${Number(value.toPrecision(3))}${unit}`,
    `target: ${relation} ${target}${unit}`,
    isMet ? 'met' : 'MISSED',
  ];
}

/** A folder that is removed when the benchmark ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'episweep-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The median time on the rows of the first sweep, over that of the second. */
export async function timeRatio(folder: string, ...sweeps: [SweepDocument, RunOptions][]): Promise<number> {
  const times = sweeps.map((): number[] => []);
  for (let round = 0; round < 5; round++) {
    for (const [i, [document, options]] of sweeps.entries()) {
      times[i].push((await run(document, { threads: 1, ...options, out: join(folder, 'x.arrow') })).compute_seconds);
    }
  }
  return median(times[0]) / median(times[1]);
}
