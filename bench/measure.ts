import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { planSweep } from '../src/analyses/sweep/plan.ts';
import { compileSweep } from '../src/analyses/sweep/run-sweep.ts';
import type { EngineOptions } from '../src/backends/engine.ts';
import { alignColumns } from '../src/cli/format.ts';
import type { SweepDocument } from '../src/model/document/sweep-document.ts';
import { withEngine } from '../src/node/engine/node-engine.ts';
import { loadStudy } from '../src/node/files/load-study.ts';
import { packagePath } from '../src/node/package-path.ts';

export const BIN: string = packagePath('dist', 'cli', 'episweep.cjs');

/** Debian's packages are for its own Python, which may not be the first on PATH. */
export const PYTHON: string =
  process.env.PYTHON ?? (existsSync('/usr/lib/python3/dist-packages/numpy') ? '/usr/bin/python3' : 'python3');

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

export type Timer = () => Promise<number> | number;

export async function cpuSecondsOf(work: () => unknown): Promise<number> {
  const started = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(started);
  return (user + system) / 1e6;
}

/** The CPU time that a row of a sweep takes on one thread, with its code compiled and warm, and nothing written. */
export function rowTimer(document: SweepDocument, options: EngineOptions): Timer {
  return async () => {
    const plan = planSweep(await loadStudy(document));
    const { count, take } = plan.rows;
    return withEngine({ ...options, threads: 1 }, async (engine) => {
      const { evaluate } = await compileSweep(plan, engine);
      await evaluate(take(0, Math.ceil(count / 8)), Math.ceil(count / 8));
      const columns = take(0, count);
      return (await cpuSecondsOf(() => evaluate(columns, count))) / count;
    });
  };
}

/** The ratio of two times beside its target: the median of alternating rounds, then the least and the greatest. */
export async function compared(
  what: string,
  [over, under]: Timer[],
  relation: 'at least' | 'at most',
  target: number,
  rounds = 5,
): Promise<string[]> {
  const pairs: number[][] = [];
  for (let round = 0; round < rounds; round++) pairs.push([await over(), await under()]);
  const ratios = pairs.map(([a, b]) => a / b);
  const [first, second] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])).toPrecision(3));
  return [...against(what, median(ratios), relation, target), rangeText(ratios), `${first} s / ${second} s`];
}

/** The CPU time of a whole process and its children, as the shell counts it. A first run fills any cache. */
export function processTimer(cwd: string, command: string[], warmsUp = true): Timer {
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const run = (): number => {
    const times = execFileSync('bash', ['-ec', '"$@" > /dev/null; times', 'bash', ...command], {
      cwd,
      env,
      encoding: 'utf8',
    });
    return [...times.matchAll(/(\d+)m([\d.]+)s/g)]
      .slice(2)
      .reduce((sum, [, minutes, seconds]) => sum + 60 * +minutes + +seconds, 0);
  };
  if (warmsUp) run();
  return run;
}

export const rangeText = (values: number[]): string =>
  `${Math.min(...values).toPrecision(3)} to ${Math.max(...values).toPrecision(3)}`;
