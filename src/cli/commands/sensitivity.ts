import type { Command } from 'commander';
import type { SensitivityIndices } from '../../analyses/sensitivity/indices.ts';
import type { SensitivityResult } from '../../api/sensitivity.ts';
import type { AxisMetadata, Computation } from '../../results/metadata.ts';
import { type Flags, SWEEP_FLAGS, withFlags } from '../flags.ts';
import { alignColumns, describeComputation, formatCount, formatNumber, formatSeconds } from '../format.ts';
import { destinationFor, runAndReport } from '../session.ts';

const MOST_PARAMETERS_SHOWN = 20;

export function addSensitivity(program: Command): void {
  const command = program
    .command('sensitivity <FILE>')
    .description('rank the parameters by their effect on each measure: PRCC and Sobol indices');
  withFlags(command, ...SWEEP_FLAGS, 'table', 'json');
  command.action(async (file: string, flags: Flags) => {
    const { sensitivity } = await import('../../api/sensitivity.ts');
    const out = destinationFor(file, flags, '-sensitivity');
    await runAndReport(flags, out, (options) => sensitivity(file, options), summarize);
  });
}

function summarize(result: SensitivityResult): string[] {
  const { name, rows, failed, sample, seconds, threads, assumed } = result;
  const counts = `${formatCount(rows)} rows${failed > 0 ? ` (${formatCount(failed)} failed)` : ''}`;
  return [
    `${name}: a sample of ${formatCount(sample.count)}, ${counts} in ${formatSeconds(seconds)}`,
    ...assumed,
    ...Object.keys(result.measures).flatMap((measure) => ['', ...describeMeasure(measure, result)]),
    '',
    ...(result.accuracy ? describeComputation(result as Computation, threads) : []),
  ];
}

function describeMeasure(measure: string, { measures, values, ranges }: SensitivityResult): string[] {
  const ranked = ranges
    .map((axis) => ({ axis, indices: measures[measure][axis.column] }))
    .sort((a, b) => (b.indices.total ?? -1) - (a.indices.total ?? -1));
  if (ranked.every(({ indices }) => indices.prcc === null && indices.total === null)) {
    return [`${measure} has no indices: ${ranked[0].indices.reason}.`];
  }
  const { min, max, set_aside } = values[measure];
  const missing = set_aside > 0 ? `, with ${formatCount(set_aside)} rows set aside` : '';
  const cells = ranked.slice(0, MOST_PARAMETERS_SHOWN).map(({ axis, indices }) => {
    const estimates = (['prcc', 'first', 'total'] as const).map((index) => describeIndex(indices, index));
    return [axis.column, describeRange(axis), ...estimates, indices.reason ?? ''];
  });
  const hidden = ranked.length - cells.length;
  return [
    `${measure}, from ${formatNumber(min, 4)} to ${formatNumber(max, 4)}${missing}`,
    ...alignColumns([['', 'range', ' PRCC (95% interval)', ' Sobol, first order', ' Sobol, total'], ...cells]),
    ...(hidden > 0 ? [`  and ${hidden} that matter less`] : []),
  ];
}

function describeRange({ from, to, scale, values, distribution }: AxisMetadata): string {
  if (distribution) {
    const { name, ...numbers } = distribution;
    return [name, ...Object.entries(numbers).map(([key, value]) => `${key} ${formatNumber(value, 4)}`)].join(', ');
  }
  const note = values ? `, ${values.length} value${values.length === 1 ? '' : 's'}` : scale === 'log' ? ', log' : '';
  return `${formatNumber(from, 4)} to ${formatNumber(to, 4)}${note}`;
}

function describeIndex(indices: SensitivityIndices, name: 'prcc' | 'first' | 'total'): string {
  if (indices[name] === null) return ' null';
  const [value, low, high] = [indices[name], indices[`${name}_low`], indices[`${name}_high`]].map((number) =>
    Number(number?.toFixed(3)).toFixed(3),
  );
  return `${value.padStart(6)} (${low}, ${high})`;
}
