import { periodicReproduction } from '../../analyses/thresholds/periodic.ts';
import type { Engine } from '../../backends/engine.ts';
import { compileSystem } from '../../dynamics/system.ts';
import { describeReproduction } from '../../epidemic/reproduction/describe-reproduction.ts';
import { compileNextGeneration, EXHAUSTED, isExhausted } from '../../epidemic/reproduction/next-generation.ts';
import { beforeInterventions } from '../../model/interventions.ts';
import { isSeasonal } from '../../model/period.ts';
import type { Study } from '../../model/study.ts';
import type { ThresholdReply } from './protocol.ts';

/** The R0 that `analyze` gives, without the rest of its report. */
export async function thresholdOf(whole: Study, engine: Engine): Promise<ThresholdReply> {
  const study = beforeInterventions({ ...whole, warnings: [] }, 'This R0');
  const { model, warnings } = study;
  const found = (R0: number, reason: string | undefined): ThresholdReply => ({
    kind: 'threshold',
    R0: Number.isNaN(R0) ? `R0 is undefined: ${reason}.` : R0,
    states: [],
    warnings,
  });
  if (isSeasonal(model)) {
    const { columns, reasons } = await periodicReproduction(study, [], engine, 1)([], 1);
    return found(columns[0][0], reasons[0]);
  }
  const system = compileSystem(model);
  const nextGeneration = compileNextGeneration(system);
  const R0 = nextGeneration.reproductionNumber();
  if (isExhausted(system, nextGeneration, R0)) warnings.push(EXHAUSTED);
  const formula = describeReproduction(system, nextGeneration, R0).formula ?? undefined;
  const named = new Set(formula?.split(/[^\p{L}\p{M}\p{N}_]+/u));
  return { ...found(R0, nextGeneration.reason), formula, states: model.states.filter((name) => named.has(name)) };
}
