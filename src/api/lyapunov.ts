import { checkCandidate, type LyapunovReport } from '../analyses/lyapunov/check-candidate.ts';
import type { Question } from '../analyses/lyapunov/problem.ts';
import { withoutEvents } from '../model/interventions.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import type { StudyOptions } from './options.ts';

/** `sweep` gives the box, and `sample` the number of points and the seed. */
export interface LyapunovOptions
  extends Question,
    Pick<StudyOptions, 'set' | 'infected' | 'sweep' | 'sample' | 'signal' | 'onProgress'> {}

export interface LyapunovResult extends LyapunovReport {
  name: string;
  seconds: number;
}

/** Searches for a point at which a candidate fails to be a Lyapunov function. Finding none is not a proof. */
export async function lyapunov(source: Source, options: LyapunovOptions): Promise<LyapunovResult> {
  const started = performance.now();
  const study = withoutEvents(await loadStudy(source, options));
  const report = await checkCandidate(study, options);
  const warnings = [...study.warnings, ...report.warnings];
  return { name: study.name, ...report, seconds: (performance.now() - started) / 1000, warnings };
}
