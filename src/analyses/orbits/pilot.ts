import { jacobian } from '../../../kernels/expression/derivative.ts';
import type { Precision } from '../../../kernels/program.ts';
import type { Schedule } from '../../../kernels/programs/orbit.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import { roundStep } from '../../run/accuracy/search-step.ts';
import { hasFaded } from './behaviour.ts';
import { evenly, maximaIn } from './check.ts';
import { MOST_WINDOWS, type OrbitPlan } from './plan.ts';
import type { Recording } from './record.ts';

/** No step is chosen that needs more than this many. */
const MOST_CHOSEN_STEPS = 1e7;

/** The step to try first: short against the fastest rate at the start, the period and the whole span. */
export function longestStep({ problem, starts, period }: OrbitPlan): number {
  const { system, time, inputs } = problem;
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

/** How many windows it takes for each to hold at most one maximum of these orbits. */
export function windowsFor(
  plan: OrbitPlan,
  orbits: Recording[],
  schedule: Schedule,
  windows: number,
  precision: Precision,
): number {
  const { discard, end } = plan.problem.time;
  const lively = orbits.filter((orbit) => plan.period === null && !hasFaded(plan, orbit, precision));
  const most = (Math.max(0, ...lively.map(maximaIn)) * (end - discard)) / (schedule.windows * schedule.length);
  if (windows < 3 * most && schedule.length !== schedule.step) return Math.ceil(4 * most);
  return lively.some(({ missed }) => missed > 0) && windows < MOST_WINDOWS
    ? Math.min(MOST_WINDOWS, 4 * windows)
    : windows;
}
