import { METHODS, steppingOf } from '../../../kernels/integrators/stepping.ts';
import type { Engine } from '../../backends/engine.ts';
import { MAX_STEPS, type Time } from '../../model/read-time.ts';
import { toleranceFor } from './compare.ts';
import type { Judge, Trial } from './trial.ts';
import { judgeOf } from './trial.ts';

/** The longest step of the form 1, 2 or 5 times a power of ten that is no longer than `step`. Whole days fall on such steps. */
export function roundStep(step: number): number {
  const power = Math.floor(Math.log10(step) + 1e-9);
  const digit = [5, 2, 1].find((candidate) => candidate * 10 ** power <= step * (1 + 1e-9)) ?? 1;
  return Number(`${digit}e${power}`);
}

export interface StepSearch {
  /** The first step to try. */
  from: number;
  /** An error that passes, and a smaller one that is worth a modest search. */
  tolerance: number;
  aim: number;
  /** Nominal seconds for one try. */
  budget: number;
}

/** Halving the step should divide the error by 2^order. Less than this share of that means that the order is lost. */
const LEAST_GAIN = 3 / 8;

/** Tries ever shorter steps. If none passes within the budget, `step` is the longest of those that did best. */
export async function searchStep(
  judge: Judge,
  rows: number[],
  time: Time,
  { from, tolerance, aim, budget }: StepSearch,
): Promise<{ step: number; error: number }> {
  const gain = LEAST_GAIN * 2 ** METHODS[time.method].order;
  let best = { step: roundStep(from), error: Infinity };
  for (let step = best.step; ; step = roundStep(step / 2)) {
    const { error } = await judge.tryOut(rows, steppingOf(time, step));
    // Where the error falls slowly, as across a jump in the rates, the aim would cost far more than it gives.
    if (best.error <= tolerance && error > best.error / gain) return best;
    if (error < best.error / 2 || error <= tolerance) best = { step, error };
    const next = await judge.seconds(rows, steppingOf(time, step / 2));
    const isCostly =
      next > (error <= tolerance ? budget / 8 : budget) || (8 * (time.end - time.start)) / step > MAX_STEPS;
    if (error <= aim || isCostly) return best.error < 1 ? best : { step, error };
  }
}

const PILOT_SECONDS = 3;

/** A pilot run: the step at which some rows keep within `share` of the tolerance. */
export async function pilotStep(
  trial: Trial,
  engine: Engine,
  rows: number[],
  time: Time,
  from: number,
  share: number,
): Promise<number> {
  const tolerance = toleranceFor(time, 'f64');
  const search = { from, tolerance, aim: share * tolerance, budget: PILOT_SECONDS };
  return (await searchStep(judgeOf(trial, engine, true), rows, time, search)).step;
}
