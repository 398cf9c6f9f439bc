import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeArrow } from '../../results/in-memory.ts';
import { writeWholeFile } from '../files/pending-file.ts';
import type { Identity } from '../results/identity.ts';
import { identityOf } from '../results/identity.ts';
import { numberRanges } from '../results/shards/number-ranges.ts';
import { logOption, mergeScript, shardScript } from './scripts.ts';
import { type Queued, queued, type SlurmJob, sbatch } from './slurm.ts';
import type { JobRequest } from './work-folder.ts';
import { MERGE_REPORT, missingShards, readJson, refuseOtherWork, SWEEP_FILE } from './work-folder.ts';

export interface Placed {
  /** The shards that were submitted now, and their array. */
  submitted: number[];
  array?: SlurmJob;
  merge: SlurmJob;
  /** Every job at work for the request, old and new. */
  jobs: SlurmJob[];
}

/** What a work folder is for, and the jobs that were last known to be at work in it. */
interface Submission {
  identity: Identity;
  jobs: SlurmJob[];
}

const RECORD_FILE = 'jobs.json';
const MOST_SECONDS_ENDING = 60;

/** Submits each shard that is neither finished nor queued, and a merge job to follow them. */
export async function queueJobs(request: JobRequest): Promise<Placed> {
  const { out, folder, metadata, shards, engine } = request;
  const { backend = 'auto', precision = backend === 'gpu' ? 'f32' : 'f64', threads } = engine;
  const identity = identityOf(metadata, { 'number of shards': shards, precision });
  const record = readJson<Submission>(join(folder, RECORD_FILE));
  const before = record?.identity && Array.isArray(record.jobs) ? record : undefined;
  // The queue is read before the files, so that a task which ends in between is seen in one or the other.
  const active = await settledQueue(before?.jobs ?? [], request);
  if (before) refuseOtherWork(folder, before.identity, identity, active.length > 0);
  const queuedTasks = new Set(active.map(({ task }) => task));
  const missing = await missingShards({ ...request, engine: { backend, precision } });
  const submitted = missing.filter((index) => !queuedTasks.has(index));
  const jobs = (before?.jobs ?? []).filter(({ id }) => active.some(({ job }) => job === id));
  const isArray = ({ id }: SlurmJob): boolean => active.some(({ job, task }) => job === id && task !== undefined);
  const [earlierArrays, earlierMerge] = [jobs.filter(isArray), jobs.at(-1)];
  if (submitted.length === 0 && earlierMerge && !isArray(earlierMerge)) return { submitted, merge: earlierMerge, jobs };

  async function send(script: string, defaults: string[], essentials: string[]): Promise<SlurmJob> {
    const options = [...defaults, '--open-mode=append', '--requeue', ...request.sbatch, ...essentials];
    const job = await sbatch(script, [...options, `--chdir=${folder}`]);
    jobs.push(job);
    writeWholeFile(join(folder, RECORD_FILE), JSON.stringify({ identity, jobs } satisfies Submission));
    return job;
  }
  writeWholeFile(join(folder, SWEEP_FILE), encodeArrow(request.columns, [], metadata));
  rmSync(join(folder, MERGE_REPORT), { force: true });
  const name = `--job-name=episweep-${basename(out).replace(/[^\w.-]+/g, '_')}`;
  const defaults = [name, logOption(folder, 'shard-%a.log'), ...(threads ? [`--cpus-per-task=${threads}`] : [])];
  const tasks = `--array=${numberRanges(submitted)}`;
  const array = submitted.length > 0 ? await send(shardScript(folder, shards, engine), defaults, [tasks]) : undefined;
  // An earlier array may hold a failed task, whose shard has just been submitted again.
  const after = [...(array ? [`afterok:${array.id}`] : []), ...earlierArrays.map(({ id }) => `afterany:${id}`)];
  const merge = await send(
    mergeScript(folder, out),
    [`${name}-merge`, logOption(folder, 'merge.log')],
    after.length > 0 ? [`--dependency=${after.join(',')}`, '--kill-on-invalid-dep=yes'] : [],
  );
  return { submitted, array, merge, jobs };
}

async function settledQueue(jobs: readonly SlurmJob[], { folder, engine }: JobRequest): Promise<Queued[]> {
  for (let seconds = 0; ; seconds++) {
    const found = await queued(jobs, folder);
    if (seconds >= MOST_SECONDS_ENDING || !found.some(({ isEnding }) => isEnding)) return found;
    await sleep(1000);
    engine.signal?.throwIfAborted();
  }
}
