import { METHODS, steppingOf } from '../../../kernels/integrators/stepping.ts';
import type { Engine } from '../../backends/engine.ts';
import type { Time } from '../../model/read-time.ts';
import type { FirstStep } from '../job.ts';
import { toleranceFor } from './compare.ts';
import type { Judge, Trial } from './trial.ts';
import { judgeOf } from './trial.ts';

/** The longest step of the form 1, 2 or 5 times a power of ten that is no longer than `step`. Whole days fall on such steps. */
export function roundStep(step: number): number {
  const power = Math.floor(Math.log10(step) + 1e-9);
  const digit = [5, 2, 1].find((candidate) => candidate * 10 ** power <= step * (1 + 1e-9)) ?? 1;
  return Number(`${digit}e${power}`);
}

export interface StepLimits {
  mostSteps: number;
  /** Nominal, for one try. */
  seconds: number;
}

interface StepSearch extends StepLimits {
  /** The first step to try. */
  from: number;
  /** An error that passes, and a smaller one that is worth a search of up to `AIMING_SECONDS` a try. */
  tolerance: number;
  aim: number;
}

const AIMING_SECONDS = 0.375;
/** Halving the step should divide the error by 2^order. Less than this share of that means that the order is lost. */
const LEAST_GAIN = 3 / 8;

/** Tries ever shorter steps. If none passes within the limits, `step` is the longest of those that did best. */
export async function searchStep(
  judge: Judge,
  rows: number[],
  time: Time,
  { from, tolerance, aim, mostSteps, seconds }: StepSearch,
): Promise<{ step: number; error: number }> {
  const gain = LEAST_GAIN * 2 ** METHODS[time.method].order;
  let best = { step: roundStep(from), error: Infinity };
  for (let step = best.step; (time.end - time.start) / step <= mostSteps; step = roundStep(step / 2)) {
    const { error } = await judge.tryOut(rows, steppingOf(time, step));
    // Where the error falls slowly, as across a jump in the rates, the aim would cost far more than it gives.
    if (best.error <= tolerance && error > best.error / gain) return best;
    if (error < best.error / 2 || error <= tolerance) best = { step, error };
    const next = await judge.seconds(rows, steppingOf(time, step / 2));
    if (best.error >= 1) best = { step, error };
    if (error <= aim || next > (error <= tolerance ? AIMING_SECONDS : seconds)) break;
  }
  return best;
}

/** A pilot run: the step at which some rows keep within `share` of the tolerance. */
export async function pilotStep(
  trial: Trial,
  engine: Engine,
  rows: number[],
  time: Time,
  { share, ...limits }: StepLimits & { from: number; share: number },
): Promise<FirstStep> {
  const tolerance = toleranceFor(time, 'f64');
  const { step, error } = await searchStep(judgeOf(trial, engine, true), rows, time, {
    ...limits,
    tolerance,
    aim: share * tolerance,
  });
  return { step, passes: error <= tolerance };
}
