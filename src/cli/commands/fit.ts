import type { Command } from 'commander';
import type { FitSettings } from '../../analyses/fit/run-fit.ts';
import type { FitResult } from '../../api/fit.ts';
import { estimateDate } from '../../model/dated-values.ts';
import { typedPath } from '../../node/files/shell-word.ts';
import type { OpenInterval } from '../../results/kinds.ts';
import type { Flags } from '../flags.ts';
import { SOLVER_FLAGS, wholeNumber, withFlags } from '../flags.ts';
import { alignColumns, describeComputation, formatCount, formatNumber, formatSeconds } from '../format.ts';
import { counted } from '../phrases.ts';
import { destinationFor, runAndReport } from '../session.ts';

export function addFit(program: Command): void {
  const command = program
    .command('fit <FILE>')
    .description('estimate the swept parameters from the data, with 95% intervals');
  command.option('--posterior <count>', 'also take this many draws from the posterior, and write them', wholeNumber);
  command.option('--seed <number>', 'the random seed of the search and the draws; 1 by default', wholeNumber);
  withFlags(command, 'set', 'sweep', 'output', 'measure', ...SOLVER_FLAGS, 'table', 'json');
  command.action(async (file: string, flags: Flags & FitSettings) => {
    const { fit } = await import('../../api/fit.ts');
    const { posterior, seed } = flags;
    const out = destinationFor(file, flags, '-fit');
    const next =
      typeof out === 'string' && !/\.csv$/i.test(out)
        ? [`For a report at these values: episweep analyze ${typedPath(out)} -o report.tex`]
        : [];
    await runAndReport(
      flags,
      out,
      (options) => fit(file, { ...options, posterior, seed }),
      (result) => [...summarize(result), ...next],
    );
  });
}

function summarize(result: FitResult): string[] {
  const { name, best, intervals, measures, posterior, observations, evaluations, seconds, threads } = result;
  const text = (key: string, value: number | null, digits: number): string =>
    estimateDate(result.dated, key, value) ?? formatNumber(value, digits);
  const range = (key: string, ends?: OpenInterval): string =>
    ends?.map((end) => (end === null ? 'open' : text(key, end, 4))).join(' to ') ?? '';
  const values = [
    ...Object.entries(best),
    ...Object.entries(measures).map(([measure, { best: value }]) => [measure, value] as const),
  ];
  const rows = values.map(([key, value], k) => [
    key,
    typeof value === 'string' ? value : text(key, value, 5),
    range(key, k < Object.keys(best).length ? intervals[key] : undefined),
    ...(posterior?.[key] ? [text(key, posterior[key].median, 5), range(key, posterior[key].interval)] : []),
  ]);
  return [
    `${name}: fitted to ${counted(observations, 'observation')} in ${formatSeconds(seconds)}, with ${formatCount(evaluations)} runs`,
    ...alignColumns([
      ['', 'best', '95% interval', ...(posterior ? ['posterior median', '95% of draws'] : [])],
      ...rows,
    ]),
    `Log-likelihood ${result.log_likelihood.toFixed(2)}, AIC ${result.aic.toFixed(2)}`,
    ...describeComputation(result, threads),
  ];
}
