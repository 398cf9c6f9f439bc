import type { Command } from 'commander';
import type { RunResult } from '../../api/run.ts';
import type { ColumnSummary } from '../../sweep/tally.ts';
import { ENGINE_FLAGS, type Flags, optionsFrom, TIME_FLAGS, withFlags } from '../flags.ts';
import {
  alignColumns,
  describeComputation,
  describeOutput,
  formatCount,
  formatNumber,
  formatSeconds,
} from '../format.ts';
import { destinationFor, interruptibly, report } from '../session.ts';

const MOST_COLUMNS_SHOWN = 24;

export function addRun(program: Command): void {
  const command = program.command('run <FILE>').description('run a sweep and write a table, one row for each run');
  withFlags(command, 'set', 'sweep', 'sample', 'measure', ...TIME_FLAGS, ...ENGINE_FLAGS, 'table', 'json');
  command.action(async (file: string, flags: Flags) => {
    const { run } = await import('../../api/run.ts');
    const out = destinationFor(file, flags);
    const result = await interruptibly((control) => run(file, { ...optionsFrom(flags), out, ...control }));
    report({ ...result, out }, flags, () => [...summarize(result), ...describeOutput(out)]);
  });
}

function summarize(result: RunResult): string[] {
  const { name, rows, seconds, threads, columns } = result;
  // The last columns are the measures and the status, which matter most.
  const shown = columns.slice(-MOST_COLUMNS_SHOWN).map((column) => [column.name, describeValues(column)]);
  const hidden = columns.length - shown.length;
  return [
    `${name}: ${formatCount(rows)} row${rows === 1 ? '' : 's'} in ${formatSeconds(seconds)}`,
    ...alignColumns([...(hidden > 0 ? [['...', `${hidden} more columns`]] : []), ...shown]),
    ...describeComputation(result, threads),
  ];
}

function describeValues({ min, max, counts, nulls }: ColumnSummary): string {
  const parts = Object.entries(counts ?? {}).map(([text, count]) => `${formatCount(count)} ${text}`);
  if (min !== undefined) parts.push(min === max ? formatNumber(min) : `${formatNumber(min)} to ${formatNumber(max)}`);
  if (nulls > 0) parts.push(`${formatCount(nulls)} null`);
  return parts.join(', ');
}
