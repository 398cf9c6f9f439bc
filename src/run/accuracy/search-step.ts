import { MAX_STEPS, type Time } from '../../model/read-time.ts';
import { judge, type Trial } from './trial.ts';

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

/** Tries ever shorter steps. If none passes within the budget, `step` is the longest of those that did best. */
export async function searchStep(
  trial: Trial,
  time: Time,
  { from, tolerance, aim, budget }: StepSearch,
): Promise<{ step: number; error: number }> {
  const span = time.end - time.start;
  let best = { step: roundStep(from), error: Infinity };
  for (let step = best.step; ; step = roundStep(step / 2)) {
    const { error } = await judge(trial, ...(await Promise.all([trial.run(step), trial.run(step, 2)])));
    const hasPassed = best.error <= tolerance;
    // Where the error falls slowly, as across a jump in the rates, the aim would cost far more than it gives.
    if (hasPassed && error > best.error / 6) return best;
    if (error < best.error / 2 || error <= tolerance) best = { step, error };
    const isCostly =
      trial.seconds(step, 6) > (error <= tolerance ? budget / 8 : budget) || (8 * span) / step > MAX_STEPS;
    if (error <= aim || isCostly) return best.error < 1 ? best : { step, error };
  }
}
