import { jacobian } from '../../../kernels/expression/derivative.ts';
import type { Schedule } from '../../../kernels/programs/orbit.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import type { Kernel } from '../../backends/kernel.ts';
import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import { roundStep } from '../../run/accuracy/search-step.ts';
import { hasFaded } from './behaviour.ts';
import { checkOrbits, evenly, maximaIn } from './check.ts';
import { MOST_WINDOWS, type OrbitPlan, scheduleOf } from './plan.ts';
import { type Recording, record } from './record.ts';

const PILOT_ROWS = 16;
const FEWEST_WINDOWS = 256;
/** No step is chosen that needs more than this many. */
const MOST_CHOSEN_STEPS = 1e7;

/** The step to try first: short against the fastest rate at the start, the period and the whole span. */
export function firstStep({ problem, starts, period }: OrbitPlan): number {
  const { system, time, inputs } = problem;
  if (time.step && time.method === 'rk4') return time.step;
  const n = system.states.length;
  const write = compileFunction(jacobian(system.rates, system.states).flat(), [...system.states, inputs[0], 't']);
  const rates = evenly(starts, 4).flatMap(({ value, state }) => {
    const matrix = new Float64Array(n * n);
    write([...Array.from(state), value, time.start], matrix);
    return (eigenvaluesOf(matrix, n) ?? []).map(([re, im]) => Math.hypot(re, im));
  });
  const span = time.end - time.start;
  const step = Math.min(1 / Math.max(...rates, 0), span / 2000, (period ?? Infinity) / 16);
  return roundStep(Math.max(step, (10 * span) / MOST_CHOSEN_STEPS));
}

/** A step that should bring `error` down to `aim`. Undefined if the step is not ours to choose, or is short enough. */
export function shorterStep(
  { problem: { time } }: OrbitPlan,
  step: number,
  error: number,
  aim: number,
): number | undefined {
  if (time.method !== 'rk4' || time.step || error <= aim) return undefined;
  const shortest = (time.end - time.start) / MOST_CHOSEN_STEPS;
  const shorter = roundStep(Math.max(shortest, step * Math.max(0.2, Math.min(0.6, (aim / error) ** 0.25))));
  return shorter < 0.9 * step && step > shortest ? shorter : undefined;
}

/** Tries a few values to find a step that is accurate, and windows short enough to hold one maximum each. */
export async function chooseSchedule(
  plan: OrbitPlan,
  exact: Kernel,
  tolerance: number,
): Promise<{ schedule: Schedule; windows: number }> {
  const starts = evenly(plan.starts, PILOT_ROWS);
  let [step, windows, lastError] = [firstStep(plan), FEWEST_WINDOWS, Infinity];
  const isStepOurs = shorterStep(plan, step, 1, 0) !== undefined;
  for (;;) {
    const schedule = scheduleOf(plan, step, windows);
    if (plan.period !== null && !isStepOurs) return { schedule, windows };
    const orbits = await record(plan, exact, starts, schedule);
    const wanted = windowsFor(plan, orbits, schedule, windows);
    if (wanted > windows) {
      windows = wanted;
      continue;
    }
    if (!isStepOurs) return { schedule, windows };
    const { error } = await checkOrbits(plan, { kernel: exact, exact }, orbits, schedule);
    const shorter = shorterStep(plan, schedule.step, error, tolerance / 10);
    // Where the error falls slowly, as across a jump in the rates, passing must do.
    if (!shorter || (error <= tolerance && error > lastError / 6)) return { schedule, windows };
    [step, lastError] = [shorter, error];
  }
}

function windowsFor(plan: OrbitPlan, orbits: Recording[], schedule: Schedule, windows: number): number {
  const { discard, end } = plan.problem.time;
  const lively = orbits.filter((orbit) => plan.period === null && !hasFaded(plan, orbit, 'f64'));
  const most = (Math.max(0, ...lively.map(maximaIn)) * (end - discard)) / (schedule.windows * schedule.length);
  if (windows < 3 * most && schedule.length > schedule.step) return Math.ceil(4 * most);
  return lively.some(({ missed }) => missed > 0) && windows < MOST_WINDOWS
    ? Math.min(MOST_WINDOWS, 4 * windows)
    : windows;
}
