import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import { hasFixedStep, refined, tightening } from '../../../kernels/integrators/stepping.ts';
import type { Precision } from '../../../kernels/program.ts';
import type { Engine } from '../../backends/engine.ts';
import { flag } from '../../model/option-names.ts';
import type { Time } from '../../model/read-time.ts';
import type { Accuracy } from '../../results/metadata.ts';
import type { Job } from '../job.ts';
import { toleranceFor } from './compare.ts';
import { searchStep } from './search-step.ts';
import type { RowSample, Trial } from './trial.ts';
import { judgeOf } from './trial.ts';

const WORST_ROWS = 8;
const SEARCH_SECONDS = 1;
/** Tighter than this, rounding swamps the error estimate. */
const TIGHTEST_RTOL = 1e-14;
const LAST_RESORT =
  'The model may be chaotic or have rates that jump, or a measure may be ill-conditioned (the time of one of many equal peaks, say).';

type Remedy = Pick<Accuracy, 'advice' | 'suggested'>;

/** Runs a sample again in f64 at half the step. If it differs too much, finds by trial a setting that would do. */
export async function checkAccuracy(
  { time, rows: size, criteria = {} }: Job<unknown>,
  trial: Trial,
  engine: Engine,
  sample: RowSample,
  stepping: Stepping,
  precision: Precision,
): Promise<Accuracy> {
  const { rows } = sample;
  const [tolerance, exactTolerance] = [precision, 'f64' as const].map(
    (one) => time?.tolerance ?? criteria.tolerance ?? toleranceFor(time, one),
  );
  if (rows.length === 0 || (!time && precision === 'f64')) return { error: 0, ok: true, tolerance, rows_checked: 0 };
  const judge = judgeOf(trial, engine, size === undefined);
  const found = await judge.errorOf(sample, stepping);
  const { error, column } = found;
  const accuracy = { error, ok: error <= tolerance, tolerance, rows_checked: rows.length, column };
  if (accuracy.ok) return accuracy;

  const { error: inDouble, byRow } = precision === 'f32' ? await judge.tryOut(rows, stepping) : found;
  if (!time || inDouble <= tolerance) {
    const advice = `Single precision is not enough here: use ${flag('precision')} f64, on the CPU.`;
    return { ...accuracy, advice, suggested: { precision: 'f64' } };
  }
  const worst = byRow
    ? [...rows.keys()]
        .sort((a, b) => byRow[b] - byRow[a])
        .slice(0, WORST_ROWS)
        .map((i) => rows[i])
    : rows;
  const { searchSeconds: budget = SEARCH_SECONDS, lastResort = LAST_RESORT } = criteria;

  async function shorterStep(time: Time): Promise<Remedy> {
    const from = Math.min(stepping.step, time.end - time.start) / 2;
    const best = await searchStep(judge, worst, time, {
      from,
      tolerance: exactTolerance,
      aim: exactTolerance / 4,
      budget,
    });
    const blewUp = column === 'status';
    if (best.error <= exactTolerance) {
      const cause = blewUp ? 'Some rows diverge only because the step is too long.' : 'The step is too long.';
      return { advice: `${cause} Use ${flag('step')} ${best.step}.`, suggested: { step: best.step } };
    }
    const reason = blewUp
      ? 'Rows may be marked diverged only because the model is too stiff for this step.'
      : lastResort;
    return { advice: `No shorter step that was tried passes either. ${reason}` };
  }

  async function tighterTolerances(): Promise<Remedy> {
    for (let tried = refined(stepping); tried.rtol / tightening(tried) > TIGHTEST_RTOL; tried = refined(tried)) {
      if ((await judge.tryOut(worst, tried)).error > exactTolerance / 2) continue;
      const [rtol, atol] = [tried.rtol, tried.atol].map((value) =>
        Number(`1e${Math.floor(Math.log10(value / tightening(tried)))}`),
      );
      const advice = `The tolerances are too loose. Use "rtol: ${rtol.toExponential()}, atol: ${atol.toExponential()}" under time.`;
      return { advice, suggested: { rtol, atol } };
    }
    return {
      advice: `No tighter rtol that was tried passes either. A state may fall below atol and then grow again. ${lastResort}`,
    };
  }

  return { ...accuracy, ...(await (hasFixedStep(stepping.method) ? shorterStep(time) : tighterTolerances())) };
}
