import { basename, extname } from 'node:path';
import type { Command } from 'commander';
import type { BenchResult } from '../../api/bench.ts';
import { type Flags, optionsFrom, SOLVER_FLAGS, withFlags } from '../flags.ts';
import { alignColumns, formatCount, formatNumber, formatSeconds } from '../format.ts';
import { interruptibly, report } from '../session.ts';

export function addBench(program: Command): void {
  const command = program
    .command('bench')
    .description('time each working back end on a model, with sweeps of increasing size')
    .argument('[FILE]', 'the model to time', 'two-city-sirs')
    .option('--seconds <limit>', 'the approximate time limit for one job; 1 by default', Number)
    .option('-o, --out <path>', 'the table, x.csv')
    .option('--plot <path>', 'the chart, x.svg, x.png or x.pdf; beside the table by default');
  withFlags(command, 'set', 'infected', 'sweep', 'measure', ...SOLVER_FLAGS, 'json');
  command.action(async (file: string, flags: Flags & { seconds?: number; plot?: string }) => {
    const { bench } = await import('../../api/bench.ts');
    const { out = `${basename(file, extname(file))}-bench.csv`, plot = out.replace(/\.csv$/i, '.svg') } = flags;
    const options = { ...optionsFrom(flags), out, plot, seconds: flags.seconds };
    const result = await interruptibly((control) => bench(file, { ...options, ...control }));
    report({ ...result, out, plot }, flags, () => [...summarize(result), `Wrote ${out} and ${plot}`]);
  });
}

function summarize({ name, threads, timings }: BenchResult): string[] {
  const rows = timings.map(({ backend, precision, device, start_seconds, sizes }) => {
    const { rows, rows_per_second, steps_per_second } = sizes[sizes.length - 1];
    const steps = steps_per_second === null ? '' : formatNumber(steps_per_second / 1e6, 3);
    const counts = [rows, rows_per_second].map(formatCount);
    return [`${backend} ${precision}`, formatSeconds(start_seconds), ...counts, steps, device];
  });
  const header = ['', 'start', 'largest job', 'rows/s', 'million steps/s', 'device'];
  return [`${name}. CPU threads: ${threads}`, ...alignColumns([header, ...rows])];
}
