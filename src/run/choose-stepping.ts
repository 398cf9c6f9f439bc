import type { Stepping } from '../../kernels/integrators/stepping.ts';
import { hasFixedStep } from '../../kernels/integrators/stepping.ts';
import type { Engine } from '../backends/engine.ts';
import { MAX_STEPS } from '../model/limits.ts';
import type { Time } from '../model/read-time.ts';
import type { StepLimits } from './accuracy/search-step.ts';
import type { Job } from './job.ts';
import { cheaperAdaptive } from './probe.ts';

/** Under `auto`, a fixed step is given up beyond this many steps, or this many nominal seconds for one try. */
const FAIR: StepLimits = { mostSteps: 100_000, seconds: 0.4 };
const UNLIMITED: StepLimits = { mostSteps: MAX_STEPS / 8, seconds: 3 };
/** A fixed step that passes is kept without a rival if it needs no more steps than this, or the job fewer in all. */
const [CHEAP_ROW, CHEAP_JOB] = [4000, 1e8];
/** A step of RK4 costs about this share of an adaptive one. It also keeps a vector's rows busy alike, and is surer. */
const FIXED_STEP_COST = 0.15;

export const isStepOurs = (time?: Time): boolean => !!time && hasFixedStep(time.method) && !time.step;
export const stepLimits = (time: Time): StepLimits => (time.isAuto ? FAIR : UNLIMITED);

/** What the file leaves open: the step, and under `auto` the method. Every shard on every machine finds the same. */
export async function chooseStepping(job: Job<unknown>, engine: Engine): Promise<Partial<Stepping>> {
  const { time } = job;
  if (!time || !isStepOurs(time)) return {};
  const { step, passes } = await job.firstStep(stepLimits(time));
  const steps = (time.end - time.start) / step;
  if (!time.isAuto || (passes && (steps <= CHEAP_ROW || steps * job.rows.count <= CHEAP_JOB))) return { step };
  const { method, maxSteps, cost, stepCost } = await cheaperAdaptive(job, engine);
  const isBetter = passes ? cost < FIXED_STEP_COST * stepCost * steps : cost < Infinity || steps > FAIR.mostSteps;
  return isBetter ? { method, maxSteps } : { step };
}
