import { type Command, InvalidArgumentError } from 'commander';
import type { EstimateResult } from '../../api/estimate.ts';
import type { RunOptions, RunResult } from '../../api/run.ts';
import { describeCases } from '../case-table.ts';
import { type Flags, optionsFrom, SWEEP_FLAGS, withFlags } from '../flags.ts';
import {
  alignColumns,
  describeComputation,
  describeKernel,
  describeOutput,
  formatBytes,
  formatCount,
  formatSeconds,
} from '../format.ts';
import { counted, describeColumns } from '../phrases.ts';
import { describeResumed, resumably, resumeOption } from '../resumably.ts';
import { destinationFor, interruptibly, report } from '../session.ts';

interface RunFlags extends Flags, Pick<RunOptions, 'shard' | 'resume'> {
  dryRun?: boolean;
}

export function addRun(program: Command): void {
  const command = program.command('run <FILE>').description('run a sweep and write a table, one row for each run');
  withFlags(command, ...SWEEP_FLAGS, 'table', 'json')
    .addOption(resumeOption())
    .option('--shard <i/n>', 'run only part i of n, counting from 1; "merge" joins the parts', parseShard)
    .option('--dry-run', 'estimate rows, time and file size, and write nothing');
  command.action(async (file: string, flags: RunFlags) => {
    const { shard, resume } = flags;
    const out = destinationFor(file, flags, shard ? `-${shard.index}-of-${shard.count}` : '');
    const options = { ...optionsFrom(flags), out, shard, resume };
    if (flags.dryRun) {
      const { estimate } = await import('../../api/estimate.ts');
      const result = await interruptibly(({ signal }) => estimate(file, { ...options, signal }));
      return report({ ...result, dry_run: true }, flags, () => summarizeEstimate(result));
    }
    const { run } = await import('../../api/run.ts');
    const result = await resumably(out, (control) => run(file, { ...options, ...control }));
    const written = shard && typeof out === 'string' ? [`Wrote ${out}`] : describeOutput(out);
    report({ ...result, out }, flags, () => [...summarize(result), ...written]);
  });
}

function parseShard(text: string): RunOptions['shard'] {
  const [, index, count] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? [];
  if (!count) throw new InvalidArgumentError('It must be like 3/8, for the third of eight.');
  return { index: Number(index), count: Number(count) };
}

function summarize(result: RunResult): string[] {
  const { name, rows, seconds, threads, columns, shard, cases, regime_check: check } = result;
  const title = shard ? `${name}, shard ${shard.index} of ${shard.count}` : name;
  return [
    `${title}: ${counted(rows, 'row')} in ${formatSeconds(seconds)}${describeResumed(result)}`,
    ...(cases ? [...describeCases(cases), ''] : []),
    ...describeColumns(columns.filter(({ name }) => !Object.hasOwn(cases?.[0] ?? {}, name))),
    ...describeComputation(result, threads),
    ...(check?.rows_checked
      ? [
          `Regime check ${check.rows_wrong > 0 ? 'FAILED' : 'passed'}: the search of "analyze" agrees in ${check.rows_checked - check.rows_wrong} of ${counted(check.rows_checked, 'row')}`,
        ]
      : []),
  ];
}

function summarizeEstimate(result: EstimateResult): string[] {
  const { name, rows, estimated_seconds: seconds, estimated_bytes: bytes, free_bytes: free } = result;
  return [
    `${name}: a dry run, which wrote nothing`,
    ...alignColumns([
      ['rows', formatCount(rows)],
      ['time', `about ${formatSeconds(seconds)}, judged by ${formatCount(result.rows_timed)} of the rows`],
      ['file size', `about ${formatBytes(bytes)}${free === undefined ? '' : `, with ${formatBytes(free)} free`}`],
    ]),
    describeKernel(result, result.threads),
  ];
}
