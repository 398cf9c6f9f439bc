import { InputError } from '../model/errors.ts';
import { expandWildcards } from '../node/files/wildcards.ts';
import { checkDestination } from '../node/results/open-writer.ts';
import { type MergeResult, mergeShards } from '../node/results/shards/merge-shards.ts';
import type { StudyOptions, TableOptions } from './options.ts';

export type { MergeResult };
export interface MergeOptions extends Pick<StudyOptions, 'signal' | 'onProgress'>, TableOptions {}

/** Joins the shards of a sweep, given in any order, into the table that one run would have written. Paths may hold `*` and `?`. */
export async function merge(paths: readonly string[], options: MergeOptions = {}): Promise<MergeResult> {
  checkDestination(options.out);
  if (paths.length === 0) throw new InputError('there are no shards to merge.');
  return mergeShards(paths.flatMap(expandWildcards), options.out, options);
}
