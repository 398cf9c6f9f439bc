import type { Command } from 'commander';
import type { SubmitOptions, SubmitResult } from '../../api/submit.ts';
import { numberRanges } from '../../node/results/shards/number-ranges.ts';
import type { Computation } from '../../results/metadata.ts';
import { Interrupted } from '../failure.ts';
import { type Flags, optionsFrom, SWEEP_FLAGS, wholeNumber, withFlags } from '../flags.ts';
import { describeComputation, describeOutput } from '../format.ts';
import { counted } from '../phrases.ts';
import { destinationFor, interruptibly, report } from '../session.ts';

type SubmitFlags = Flags & Pick<SubmitOptions, 'shards' | 'wait'>;

export function addSubmit(program: Command): void {
  const command = program
    .command('submit <FILE> [sbatch...]')
    .usage('FILE --shards N [options] [-- sbatch options]')
    .description('run a sweep on Slurm; submitting again runs only what is missing')
    .requiredOption('--shards <count>', 'how many array tasks share the rows', wholeNumber)
    .option('-o, --out <path>', 'x.arrow or x.csv, where every node can reach it')
    .option('--wait', 'return only when the table is merged');
  withFlags(command, ...SWEEP_FLAGS, 'json');
  command.action(async (file: string, sbatch: string[], flags: SubmitFlags) => {
    const { submit } = await import('../../api/submit.ts');
    const out = destinationFor(file, flags) as string;
    const options = { ...optionsFrom(flags), out, shards: flags.shards, wait: flags.wait, sbatch };
    const result = await interruptibly((control) => submit(file, { ...options, ...control })).catch((error) => {
      if (error instanceof Interrupted)
        error.message += '. Submitted jobs continue. Repeat the command to wait for them again.';
      throw error;
    });
    report({ ...result, out }, flags, () => summarize(result, out));
  });
}

function summarize(result: SubmitResult, out: string): string[] {
  const { name, rows, shards, submitted, folder } = result;
  const title = `${name}: ${counted(rows, 'row')}`;
  if (!folder) return [title, `Nothing was submitted, because ${out} already holds this sweep.`];
  const placed = result.array_job
    ? `Submitted shard${submitted.length === 1 ? '' : 's'} ${numberRanges(submitted)} of ${shards} as job ${result.array_job}.`
    : 'Every shard was already finished or queued.';
  if (!result.finished)
    return [title, placed, `Job ${result.merge_job} will merge them into ${out}.`, `Shards and logs go to ${folder}`];
  const spare = `The shards and logs in ${folder} may be deleted.`;
  return [title, placed, ...describeComputation(result as Computation), spare, ...describeOutput(out)];
}
