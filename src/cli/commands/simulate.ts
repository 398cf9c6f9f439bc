import { type Command, InvalidArgumentError } from 'commander';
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
  command.option('--every <time>', 'the interval between recorded times');
  command.option('--quantiles <list>', 'summarise all the runs at each time, as in 0.025,0.5,0.975', numberList);
  withFlags(command, 'set', 'infected', 'output', 'sweep', 'sample', ...SOLVER_FLAGS, 'table', 'json');
  command.action(async (file: string, flags: Flags & Pick<SimulateOptions, 'points' | 'every' | 'quantiles'>) => {
    const { simulate } = await import('../../api/simulate.ts');
    const out = destinationFor(file, flags, '-trajectory');
    await runAndReport(
      flags,
      out,
      (options) => simulate(file, { ...options, points: flags.points, every: flags.every, quantiles: flags.quantiles }),
      summarize,
    );
  });
}

function numberList(text: string): number[] {
  const numbers = text.split(',').map((part) => (part.trim() === '' ? Number.NaN : Number(part)));
  if (numbers.some(Number.isNaN))
    throw new InvalidArgumentError('It must be numbers from 0 to 1, separated by commas.');
  return numbers;
}

function summarize(result: SimulateResult): string[] {
  const { name, runs, rows, final, quantiles, rank_error } = result;
  const shown = quantiles ? final : final.slice(0, MOST_RUNS_SHOWN);
  const more = final.length > shown.length ? ['...'] : [];
  const cells = Object.keys(final[0]).map((state) => [state, ...shown.map((end) => formatNumber(end[state])), ...more]);
  return [
    `${name}: ${quantiles ? 'quantiles over ' : ''}${counted(runs, 'trajectory', 'trajectories')} of ${formatCount(rows / final.length)} points, ending at`,
    ...alignColumns(quantiles ? [['quantile', ...quantiles.map(String)], ...cells] : cells),
    ...(rank_error
      ? [`The quantiles are estimates, with a rank error of at most ${formatNumber(100 * rank_error, 2)}%.`]
      : []),
    ...describeComputation(result),
  ];
}
