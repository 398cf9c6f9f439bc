import type { Command } from 'commander';
import { type Flags, optionsFrom, wholeNumber, withFlags } from '../flags.ts';
import { progressBar } from '../progress-bar.ts';
import { report } from '../session.ts';

export function addAnalyze(program: Command): void {
  const command = program
    .command('analyze <FILE>')
    .alias('analyse')
    .description('R0, equilibria and their stability, from the equations');
  withFlags(command, 'set', 'infected', 'json')
    .option('--starts <count>', 'how many random points the search for equilibria starts from', wholeNumber)
    .option('--seed <number>', 'of that search; 1 by default', wholeNumber);
  command.action(async (file: string, flags: Flags & { starts?: number; seed?: number }) => {
    const { analyze } = await import('../../api/analyze.ts');
    const { writeAnalysis } = await import('../analysis-report/write-analysis.ts');
    // Nothing is written, so Ctrl-C is left to end the process at once.
    const { set, infected } = optionsFrom(flags);
    const bar = progressBar(process.stderr);
    const options = { set, infected, starts: flags.starts, seed: flags.seed, onProgress: bar.update };
    const result = await analyze(file, options).finally(bar.clear);
    report(result, flags, () => writeAnalysis(result));
  });
}
