import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatBytes, formatCount } from '../src/cli/format.ts';
import { against, BIN, printTable, scratchFolder } from './measure.ts';

const [SMALL, LARGE, HUGE] = [2e6, 2e7, 1e8];
const SHARDS = 4;

/** Loaded into each command. SIGUSR2 ends one that would serve for ever. */
const REPORTER = `process.on('SIGUSR2', () => process.exit());
process.on('exit', () => require('node:fs').writeFileSync('usage.json', JSON.stringify(process.resourceUsage())));`;

interface Usage {
  megabytes: number;
  cpuSeconds: number;
  seconds: number;
  stdout: string;
}

async function usageOf(cwd: string, args: string[]): Promise<Usage> {
  const started = performance.now();
  const child = spawn(process.execPath, ['--require', './report.cjs', BIN, ...args], { cwd, stdio: [0, 'pipe', 2] });
  let stdout = '';
  child.stdout?.on('data', (text) => {
    stdout += text;
    if (args[0] === 'view' && stdout.includes('http://')) child.kill('SIGUSR2');
  });
  const [status] = await once(child, 'close');
  if (status !== 0) throw new Error(`episweep ${args.join(' ')} failed`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(readFileSync(join(cwd, 'usage.json'), 'utf8'));
  const seconds = (performance.now() - started) / 1000;
  return { megabytes: (maxRSS * 1024) / 1e6, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, seconds, stdout };
}

/** Rows of only 20 steps, which press hardest on memory and the disk. */
const runOf = (rows: number): string[] =>
  `run sir --sweep beta=0.1:1:${rows / 2000} --sweep alpha=0.1:0.5:2000 --end 2 --step 0.1 --backend native`.split(' ');

/** Peak memory and time as the rows grow. It needs 5 GB of disk. */
export async function benchSize(): Promise<void> {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'report.cjs'), REPORTER);
  const measured = new Map<string, Usage>();
  const lines = [['command', 'rows', 'peak memory', 'time', 'CPU time']];
  async function measure(name: string, rows: number, args: string[]): Promise<void> {
    const usage = await usageOf(cwd, args);
    measured.set(`${name} ${rows}`, usage);
    const times = [usage.seconds, usage.cpuSeconds].map((seconds) => `${seconds.toFixed(1)} s`);
    lines.push([name, formatCount(rows), `${usage.megabytes.toFixed(0)} MB`, ...times]);
  }
  const remove = (...names: string[]): void => {
    for (const name of names) rmSync(join(cwd, name));
  };

  // This also leaves the kernel compiled.
  const foretold = JSON.parse((await usageOf(cwd, [...runOf(HUGE), '--dry-run', '--json'])).stdout);
  for (const rows of [SMALL, LARGE]) {
    await measure('run', rows, [...runOf(rows), '-o', 'x.arrow']);
    await measure('plot', rows, ['plot', 'x.arrow', '-o', 'x.png']);
    await measure('view', rows, ['view', 'x.arrow', '--no-open']);
    remove('x.arrow');
    const parts = Array.from({ length: SHARDS }, (_, i) => `${i + 1}.arrow`);
    for (const [i, part] of parts.entries())
      await usageOf(cwd, [...runOf(rows), '--shard', `${i + 1}/${SHARDS}`, '-o', part]);
    await measure('merge', rows, ['merge', ...parts, '-o', 'x.arrow']);
    remove('x.arrow', ...parts);
  }
  await measure('run', HUGE, [...runOf(HUGE), '-o', 'x.arrow']);
  const { size } = statSync(join(cwd, 'x.arrow'));
  await measure('plot', HUGE, ['plot', 'x.arrow', '-o', 'x.png']);
  remove('x.arrow');

  const of = (name: string, rows: number): Usage => measured.get(`${name} ${rows}`) as Usage;
  const growth = (name: string): number => of(name, LARGE).megabytes / of(name, SMALL).megabytes;
  const rowTime = (rows: number): number => of('run', rows).cpuSeconds / rows;
  printTable('Size: sir, 20 steps a row', lines);
  printTable('Against the targets', [
    ...['run', 'plot', 'view', 'merge'].map((name) =>
      against(`${name}: memory at 20 million rows over 2 million`, growth(name), 'at most', 1.5),
    ),
    against('run: memory at 100 million rows', of('run', HUGE).megabytes, 'at most', 500, ' MB'),
    against('run: CPU time a row at 100 million over 20 million', rowTime(HUGE) / rowTime(LARGE), 'at most', 1.2),
  ]);
  printTable('--dry-run at 100 million rows', [
    ['', 'foretold', 'found'],
    ['size', formatBytes(foretold.estimated_bytes), formatBytes(size)],
    ['time', `${foretold.estimated_seconds.toFixed(1)} s`, `${of('run', HUGE).seconds.toFixed(1)} s`],
  ]);
}
