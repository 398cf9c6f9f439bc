import type { Command } from 'commander';
import type { SimulateResult } from '../../api/simulate.ts';
import { ENGINE_FLAGS, type Flags, optionsFrom, TIME_FLAGS, wholeNumber, withFlags } from '../flags.ts';
import { alignColumns, describeComputation, describeOutput, formatCount, formatNumber } from '../format.ts';
import { destinationFor, interruptibly, report } from '../session.ts';

const MOST_RUNS_SHOWN = 6;

export function addSimulate(program: Command): void {
  const command = program.command('simulate <FILE>').description('write whole trajectories: t, then the states');
  command.option('--points <count>', 'how many evenly spaced times to record; every step by default', wholeNumber);
  withFlags(command, 'set', 'sweep', 'sample', ...TIME_FLAGS, ...ENGINE_FLAGS, 'table', 'json');
  command.action(async (file: string, flags: Flags & { points?: number }) => {
    const { simulate } = await import('../../api/simulate.ts');
    const out = destinationFor(file, flags, '-trajectory');
    const result = await interruptibly((control) =>
      simulate(file, { ...optionsFrom(flags), points: flags.points, out, ...control }),
    );
    report({ ...result, out }, flags, () => [...summarize(result), ...describeOutput(out)]);
  });
}

function summarize(result: SimulateResult): string[] {
  const { name, runs, rows, final } = result;
  const shown = final.slice(0, MOST_RUNS_SHOWN);
  const more = runs > shown.length ? ['...'] : [];
  return [
    `${name}: ${runs === 1 ? '1 trajectory' : `${formatCount(runs)} trajectories`} of ${formatCount(rows / runs)} points, ending at`,
    ...alignColumns(
      Object.keys(final[0]).map((state) => [state, ...shown.map((end) => formatNumber(end[state])), ...more]),
    ),
    ...describeComputation(result),
  ];
}
