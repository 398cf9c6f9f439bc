import type { Command } from 'commander';
import type { MergeResult } from '../../api/merge.ts';
import { InputError } from '../../model/errors.ts';
import { describeColumns } from '../column-summary.ts';
import { type Flags, withFlags } from '../flags.ts';
import { describeComputation, describeOutput, formatCount } from '../format.ts';
import { destinationFor, interruptibly, report } from '../session.ts';

export function addMerge(program: Command): void {
  const command = program.command('merge <PART...>').description('join the shards of a sweep, given in any order');
  withFlags(command, 'table', 'json').action(async (parts: string[], flags: Flags) => {
    if (flags.out === undefined) throw new InputError('name the merged table with -o, as in "-o sweep.arrow".');
    const { merge } = await import('../../api/merge.ts');
    const out = destinationFor(parts[0], flags);
    const result = await interruptibly((control) => merge(parts, { out, ...control }));
    report({ ...result, out }, flags, () => [...summarizeMerge(result), ...describeOutput(out)]);
  });
}

function summarizeMerge(result: MergeResult): string[] {
  const { name, rows, shards, columns } = result;
  return [
    `${name}: ${formatCount(rows)} row${rows === 1 ? '' : 's'} from ${shards} shard${shards === 1 ? '' : 's'}`,
    ...describeColumns(columns),
    ...describeComputation(result),
  ];
}
