import { mkdirSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { EngineOptions } from '../../backends/engine.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import type { Column } from '../../results/table.ts';
import { unwritable, writing } from '../files/pending-file.ts';
import { finishedAt } from '../results/finished.ts';
import { differences, type Identity, identityOf } from '../results/identity.ts';

/** A result with no rows. Jobs run it in place of the user's file, which may be edited while they wait. */
export const SWEEP_FILE = 'sweep.arrow';
export const MERGE_REPORT = 'merge.json';

export const shardName = (index: number | string): string => `shard-${index}.arrow`;

export interface JobRequest {
  /** Absolute paths. */
  out: string;
  folder: string;
  metadata: ResultMetadata;
  columns: Column[];
  shards: number;
  engine: EngineOptions;
  sbatch: readonly string[];
}

/** Where the shards and logs of `out` are kept. */
export function makeWorkFolder(out: string): string {
  const folder = resolve(`${out}.shards`);
  if (/[\r\n]/.test(folder)) throw new InputError('Slurm cannot list a path with a line break in it.', { file: out });
  writing(folder, () => mkdirSync(folder, { recursive: true }), unwritable);
  return writing(folder, () => realpathSync(folder), unwritable);
}

export const readJson = <Content>(path: string): Content | undefined =>
  orUndefined(() => JSON.parse(readFileSync(path, 'utf8')));

export function refuseOtherWork(folder: string, before: Identity, now: Identity, isBusy: boolean): void {
  const changed = differences(before, now);
  if (!changed || !(isBusy || readdirSync(folder).some((name) => /^shard-\d+\.arrow/.test(name)))) return;
  const fix = `${isBusy ? 'Cancel its jobs and delete' : 'Delete'} the folder, or choose another name with ${flag('out')}.`;
  throw new InputError(`this holds the work of another sweep, which differs in ${changed}. ${fix}`, { file: folder });
}

/** Shards whose file is absent, damaged or not of this sweep. */
export async function missingShards({ folder, metadata, shards: count, engine }: JobRequest): Promise<number[]> {
  const [missing, names] = [[] as number[], new Set(readdirSync(folder))];
  for (let index = 1; index <= count; index++) {
    const identity = (): Identity => identityOf({ ...metadata, shard: { index, count, start: 0, end: 0 } });
    const name = shardName(index);
    if (!names.has(name) || !(await finishedAt(join(folder, name), identity(), engine))) missing.push(index);
  }
  return missing;
}
