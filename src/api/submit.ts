import { join, resolve } from 'node:path';
import { planSweep } from '../analyses/sweep/plan.ts';
import { tableColumns } from '../analyses/sweep/run-sweep.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { InputError, RunError } from '../model/errors.ts';
import { flag } from '../model/option-names.ts';
import { type Order, queueJobs } from '../node/cluster/queue-jobs.ts';
import { checkSbatchOptions } from '../node/cluster/slurm.ts';
import { waitForJobs } from '../node/cluster/wait-for-jobs.ts';
import { MERGE_REPORT, makeWorkFolder, missingShards, readJson } from '../node/cluster/work-folder.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { lockOutput } from '../node/files/lock.ts';
import { makeWayFor } from '../node/files/pending-file.ts';
import { finishedAt } from '../node/results/finished.ts';
import { identityOf } from '../node/results/identity.ts';
import { checkDestination } from '../node/results/open-writer.ts';
import { numberRanges } from '../node/results/shards/number-ranges.ts';
import { type Computation, computationOf, describeStudy } from '../results/metadata.ts';
import { shardOf } from '../results/shard.ts';
import { accuracyWarnings } from '../run/warnings.ts';
import type { MergeResult } from './merge.ts';
import type { StudyOptions } from './options.ts';

export interface SubmitOptions extends StudyOptions, EngineOptions {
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

/** Runs a sweep on Slurm, as a job array and a merge job. Called again, it runs only what is missing. */
export async function submit(source: Source, options: SubmitOptions): Promise<SubmitResult> {
  const { out, shards, sbatch = [], signal, onProgress } = options;
  if (typeof out !== 'string') throw new InputError(`jobs need a file to write to. Name it with ${flag('out')}.`);
  checkDestination(out);
  checkSbatchOptions(sbatch);
  // Making an engine checks its options, and starts nothing.
  await withEngine(options, async () => {});
  const plan = planSweep(await loadStudy(source, options));
  shardOf({ index: 1, count: shards }, plan.rows.count);
  const metadata = describeStudy('sweep', plan.study);
  const about = { name: plan.study.name, rows: plan.rows.count, shards };
  const { warnings } = plan.study;

  const done = await finishedAt(out, identityOf(metadata), options);
  if (done) {
    const nothing = { submitted: [], array_job: null, merge_job: null, folder: null, finished: true };
    return {
      ...about,
      ...nothing,
      ...computationOf(done),
      warnings: [...warnings, ...accuracyWarnings(done.accuracy)],
    };
  }

  makeWayFor(out);
  const folder = makeWorkFolder(out);
  const order = { out: resolve(out), folder, metadata, columns: tableColumns(plan), shards, engine: options, sbatch };
  const lock = await lockOutput(join(folder, 'jobs'), signal);
  const { submitted, array, merge, jobs } = await queueJobs(order).finally(lock.release);
  const placed = { ...about, submitted, array_job: array?.id ?? null, merge_job: merge.id, folder };
  if (!options.wait) return { ...placed, finished: false, warnings };

  await waitForJobs(jobs, folder, (left) => onProgress?.({ done: Math.max(0, shards - left), total: shards }), signal);
  const merged = await mergeReport(order);
  return { ...placed, finished: true, ...computationOf(merged), warnings: [...warnings, ...merged.warnings] };
}

/** What the merge job printed, or else an error that says which job failed. */
async function mergeReport({ folder, metadata, shards, engine }: Order): Promise<MergeResult> {
  // Listing the folder first also makes NFS notice what other nodes have put in it.
  const missing = await missingShards(folder, metadata, shards, engine);
  const report = readJson<MergeResult>(join(folder, MERGE_REPORT));
  if (report) return report;
  const which = `shard${missing.length === 1 ? '' : 's'} ${numberRanges(missing)} of ${shards}`;
  const [job, log] = missing.length > 0 ? [which, `shard-${missing[0]}.log`] : ['the merge job', 'merge.log'];
  throw new RunError(`${job} did not finish: see ${join(folder, log)}. Submit again to run only what is missing.`);
}
