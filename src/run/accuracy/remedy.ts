import type { InitialValueProblem } from '../../../kernels/integrators/integrator.ts';
import { ENDLESS_EVENT, STEP_LIMIT, UNDEFINED } from '../../../kernels/integrators/status.ts';
import type { MethodName, Stepping } from '../../../kernels/integrators/stepping.ts';
import {
  DEFAULT_ADAPTIVE_METHOD,
  hasFixedStep,
  steppingOf,
  stiffMethodFor,
  USUAL_MAX_STEPS,
} from '../../../kernels/integrators/stepping.ts';
import { grouped, MAX_STEPS } from '../../model/limits.ts';
import { flag } from '../../model/option-names.ts';
import type { Time } from '../../model/read-time.ts';
import type { Accuracy } from '../../results/metadata.ts';
import { stepLimits } from '../choose-stepping.ts';
import { explainChatter, explainEndless, explainUndefined } from '../diagnose.ts';
import { PROBED_ROWS } from '../probe.ts';
import { spreadOf } from '../rows.ts';
import type { CheckContext } from './check.ts';
import { judgeFor, toleranceOf } from './check.ts';
import { searchStep } from './search-step.ts';
import type { Discrepancy, Judge, RowSample } from './trial.ts';

// Whatever is advised here has been tried on the rows of the check, and has passed.

const WORST_ROWS = 8;
const SEARCH_SECONDS = 1;
/** Tighter than this, rounding swamps the error estimate. */
const TIGHTEST_RTOL = 1e-14;
/** For a state that falls below `atol` and then grows again. */
const TROUGH_ATOLS = [1e-30, 1e-80, 1e-250];
const LAST_RESORT =
  'The model may be chaotic or have rates that jump, or a measure may be ill-conditioned (for example, the time of one of many equal peaks).';

type Remedy = Pick<Accuracy, 'advice' | 'suggested'>;

const useMethod = (method: MethodName): string => `Use ${flag('method')} ${method}.`;

export async function findRemedy(
  context: CheckContext,
  judge: Judge,
  rows: number[],
  { column, byRow }: Discrepancy,
): Promise<Remedy> {
  const { job, trial, solver, attempt } = context;
  const [{ stepping }, time, tolerance] = [solver, job.time as Time, toleranceOf(job, 'f64')];
  const { searchSeconds: seconds = SEARCH_SECONDS, lastResort = LAST_RESORT } = job.criteria ?? {};
  const byError = byRow && [...rows.keys()].sort((a, b) => byRow[b] - byRow[a]);
  // The worst rows turn down most settings quickly, and all the rows have the last word.
  const groups =
    byError && rows.length > WORST_ROWS ? [byError.slice(0, WORST_ROWS).map((i) => rows[i]), rows] : [rows];
  const blewUp = column === 'status';

  async function passes(changes: Partial<Stepping>): Promise<boolean> {
    for (const group of groups)
      if ((await judge.tryOut(group, steppingOf({ ...stepping, ...changes }))).error > tolerance / 2) return false;
    return true;
  }

  async function shorterStep(): Promise<Remedy | undefined> {
    // Between the rows that blow up and the sound ones lie some that are just wrong, and a shorter step only moves those.
    if (stepping.isAuto && (attempt > 1 || solver.recomputed > 0)) return undefined;
    let step = Math.min(stepping.step, time.end - time.start) / 2;
    for (const group of groups) {
      const best = await searchStep(judge, group, time, {
        ...stepLimits(time),
        seconds,
        from: step,
        tolerance,
        aim: tolerance / 4,
      });
      if (best.error > tolerance) return undefined;
      step = best.step;
    }
    const cause = blewUp ? 'Some rows diverge only because the step size is too large.' : 'The step size is too large.';
    return { advice: `${cause} Use ${flag('step')} ${step}.`, suggested: { step } };
  }

  async function tighterTolerances(): Promise<Remedy | undefined> {
    const power = (value: number): number => Number(`1e${Math.floor(Math.log10(value))}`);
    const tries: Pick<Stepping, 'rtol' | 'atol'>[] = [];
    for (let by = 100; stepping.rtol / by > TIGHTEST_RTOL; by *= 100) {
      tries.push({ rtol: power(stepping.rtol / by), ...(stepping.atol && { atol: power(stepping.atol / by) }) });
    }
    if (stepping.atol) tries.push(...TROUGH_ATOLS.map((atol) => ({ rtol: stepping.rtol, atol })));
    for (const suggested of tries) {
      if (!(await passes(suggested))) continue;
      const keys = Object.entries(suggested).map(([key, value]) => `${key}: ${value.toExponential()}`);
      const isTrough = suggested.rtol === stepping.rtol;
      const cause = isTrough ? 'A state falls below atol and then grows again.' : 'The tolerances are too loose.';
      return { advice: `${cause} Use "${keys.join(', ')}" under time.`, suggested };
    }
    return undefined;
  }

  async function otherMethod(): Promise<Remedy | undefined> {
    const stiff = stiffMethodFor(trial.task.system as InitialValueProblem);
    const methods = new Set([...(blewUp ? [] : [DEFAULT_ADAPTIVE_METHOD]), stiff]);
    for (const method of methods) {
      if (method === stepping.method || !(await passes({ method }))) continue;
      const cause = blewUp
        ? 'Some rows diverge only because the model is too stiff for this method.'
        : 'This method is not accurate here.';
      return { advice: `${cause} ${useMethod(method)}`, suggested: { method } };
    }
    return undefined;
  }

  const found = (await (hasFixedStep(stepping.method) ? shorterStep() : tighterTolerances())) ?? (await otherMethod());
  const reason = blewUp ? 'Rows that failed could not be confirmed to fail.' : lastResort;
  return found ?? { advice: `No setting or method that was tried passes either. ${reason}` };
}

/** Why rows of the sample failed, and what gets them through. */
export async function failureWarnings(context: CheckContext, { rows, statuses }: RowSample): Promise<string[]> {
  const { job, engine } = context;
  const having = (status: number): number[] => rows.filter((_, i) => statuses[i] === status).slice(0, WORST_ROWS);
  const [exhausted, [undefinedRow], [endlessRow]] = [STEP_LIMIT, UNDEFINED, ENDLESS_EVENT].map(having);
  const suspects = [...exhausted, ...spreadOf({ start: 0, end: job.rows.count }, PROBED_ROWS)];
  const chatter = job.time ? await explainChatter(job, engine, suspects, context.solver.stepping) : [];
  return [
    ...chatter,
    ...(exhausted.length > 0 ? [await adviseOnSteps(context, exhausted)] : []),
    ...(undefinedRow === undefined ? [] : [await explainUndefined(job, engine, undefinedRow)]),
    ...(endlessRow === undefined ? [] : await explainEndless(job, engine, endlessRow)),
  ];
}

async function adviseOnSteps(context: CheckContext, rows: number[]): Promise<string> {
  const [{ stepping }, judge] = [context.solver, judgeFor(context)];
  const finishes = async (changes: Partial<Stepping>): Promise<boolean> =>
    !(await judge.sample(rows, steppingOf({ ...stepping, ...changes }))).statuses.includes(STEP_LIMIT);
  const method = stiffMethodFor(context.trial.task.system as InitialValueProblem);
  if (!stepping.isAuto && method !== stepping.method && (await finishes({ method }))) {
    return `The model is stiff in the rows that reached the step limit. ${useMethod(method)}`;
  }
  const maxSteps = Math.min(MAX_STEPS, 10 * Math.max(stepping.maxSteps, USUAL_MAX_STEPS));
  if (await finishes({ maxSteps }))
    return `Use "max_steps: ${maxSteps}" under "time". The rows that were tried finish with that limit.`;
  return `Rows still do not finish in ${grouped(maxSteps)} steps. The rates may switch back and forth without end, or oscillate very fast.`;
}
