import { mkdirSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { EngineOptions } from '../../backends/engine.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { encodeArrow } from '../../results/in-memory.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import type { Column } from '../../results/table.ts';
import { unwritable, writeWholeFile } from '../files/pending-file.ts';
import { finishedAt } from '../results/finished.ts';
import { differences, type Identity, identityOf } from '../results/identity.ts';
import type { SlurmJob } from './slurm.ts';

/** A result with no rows. Jobs run it in place of the user's file, which may be edited while they wait. */
export const SWEEP_FILE = 'sweep.arrow';
export const MERGE_REPORT = 'merge.json';
const RECORD_FILE = 'jobs.json';

export const shardName = (index: number | string): string => `shard-${index}.arrow`;

/** What a work folder is for, and the jobs that were last known to be at work in it. */
export interface Submission {
  identity: Identity;
  jobs: SlurmJob[];
}

/** Where the shards and logs of `out` are kept. */
export function makeWorkFolder(out: string): string {
  const folder = resolve(`${out}.shards`);
  if (/[\r\n]/.test(folder)) throw new InputError('Slurm cannot list a path with a line break in it.', { file: out });
  try {
    mkdirSync(folder, { recursive: true });
    return realpathSync(folder);
  } catch (error) {
    throw unwritable(folder, error);
  }
}

export function readJson<Content>(path: string): Content | undefined {
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}

export function readSubmission(folder: string): Submission | undefined {
  const found = readJson<Submission>(join(folder, RECORD_FILE));
  return found?.identity && Array.isArray(found.jobs) ? found : undefined;
}

export function writeSubmission(folder: string, submission: Submission): void {
  writeWholeFile(join(folder, RECORD_FILE), JSON.stringify(submission));
}

export function writeSweep(folder: string, columns: readonly Column[], metadata: ResultMetadata): void {
  writeWholeFile(join(folder, SWEEP_FILE), encodeArrow(columns, [], metadata));
}

export function refuseOtherWork(folder: string, before: Identity, now: Identity, isBusy: boolean): void {
  const changed = differences(before, now);
  if (!changed || !(isBusy || readdirSync(folder).some((name) => /^shard-\d+\.arrow/.test(name)))) return;
  const fix = `${isBusy ? 'Cancel its jobs and delete' : 'Delete'} the folder, or choose another name with ${flag('out')}.`;
  throw new InputError(`this holds the work of another sweep, which differs in ${changed}. ${fix}`, { file: folder });
}

/** Shards whose file is absent, damaged or not of this sweep. */
export async function missingShards(
  folder: string,
  metadata: ResultMetadata,
  count: number,
  options: EngineOptions,
): Promise<number[]> {
  const [missing, names] = [[] as number[], new Set(readdirSync(folder))];
  for (let index = 1; index <= count; index++) {
    const identity = (): Identity => identityOf({ ...metadata, shard: { index, count, start: 0, end: 0 } });
    const name = shardName(index);
    if (!names.has(name) || !(await finishedAt(join(folder, name), identity(), options))) missing.push(index);
  }
  return missing;
}
