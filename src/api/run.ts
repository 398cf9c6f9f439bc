import { type Plan, planSweep } from '../analyses/sweep/plan.ts';
import type { SweepSummary } from '../analyses/sweep/run-sweep.ts';
import { runSweep } from '../analyses/sweep/run-sweep.ts';
import { Tally } from '../analyses/sweep/tally.ts';
import { valueWarnings } from '../analyses/sweep/warnings.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { type Identity, identityOf } from '../node/results/identity.ts';
import { checkDestination } from '../node/results/open-writer.ts';
import { withOutput } from '../node/results/resume/with-output.ts';
import { computationOf, describeStudy, type Shard } from '../results/metadata.ts';
import { shardOf } from '../results/shard.ts';
import type { Completed } from '../run/driver.ts';
import { accuracyWarnings } from '../run/warnings.ts';
import type { ResumeOptions, StudyOptions, TableOptions, WithoutOut, WithTable } from './options.ts';

export interface RunOptions extends StudyOptions, EngineOptions, TableOptions, ResumeOptions {
  /** Run only slice `index` (from 1) of `count`. `merge` joins the slices. */
  shard?: { index: number; count: number };
}

export interface RunResult extends Completed<SweepSummary> {
  name: string;
  threads: number;
  seconds: number;
  shard?: Shard;
  /** How many of `rows` an earlier run had computed. */
  resumed_rows: number;
  warnings: string[];
}

/** Runs a sweep. */
export function run(source: Source, options?: WithoutOut<RunOptions>): Promise<WithTable<RunResult>>;
export function run(source: Source, options?: RunOptions): Promise<RunResult>;
export async function run(source: Source, options: RunOptions = {}): Promise<RunResult> {
  const started = performance.now();
  checkDestination(options.out);
  const plan = planSweep(await loadStudy(source, options));
  const shard = options.shard && shardOf(options.shard, plan.rows.count);
  const identity = identityOf({ ...describeStudy('sweep', plan.study), shard });

  return withOutput(options, identity, (output) =>
    withEngine({ ...options, backend: output.backend }, async (engine) => {
      const hasNoJournal = options.resume && !output.earlierChoices;
      const finished = hasNoJournal ? await readFinished(plan, identity, options, engine.warnings) : undefined;
      const outcome = finished ?? (await runSweep(plan, engine, { ...output, onProgress: options.onProgress }, shard));
      const { resumedRows, origin, warnings } = output.report;
      if (hasNoJournal && !finished && !shard) warnings.push('There was nothing to resume, so every row was run.');
      return {
        name: plan.study.name,
        ...outcome,
        ...origin,
        threads: engine.runner.threads,
        seconds: (performance.now() - started) / 1000,
        shard,
        resumed_rows: finished?.rows ?? resumedRows,
        warnings: [...new Set([...plan.study.warnings, ...warnings, ...engine.warnings])],
      };
    }),
  );
}

/** A job may be requeued after it has finished. Its table is then summed up, and not computed again. */
async function readFinished(
  plan: Plan,
  identity: Identity,
  options: RunOptions,
  warnings: string[],
): Promise<Completed<SweepSummary> | undefined> {
  const out = options.out as string;
  const metadata = await (await import('../node/results/finished.ts')).finishedAt(out, identity, options);
  if (!metadata) return undefined;
  return (await import('../node/results/file-source.ts')).withResultFile(out, async ({ rows, batches }) => {
    const tally = new Tally(plan.outputs, { start: 0, end: 0 });
    for await (const batch of batches({ columns: plan.outputs.map((_, i) => plan.rows.columns.length + i) })) {
      tally.add(0, batch);
      options.signal?.throwIfAborted();
    }
    const columns = tally.summaries();
    warnings.push(...valueWarnings(plan, columns), ...accuracyWarnings(metadata.accuracy));
    return { rows, ...computationOf(metadata), compute_seconds: 0, columns };
  });
}
