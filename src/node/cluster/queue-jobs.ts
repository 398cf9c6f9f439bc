import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { EngineOptions } from '../../backends/engine.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import type { Column } from '../../results/table.ts';
import { identityOf } from '../results/identity.ts';
import { numberRanges } from '../results/shards/number-ranges.ts';
import { logOption, mergeScript, shardScript } from './scripts.ts';
import { type Queued, queued, type SlurmJob, sbatch } from './slurm.ts';
import {
  MERGE_REPORT,
  missingShards,
  readSubmission,
  refuseOtherWork,
  writeSubmission,
  writeSweep,
} from './work-folder.ts';

export interface Order {
  /** Absolute paths. */
  out: string;
  folder: string;
  metadata: ResultMetadata;
  columns: Column[];
  shards: number;
  engine: EngineOptions;
  sbatch: readonly string[];
}

export interface Placed {
  /** The shards that were submitted now, and their array. */
  submitted: number[];
  array?: SlurmJob;
  merge: SlurmJob;
  /** Every job at work for the order, old and new. */
  jobs: SlurmJob[];
}

const MOST_SECONDS_ENDING = 60;

/** Submits each shard that is neither finished nor queued, and a merge job to follow them. */
export async function queueJobs(order: Order): Promise<Placed> {
  const { out, folder, metadata, shards, engine } = order;
  const { backend = 'auto', precision = backend === 'gpu' ? 'f32' : 'f64', threads } = engine;
  const identity = identityOf(metadata, { 'number of shards': shards, precision });
  const before = readSubmission(folder);
  // The queue is read before the files, so that a task which ends in between is seen in one or the other.
  const active = await settledQueue(before?.jobs ?? [], order);
  if (before) refuseOtherWork(folder, before.identity, identity, active.length > 0);
  const inHand = new Set(active.map(({ task }) => task));
  const submitted = (await missingShards(folder, metadata, shards, { backend, precision })).filter(
    (index) => !inHand.has(index),
  );
  const jobs = (before?.jobs ?? []).filter(({ id }) => active.some(({ job }) => job === id));
  const isArray = ({ id }: SlurmJob): boolean => active.some(({ job, task }) => job === id && task !== undefined);
  const [earlierArrays, earlierMerge] = [jobs.filter(isArray), jobs.at(-1)];
  if (submitted.length === 0 && earlierMerge && !isArray(earlierMerge)) return { submitted, merge: earlierMerge, jobs };

  async function send(script: string, defaults: string[], essentials: string[]): Promise<SlurmJob> {
    const options = [...defaults, '--open-mode=append', '--requeue', ...order.sbatch, ...essentials];
    const job = await sbatch(script, [...options, `--chdir=${folder}`]);
    jobs.push(job);
    writeSubmission(folder, { identity, jobs });
    return job;
  }
  writeSweep(folder, order.columns, metadata);
  rmSync(join(folder, MERGE_REPORT), { force: true });
  const name = `--job-name=episweep-${basename(out).replace(/[^\w.-]+/g, '_')}`;
  const array =
    submitted.length === 0
      ? undefined
      : await send(
          shardScript(folder, shards, engine),
          [name, logOption(folder, 'shard-%a.log'), ...(threads ? [`--cpus-per-task=${threads}`] : [])],
          [`--array=${numberRanges(submitted)}`],
        );
  // An earlier array may hold a failed task, whose shard has just been submitted again.
  const after = [...(array ? [`afterok:${array.id}`] : []), ...earlierArrays.map(({ id }) => `afterany:${id}`)];
  const merge = await send(
    mergeScript(folder, out),
    [`${name}-merge`, logOption(folder, 'merge.log')],
    after.length > 0 ? [`--dependency=${after.join(',')}`, '--kill-on-invalid-dep=yes'] : [],
  );
  return { submitted, array, merge, jobs };
}

async function settledQueue(jobs: readonly SlurmJob[], { folder, engine }: Order): Promise<Queued[]> {
  for (let seconds = 0; ; seconds++) {
    const found = await queued(jobs, folder);
    if (seconds >= MOST_SECONDS_ENDING || !found.some(({ isEnding }) => isEnding)) return found;
    await sleep(1000);
    engine.signal?.throwIfAborted();
  }
}
