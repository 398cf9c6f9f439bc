import type { Precision } from '../../../kernels/program.ts';
import { STEP_LIMIT } from '../../../kernels/programs/status.ts';
import { sweepSettings } from '../../../kernels/programs/sweep.ts';
import type { Plan } from '../../analyses/sweep/plan.ts';
import type { KeptRow } from '../../analyses/sweep/tally.ts';
import type { Engine } from '../../backends/engine.ts';
import { flag } from '../../model/option-names.ts';
import type { Time } from '../../model/read-time.ts';
import type { Accuracy } from '../../results/metadata.ts';
import { toleranceFor } from './compare.ts';
import { searchStep } from './search-step.ts';
import { judge, type Trial, trialOf } from './trial.ts';

const WORST_ROWS = 8;
const BUDGET_SECONDS = 1;
const NO_CURE =
  'The model may be chaotic or have rates that jump, or a measure may be ill-conditioned (the time of one of many equal peaks, say).';

type Remedy = Pick<Accuracy, 'advice' | 'suggested'>;

/** Runs the witnesses again in f64 at half the step. If they differ too much, finds by trial what would do. */
export async function checkAccuracy(
  plan: Plan,
  engine: Engine,
  kept: readonly KeptRow[],
  step: number,
  precision: Precision,
): Promise<Accuracy> {
  const { time } = plan.problem;
  const tolerance = toleranceFor(time, precision);
  // A row that ran out of steps says so itself, and has no numbers to be wrong.
  const witnesses = kept.filter(({ values }) => values[values.length - 1] !== STEP_LIMIT);
  if (witnesses.length === 0 || (!time && precision === 'f64'))
    return { error: 0, ok: true, tolerance, rows_checked: 0 };

  const kernel = await engine.loadExact(plan.program, {
    rows: witnesses.length,
    settings: sweepSettings(plan.problem, step, 2),
  });
  const trial = await trialOf(
    plan,
    engine,
    kernel,
    witnesses.map(({ row }) => row),
  );
  const given = plan.outputs.map((_, i) => Float64Array.from(witnesses, ({ values }) => values[i]));
  const fine = await trial.run(step, 2);
  const { error, column, byRow } = await judge(trial, given, fine);
  const accuracy = { error, ok: error <= tolerance, tolerance, rows_checked: witnesses.length, column };
  if (accuracy.ok) return accuracy;

  const inDouble = precision === 'f32' ? await judge(trial, await trial.run(step), fine) : { error, byRow };
  if (!time || inDouble.error <= tolerance) {
    return {
      ...accuracy,
      advice: `Single precision is not enough here: use ${flag('precision')} f64, on the CPU.`,
      suggested: { precision: 'f64' },
    };
  }
  const worst = witnesses.map(({ row }, i) => ({ row, error: inDouble.byRow[i] })).sort((a, b) => b.error - a.error);
  const hardest = await trialOf(
    plan,
    engine,
    kernel,
    worst.slice(0, WORST_ROWS).map(({ row }) => row),
  );
  const aim = toleranceFor(time, 'f64');
  const remedy = await (time.method === 'rk4'
    ? shorterStep(hardest, time, step, aim, column === 'status')
    : tighterTolerance(hardest, time, aim));
  return { ...accuracy, ...remedy };
}

async function shorterStep(
  trial: Trial,
  time: Time,
  step: number,
  tolerance: number,
  blewUp: boolean,
): Promise<Remedy> {
  const from = Math.min(step, time.end - time.start) / 2;
  const found = await searchStep(trial, time, { from, tolerance, aim: tolerance / 4, budget: BUDGET_SECONDS });
  const cause = blewUp ? 'Some rows diverge only because the step is too long.' : 'The step is too long.';
  if (found.error <= tolerance)
    return { advice: `${cause} Use ${flag('step')} ${found.step}.`, suggested: { step: found.step } };
  const reason = blewUp ? 'Rows may be marked diverged only because the model is too stiff for this step.' : NO_CURE;
  return { advice: `No shorter step that was tried passes either. ${reason}` };
}

async function tighterTolerance(trial: Trial, time: Time, tolerance: number): Promise<Remedy> {
  for (let refinement = 2; time.rtol / refinement ** 5 > 1e-14; refinement *= 2) {
    const { error } = trial.compare(await trial.run(Infinity, refinement), await trial.run(Infinity, 2 * refinement));
    if (error > tolerance / 2) continue;
    const [rtol, atol] = [time.rtol, time.atol].map((value) =>
      Number(`1e${Math.floor(Math.log10(value / refinement ** 5))}`),
    );
    const advice = `The tolerances are too loose. Use "rtol: ${rtol.toExponential()}, atol: ${atol.toExponential()}" under time.`;
    return { advice, suggested: { rtol, atol } };
  }
  return {
    advice: `No tighter rtol that was tried passes either. A state may fall below atol and then grow again. ${NO_CURE}`,
  };
}
