import type { Command } from 'commander';
import { typedPath } from '../../node/files/shell-word.ts';
import { type Flags, optionsFrom, wholeNumber, withFlags } from '../flags.ts';
import { progressBar } from '../progress-bar.ts';
import { report } from '../session.ts';

export function addAnalyze(program: Command): void {
  const command = program
    .command('analyze <FILE>')
    .alias('analyse')
    .description('R0, equilibria and their stability, from the equations');
  withFlags(command, 'set', 'infected', 'json')
    .option('-o, --out <path>', 'also write a report, as x.tex or x.md')
    .option('--starts <count>', 'how many random points the search for equilibria starts from', wholeNumber)
    .option('--seed <number>', 'of that search; 1 by default', wholeNumber);
  command.action(async (file: string, flags: Flags & { starts?: number; seed?: number }) => {
    const { analyze } = await import('../../api/analyze.ts');
    const { briefReport } = await import('../../analyses/report/content/describe-analysis.ts');
    const { printReport } = await import('../print-report.ts');
    // A report is written last and in one piece, so Ctrl-C is left to end the process at once.
    const { set, infected } = optionsFrom(flags);
    const { out, starts, seed } = flags;
    const bar = progressBar(process.stderr);
    const options = { set, infected, out, starts, seed, onProgress: bar.update };
    const result = await analyze(file, options).finally(bar.clear);
    report(result, flags, () => [...printReport(briefReport(result)), ...describeFile(out)]);
  });
}

function describeFile(out?: string): string[] {
  if (out === undefined) return [];
  return ['', /\.tex$/i.test(out) ? `Wrote ${out}. To make a PDF: pdflatex ${typedPath(out)}` : `Wrote ${out}`];
}
