import { type Analysis, type AnalysisOptions, analyzeStudy } from '../analyses/report/analyze-study.ts';
import { reportFit } from '../analyses/report/fitted-values.ts';
import { reportText } from '../analyses/report/report-text.ts';
import { InputError } from '../model/errors.ts';
import { beforeInterventions } from '../model/interventions.ts';
import { atOption } from '../model/option-names.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { fitIn, loadStudy, type Source } from '../node/files/load-study.ts';
import { writeWholeFile } from '../node/files/pending-file.ts';
import type { StudyOptions } from './options.ts';

export interface AnalyzeOptions extends Pick<StudyOptions, 'set' | 'infected'>, AnalysisOptions {
  /** Where to write a report: a path ending in `.tex` or `.md`. */
  out?: string;
}

export type AnalyzeResult = Analysis & { out?: string };

const MOST_STARTS = 1e6;

/**
 * R0, equilibria, stability and invariant regions, at the file's own values, or for the result of a fit at the best
 * ones. Its `sweep` plays no part.
 */
export async function analyze(source: Source, options: AnalyzeOptions = {}): Promise<AnalyzeResult> {
  const { set, infected, out, seed = 1, starts = 1 } = options;
  const format = out === undefined ? undefined : formatOf(out);
  if (!Number.isSafeInteger(seed) || seed < 0) {
    throw new InputError(`it must be a whole number, 0 or more, not ${seed}.`, atOption('seed'));
  }
  if (!Number.isInteger(starts) || starts < 1 || starts > MOST_STARTS) {
    throw new InputError(`it must be a whole number from 1 to ${MOST_STARTS}, not ${starts}.`, atOption('starts'));
  }
  const fitted = await fitIn(source);
  const study = beforeInterventions(await loadStudy(source, { set: { ...fitted?.best, ...set }, infected, out }));
  if (study.model.states.length === 0) throw new InputError('there are no equations to analyse.', study.place);
  const analysis = await withEngine({ backend: 'wasm', threads: 1, signal: options.signal }, (engine) =>
    analyzeStudy(study, engine, options),
  );
  const { fit, warnings: doubts = [] } = fitted ? reportFit(fitted, study.model) : {};
  const result = { ...analysis, ...(fit && { fit }), warnings: [...doubts, ...study.warnings, ...analysis.warnings] };
  if (out === undefined || !format) return result;
  const { text, warnings } = reportText(result, study, format);
  writeWholeFile(out, text);
  return { ...result, warnings: [...result.warnings, ...warnings], out };
}

function formatOf(out: string): 'tex' | 'md' {
  const ending = /\.(tex|md)$/i.exec(out)?.[1].toLowerCase();
  if (ending === 'tex' || ending === 'md') return ending;
  const hint = /\.pdf$/i.test(out) ? ' For a PDF, run pdflatex on the .tex file.' : '';
  throw new InputError(`a report's name must end in .tex or .md.${hint}`, { file: out });
}
