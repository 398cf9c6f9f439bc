import { type Analysis, type AnalysisOptions, analyzeStudy } from '../analyses/report/analyze-study.ts';
import { InputError } from '../model/errors.ts';
import { beforeInterventions } from '../model/interventions.ts';
import { atOption } from '../model/option-names.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import type { StudyOptions } from './options.ts';

export interface AnalyzeOptions extends Pick<StudyOptions, 'set' | 'infected'>, AnalysisOptions {}

export type AnalyzeResult = Analysis;

const MOST_STARTS = 1e6;

/** R0, equilibria, stability and invariant regions, at the file's own values. Its `sweep` plays no part. */
export async function analyze(source: Source, options: AnalyzeOptions = {}): Promise<AnalyzeResult> {
  const { set, infected, seed = 1, starts = 1 } = options;
  if (!Number.isSafeInteger(seed) || seed < 0) {
    throw new InputError(`it must be a whole number, 0 or more, not ${seed}.`, atOption('seed'));
  }
  if (!Number.isInteger(starts) || starts < 1 || starts > MOST_STARTS) {
    throw new InputError(`it must be a whole number from 1 to ${MOST_STARTS}, not ${starts}.`, atOption('starts'));
  }
  const study = beforeInterventions(await loadStudy(source, { set, infected }));
  if (study.model.states.length === 0) throw new InputError('there are no equations to analyse.', study.place);
  const analysis = await withEngine({ backend: 'wasm', threads: 1, signal: options.signal }, (engine) =>
    analyzeStudy(study, engine, options),
  );
  return { ...analysis, warnings: [...study.warnings, ...analysis.warnings] };
}
