import { OK, STEP_LIMIT } from '../../../kernels/integrators/status.ts';
import type { Precision } from '../../../kernels/program.ts';
import type { Engine } from '../../backends/engine.ts';
import { flag } from '../../model/option-names.ts';
import type { Accuracy } from '../../results/metadata.ts';
import type { Job } from '../job.ts';
import type { Solver } from '../solver.ts';
import { toleranceFor } from './compare.ts';
import { findRemedy } from './remedy.ts';
import type { Judge, RowSample, Trial } from './trial.ts';
import { judgeOf } from './trial.ts';

/** A pass that has been computed. `precision` is the lowest that any of its rows had. */
export interface CheckContext {
  job: Job<unknown>;
  trial: Trial;
  engine: Engine;
  solver: Solver;
  precision: Precision;
  attempt: number;
}

export const judgeFor = ({ job, trial, engine }: CheckContext): Judge => judgeOf(trial, engine, !!job.isSmall);

export const toleranceOf = ({ time, criteria }: Job<unknown>, precision: Precision): number =>
  time?.tolerance ?? criteria?.tolerance ?? toleranceFor(time, precision);

/** Runs a sample again in f64 at half the step. If it differs too much, finds by trial a setting that would do. */
export async function checkAccuracy(context: CheckContext, sample: RowSample): Promise<Accuracy> {
  const { job, solver, precision } = context;
  const { rows, statuses, comparable = statuses.filter((status) => status === OK).length } = sample;
  const tolerance = toleranceOf(job, precision);
  if (rows.length === 0 || (!job.time && precision === 'f64'))
    return { error: 0, ok: true, tolerance, rows_checked: 0 };
  const judge = judgeFor(context);
  const found = await judge.errorOf(sample, solver.stepping);
  const { error, column } = found;
  if (error <= tolerance && comparable === 0) {
    return {
      error: 0,
      ok: false,
      tolerance,
      rows_checked: 0,
      advice: 'None of the checked rows has a result to compare.',
    };
  }
  // A row that reached the step limit reports that in its status, and has no values to check.
  const finished = rows.filter((_, i) => statuses[i] !== STEP_LIMIT);
  const accuracy = { error, ok: error <= tolerance, tolerance, rows_checked: finished.length, column };
  if (accuracy.ok) return accuracy;

  const inDouble =
    precision === 'f32' ? await judge.errorOf(await judge.sample(rows, solver.stepping), solver.stepping) : found;
  if (!job.time || inDouble.error <= tolerance) {
    const advice = `Single precision is not enough here: use ${flag('precision')} f64, on the CPU.`;
    return { ...accuracy, advice, suggested: { precision: 'f64' } };
  }
  const errors = inDouble.byRow?.filter((_, i) => statuses[i] !== STEP_LIMIT);
  return { ...accuracy, ...(await findRemedy(context, judge, finished, { ...inDouble, byRow: errors })) };
}
