import type { FitSettings } from '../analyses/fit/run-fit.ts';
import { runFit } from '../analyses/fit/run-fit.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { InputError } from '../model/errors.ts';
import { atOption } from '../model/option-names.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import type { Source } from '../node/files/load-study.ts';
import { loadStudy } from '../node/files/load-study.ts';
import { checkDestination, plainOutput } from '../node/results/open-writer.ts';
import type { FitSummary } from '../results/kinds.ts';
import type { Completed } from '../run/driver.ts';
import type { JobResult, StudyOptions, TableOptions, WithoutOut, WithTable } from './options.ts';

export interface FitOptions extends StudyOptions, EngineOptions, TableOptions, FitSettings {}

export type FitResult = Completed<FitSummary> & JobResult;

const MOST_DRAWS = 1e6;

/** Estimates what the file's `sweep` ranges over from its `data`. The table has the draws of any posterior, or else the best fit. */
export function fit(source: Source, options?: WithoutOut<FitOptions>): Promise<WithTable<FitResult>>;
export function fit(source: Source, options?: FitOptions): Promise<FitResult>;
export async function fit(source: Source, options: FitOptions = {}): Promise<FitResult> {
  const started = performance.now();
  const { posterior, seed } = options;
  checkDestination(options.out);
  if (posterior !== undefined && !(Number.isInteger(posterior) && posterior >= 1 && posterior <= MOST_DRAWS)) {
    throw new InputError(`it must be a whole number from 1 to ${MOST_DRAWS}, not ${posterior}.`, atOption('posterior'));
  }
  if (seed !== undefined && !(Number.isSafeInteger(seed) && seed >= 0)) {
    throw new InputError(`it must be a whole number, 0 or more, not ${seed}.`, atOption('seed'));
  }
  if (options.backend === 'gpu' || options.precision === 'f32') {
    throw new InputError(
      'a fit compares log-likelihoods to many digits, so it runs in f64 on the CPU.',
      atOption(options.backend === 'gpu' ? 'backend' : 'precision'),
    );
  }
  const study = await loadStudy(source, options);
  return withEngine(options, async (engine) => {
    const target = { ...plainOutput(options.out), onProgress: options.onProgress };
    const outcome = await runFit(study, engine, target, { posterior, seed: seed ?? study.sample?.seed });
    const warnings = [...new Set([...study.warnings, ...engine.warnings])];
    return {
      name: study.name,
      ...outcome,
      threads: engine.runner.threads,
      seconds: (performance.now() - started) / 1000,
      warnings,
    };
  });
}
