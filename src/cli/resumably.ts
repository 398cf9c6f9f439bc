import { existsSync } from 'node:fs';
import { Option } from 'commander';
import { InputError } from '../model/errors.ts';
import type { Destination } from '../node/results/open-writer.ts';
import { Interrupted } from './failure.ts';
import { formatCount } from './format.ts';
import { interruptibly } from './session.ts';

export const resumeOption = (): Option => new Option('--resume', 'continue from the rows that a stopped run saved');

/** `interruptibly`, for a job that saves its rows as it goes. If it stops early, the error says how to go on. */
export async function resumably<Result>(
  out: Destination,
  work: Parameters<typeof interruptibly<Result>>[0],
): Promise<Result> {
  try {
    return await interruptibly(work);
  } catch (error) {
    if (typeof out !== 'string' || !(error instanceof Error) || error instanceof InputError) throw error;
    const { partialPath, readJournal, totalOf } = await import('../node/results/resume/journal.ts');
    const { lockPath } = await import('../node/files/lock.ts');
    // With the lock still there, the saved rows are another run's.
    const saved = existsSync(lockPath(out)) ? undefined : readJournal(out);
    if (!saved?.entries.length) throw error;
    const rows = `${formatCount(totalOf(saved.entries, 'rows'))} rows are saved in ${partialPath(out)}`;
    const stop = error instanceof Interrupted ? '.' : '';
    error.message += `${stop}\n${rows}. To continue, run the same command with --resume.`;
    throw error;
  }
}

/** Follows the first line of a summary. */
export function describeResumed({ rows, resumed_rows: resumed }: { rows: number; resumed_rows: number }): string {
  return resumed > 0 ? ` (${resumed === rows ? 'all' : formatCount(resumed)} from an earlier run)` : '';
}
