import { variablesOf } from '../../../kernels/expression/traverse.ts';
import type { Study } from '../../model/study.ts';
import { thresholdMeasure } from './roles.ts';

/** The study cut down to what a map of one measure shows. Undefined if that needs a trajectory. */
export function withoutTrajectories(study: Study, column: string | undefined): Study | undefined {
  const threshold = thresholdMeasure(study.measures);
  const measures = study.measures.filter((measure) => measure.name === column || measure === threshold);
  const used = variablesOf(measures.map(({ value }) => value));
  const isEnough = measures.some(({ name }) => name === column) && !study.reductions.some(({ name }) => used.has(name));
  return study.time && isEnough ? { ...study, time: undefined, measures, reductions: [] } : undefined;
}
