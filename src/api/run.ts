import type { EngineOptions } from '../backends/engine.ts';
import { withEngine } from '../backends/node-engine.ts';
import { loadStudy, type Source } from '../files/load-study.ts';
import { checkDestination, openWriter } from '../results/open-writer.ts';
import { planSweep } from '../sweep/plan.ts';
import { runSweep, type SweepOutcome } from '../sweep/run-sweep.ts';
import type { StudyOptions, TableOptions } from './options.ts';

export interface RunOptions extends StudyOptions, EngineOptions, TableOptions {}

export interface RunResult extends SweepOutcome {
  name: string;
  threads: number;
  seconds: number;
  warnings: string[];
}

/** Runs a sweep. */
export async function run(source: Source, options: RunOptions = {}): Promise<RunResult> {
  const started = performance.now();
  const { out, onProgress } = options;
  checkDestination(out);
  const plan = planSweep(await loadStudy(source, options));
  return withEngine(options, async (engine) => {
    const outcome = await runSweep(plan, engine, {
      openWriter: (columns, metadata) => openWriter(out, columns, metadata),
      canStartOver: typeof out !== 'object',
      onProgress,
    });
    const seconds = (performance.now() - started) / 1000;
    return {
      name: plan.study.name,
      ...outcome,
      threads: engine.runner.threads,
      seconds,
      warnings: [...new Set([...plan.study.warnings, ...engine.warnings])],
    };
  });
}
