import type { Command } from 'commander';
import type { SimulateOptions, SimulateResult } from '../../api/simulate.ts';
import { type Flags, SOLVER_FLAGS, wholeNumber, withFlags } from '../flags.ts';
import { alignColumns, describeComputation, formatCount, formatNumber } from '../format.ts';
import { counted } from '../phrases.ts';
import { destinationFor, runAndReport } from '../session.ts';

const MOST_RUNS_SHOWN = 6;

export function addSimulate(program: Command): void {
  const command = program
    .command('simulate <FILE>')
    .description('write whole trajectories: t, the states and the outputs');
  command.option('--points <count>', 'how many evenly spaced times to record; every step by default', wholeNumber);
  command.option('--every <time>', 'record times this far apart');
  withFlags(command, 'set', 'output', 'sweep', 'sample', ...SOLVER_FLAGS, 'table', 'json');
  command.action(async (file: string, flags: Flags & Pick<SimulateOptions, 'points' | 'every'>) => {
    const { simulate } = await import('../../api/simulate.ts');
    const out = destinationFor(file, flags, '-trajectory');
    await runAndReport(
      flags,
      out,
      (options) => simulate(file, { ...options, points: flags.points, every: flags.every }),
      summarize,
    );
  });
}

function summarize(result: SimulateResult): string[] {
  const { name, runs, rows, final } = result;
  const shown = final.slice(0, MOST_RUNS_SHOWN);
  const more = runs > shown.length ? ['...'] : [];
  const cells = Object.keys(final[0]).map((state) => [state, ...shown.map((end) => formatNumber(end[state])), ...more]);
  return [
    `${name}: ${counted(runs, 'trajectory', 'trajectories')} of ${formatCount(rows / runs)} points, ending at`,
    ...alignColumns(cells),
    ...describeComputation(result),
  ];
}
