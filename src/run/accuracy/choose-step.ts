import { variablesOf } from '../../../kernels/expression/traverse.ts';
import type { Plan } from '../../analyses/sweep/plan.ts';
import { spreadOf } from '../../analyses/sweep/tally.ts';
import type { Engine } from '../../backends/engine.ts';
import { toleranceFor } from './compare.ts';
import { searchStep } from './search-step.ts';
import { trialOf } from './trial.ts';

const PILOT_ROWS = 24;
const BUDGET_SECONDS = 3;

/**
 * The file's step, or else one found by trial. The trial runs on `wasm` and looks at the whole sweep, so every
 * shard on every machine finds the same. Infinity where no fixed step is needed.
 */
export async function chooseStep(plan: Plan, engine: Engine): Promise<number> {
  const { time, system, reductions } = plan.problem;
  if (time?.method !== 'rk4') return Infinity;
  if (time.step) return time.step;
  const kernel = await engine.loadExact(plan.program);
  const trial = await trialOf(plan, engine, kernel, spreadOf({ start: 0, end: plan.rows.count }, PILOT_ROWS));
  // Two long steps can agree by both missing a pulse, or by both meeting a cycle at the same phase.
  const isForced = variablesOf([...system.rates, ...reductions.map(({ argument }) => argument)]).has('t');
  const from = (time.end - time.start) / (isForced ? 4000 : 100);
  const tolerance = toleranceFor(time, 'f64');
  return (await searchStep(trial, time, { from, tolerance, aim: tolerance / 100, budget: BUDGET_SECONDS })).step;
}
