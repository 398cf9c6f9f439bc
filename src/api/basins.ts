import { planBasins } from '../analyses/basins/plan.ts';
import { type BasinsOutcome, runBasins } from '../analyses/basins/run-basins.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { withoutEvents } from '../model/interventions.ts';
import { flag } from '../model/option-names.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { identityOf } from '../node/results/identity.ts';
import { checkDestination } from '../node/results/open-writer.ts';
import { withOutput } from '../node/results/resume/with-output.ts';
import { describeStudy } from '../results/metadata.ts';
import type { Completed } from '../run/driver.ts';
import type { ResumableResult, ResumeOptions, StudyOptions, TableOptions, WithoutOut, WithTable } from './options.ts';

export interface BasinsOptions extends StudyOptions, EngineOptions, TableOptions, ResumeOptions {}

export interface BasinsResult extends Completed<BasinsOutcome>, ResumableResult {}

/** Finds the attractors of a model, and which of them each swept initial state reaches. */
export function basins(source: Source, options?: WithoutOut<BasinsOptions>): Promise<WithTable<BasinsResult>>;
export function basins(source: Source, options?: BasinsOptions): Promise<BasinsResult>;
export async function basins(source: Source, options: BasinsOptions = {}): Promise<BasinsResult> {
  const started = performance.now();
  const { out, onProgress } = options;
  checkDestination(out);
  const plan = planBasins(withoutEvents(await loadStudy(source, options)));
  const { name, warnings, cases } = plan.study;
  const identity = identityOf(describeStudy('basins', plan.study));
  return withOutput(options, identity, (output) =>
    withEngine({ ...options, backend: output.backend }, async (engine) => {
      engine.warnings.push(...warnings);
      if (plan.startAxes.length === 0 && !cases) engine.warnings.push(singleStartWarning(plan));
      const outcome = await runBasins(plan, engine, { ...output, onProgress });
      const { resumedRows, origin, warnings: aboutOutput } = output.report;
      return {
        name,
        ...outcome,
        ...origin,
        threads: engine.runner.threads,
        seconds: (performance.now() - started) / 1000,
        resumed_rows: resumedRows,
        warnings: [...new Set([...engine.warnings, ...aboutOutput])],
      };
    }),
  );
}

function singleStartWarning({ system, study }: ReturnType<typeof planBasins>): string {
  const states = system.states.slice(0, 2).filter((state) => study.model.initial.has(state));
  const example = states.map((state) => `${flag('sweep')} ${state}=FROM:TO:200`).join(' ');
  return `No initial value is swept, so only one initial condition was used. For a map, give ${example}.`;
}
