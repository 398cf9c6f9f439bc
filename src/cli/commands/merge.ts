import type { Command } from 'commander';
import type { MergeResult } from '../../api/merge.ts';
import { InputError } from '../../model/errors.ts';
import { type Flags, withFlags } from '../flags.ts';
import { describeComputation } from '../format.ts';
import { counted, describeColumns } from '../phrases.ts';
import { destinationFor, runAndReport } from '../session.ts';

export function addMerge(program: Command): void {
  const command = program.command('merge <PART...>').description('join the shards of a sweep, given in any order');
  withFlags(command, 'table', 'json').action(async (parts: string[], flags: Flags) => {
    if (flags.out === undefined) throw new InputError('name the merged table with -o, as in "-o sweep.arrow".');
    const { merge } = await import('../../api/merge.ts');
    await runAndReport(flags, destinationFor(parts[0], flags), (options) => merge(parts, options), summarize);
  });
}

function summarize(result: MergeResult): string[] {
  const { name, rows, shards, columns } = result;
  return [
    `${name}: ${counted(rows, 'row')} from ${shards} shard${shards === 1 ? '' : 's'}`,
    ...describeColumns(columns),
    ...describeComputation(result),
  ];
}
