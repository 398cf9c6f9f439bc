import { planBasins } from '../analysis/basins/plan.ts';
import { type BasinsOutcome, runBasins } from '../analysis/basins/run-basins.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { withEngine } from '../backends/node-engine.ts';
import { loadStudy, type Source } from '../files/load-study.ts';
import { checkDestination, openWriter } from '../results/open-writer.ts';
import type { StudyOptions, TableOptions } from './options.ts';

export interface BasinsOptions extends StudyOptions, EngineOptions, TableOptions {}

export interface BasinsResult extends BasinsOutcome {
  name: string;
  threads: number;
  seconds: number;
  warnings: string[];
}

/** Finds the attractors of a model, and which of them each swept initial state reaches. */
export async function basins(source: Source, options: BasinsOptions = {}): Promise<BasinsResult> {
  const started = performance.now();
  const { out, onProgress } = options;
  checkDestination(out);
  const plan = planBasins(await loadStudy(source, options));
  const { name, warnings, cases } = plan.study;
  return withEngine(options, async (engine) => {
    engine.warnings.push(...warnings);
    if (plan.startAxes.length === 0 && !cases) {
      const example = plan.system.states
        .slice(0, 2)
        .filter((state) => plan.study.model.initial.has(state))
        .map((state) => `--sweep ${state}=FROM:TO:200`);
      engine.warnings.push(
        `No initial state is swept, so only one start was followed. For a map, give ${example.join(' ')}.`,
      );
    }
    const outcome = await runBasins(plan, engine, {
      openWriter: (columns, metadata) => openWriter(out, columns, metadata),
      canStartOver: typeof out !== 'object',
      onProgress,
    });
    const seconds = (performance.now() - started) / 1000;
    return { name, ...outcome, threads: engine.runner.threads, seconds, warnings: [...new Set(engine.warnings)] };
  });
}
