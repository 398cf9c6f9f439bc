import { planSweep } from '../analyses/sweep/plan.ts';
import { runSweep, type SweepSummary } from '../analyses/sweep/run-sweep.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { identityOf } from '../node/results/identity.ts';
import type { CaseRow } from '../node/results/keep-cases.ts';
import { keepingCases } from '../node/results/keep-cases.ts';
import { checkDestination } from '../node/results/open-writer.ts';
import { withOutput } from '../node/results/resume/with-output.ts';
import { describeStudy, type Shard } from '../results/metadata.ts';
import { shardOf } from '../results/shard.ts';
import type { Completed } from '../run/driver.ts';
import type { ResumableResult, ResumeOptions, StudyOptions, TableOptions, WithoutOut, WithTable } from './options.ts';

export interface RunOptions extends StudyOptions, EngineOptions, TableOptions, ResumeOptions {
  /** Run only slice `index` (from 1) of `count`. `merge` joins the slices. */
  shard?: { index: number; count: number };
}

export interface RunResult extends Completed<SweepSummary>, ResumableResult {
  shard?: Shard;
  /** Present if the sweep is only a few cases. */
  cases?: CaseRow[];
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
      const lookUp = hasNoJournal ? await import('../node/results/finished.ts') : undefined;
      const finished = await lookUp?.readFinished(options.out as string, plan, identity, engine);
      const { openWriter, cases } = keepingCases(plan.study, output);
      const target = { ...output, openWriter, onProgress: options.onProgress };
      const outcome = finished ?? (await runSweep(plan, engine, target, shard));
      const { resumedRows, origin, warnings } = output.report;
      if (hasNoJournal && !finished && !shard) warnings.push('There was nothing to resume, so every row was run.');
      return {
        name: plan.study.name,
        ...outcome,
        ...origin,
        threads: engine.runner.threads,
        seconds: (performance.now() - started) / 1000,
        shard,
        cases: cases(),
        resumed_rows: finished?.rows ?? resumedRows,
        warnings: [...new Set([...plan.study.warnings, ...warnings, ...engine.warnings])],
      };
    }),
  );
}
