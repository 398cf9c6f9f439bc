import { join, resolve } from 'node:path';
import { planSweep } from '../../analyses/sweep/plan.ts';
import { tableColumns } from '../../analyses/sweep/run-sweep.ts';
import type { EngineOptions } from '../../backends/engine.ts';
import { RunError } from '../../model/errors.ts';
import type { Study } from '../../model/study.ts';
import { type Computation, computationOf, describeStudy } from '../../results/metadata.ts';
import { shardOf } from '../../results/shard.ts';
import type { Control } from '../../run/control.ts';
import { accuracyWarnings } from '../../run/warnings.ts';
import { lockOutput } from '../files/lock.ts';
import { makeWayFor } from '../files/pending-file.ts';
import { finishedAt } from '../results/finished.ts';
import { identityOf } from '../results/identity.ts';
import type { MergeResult } from '../results/shards/merge-shards.ts';
import { numberRanges } from '../results/shards/number-ranges.ts';
import { queueJobs } from './queue-jobs.ts';
import { waitForJobs } from './slurm.ts';
import type { JobRequest } from './work-folder.ts';
import { MERGE_REPORT, makeWorkFolder, missingShards, readJson } from './work-folder.ts';

export interface ClusterOptions extends EngineOptions, Control {
  /** A path ending in `.arrow` or `.csv`, which every node can reach. */
  out: string;
  shards: number;
  /** Return only when the table is merged. Progress counts shards. Aborting leaves the jobs running. */
  wait?: boolean;
  /** Options for sbatch, such as `--time=60`. They apply to the shards and to the merge. */
  sbatch?: readonly string[];
}

/** How the table was computed is known only once it is `finished`. */
export interface SubmitResult extends Partial<Computation> {
  name: string;
  rows: number;
  shards: number;
  /** The shards that this call submitted. The others were finished, or already queued. */
  submitted: number[];
  /** Slurm's numbers. */
  array_job: string | null;
  merge_job: string | null;
  /** Holds the shards and their logs. Null if there was nothing to do. */
  folder: string | null;
  finished: boolean;
  warnings: string[];
}

export async function submitSweep(study: Study, options: ClusterOptions): Promise<SubmitResult> {
  const { out, shards, sbatch = [], signal, onProgress } = options;
  const plan = planSweep(study);
  shardOf({ index: 1, count: shards }, plan.rows.count);
  const metadata = describeStudy('sweep', study);
  const about = { name: study.name, rows: plan.rows.count, shards };
  const { warnings } = study;

  const done = await finishedAt(out, identityOf(metadata), options);
  if (done) {
    const nothing = { submitted: [], array_job: null, merge_job: null, folder: null, finished: true };
    const inaccuracy = accuracyWarnings(done.accuracy);
    return { ...about, ...nothing, ...computationOf(done), warnings: [...warnings, ...inaccuracy] };
  }

  makeWayFor(out);
  const folder = makeWorkFolder(out);
  const request = { out: resolve(out), folder, metadata, columns: tableColumns(plan), shards, engine: options, sbatch };
  const lock = await lockOutput(join(folder, 'jobs'), signal);
  const { submitted, array, merge, jobs } = await queueJobs(request).finally(lock.release);
  const placed = { ...about, submitted, array_job: array?.id ?? null, merge_job: merge.id, folder };
  if (!options.wait) return { ...placed, finished: false, warnings };

  await waitForJobs(jobs, folder, (left) => onProgress?.({ done: Math.max(0, shards - left), total: shards }), signal);
  const merged = await mergeReport(request);
  return { ...placed, finished: true, ...computationOf(merged), warnings: [...warnings, ...merged.warnings] };
}

/** What the merge job printed, or else an error that says which job failed. */
async function mergeReport(request: JobRequest): Promise<MergeResult> {
  const { folder, shards } = request;
  // Listing the folder first also makes NFS notice what other nodes have put in it.
  const missing = await missingShards(request);
  const report = readJson<MergeResult>(join(folder, MERGE_REPORT));
  if (report) return report;
  const which = `shard${missing.length === 1 ? '' : 's'} ${numberRanges(missing)} of ${shards}`;
  const [job, log] = missing.length > 0 ? [which, `shard-${missing[0]}.log`] : ['the merge job', 'merge.log'];
  throw new RunError(`${job} did not finish: see ${join(folder, log)}. Submit again to run only what is missing.`);
}
