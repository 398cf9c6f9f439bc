import { stepsToCover } from '../../../kernels/integrators/span.ts';
import { sweepSettings } from '../../../kernels/programs/sweep.ts';
import type { Engine } from '../../backends/engine.ts';
import type { Kernel } from '../../backends/kernel.ts';
import { inOrder } from '../../run/in-order.ts';
import { pickRows } from '../../run/rows.ts';
import { computeRows, kernelInputs, paceOf } from './compute-rows.ts';
import type { Plan } from './plan.ts';
import { spreadOf } from './tally.ts';

export interface SizeTiming {
  rows: number;
  seconds: number;
  rows_per_second: number;
  /** Null unless the step is fixed. */
  steps_per_second: number | null;
}

export interface BackendTiming extends Pick<Kernel, 'backend' | 'device' | 'precision'> {
  /** To load the kernel and run its first row. */
  start_seconds: number;
  sizes: SizeTiming[];
}

const DISTINCT_ROWS = 1024;
const [FIRST_SIZE, GROWTH, MOST_ROWS] = [16, 4, 2 ** 26];

/** Times ever larger jobs, made of rows from all over the sweep, until the next would take more than `budget` seconds. */
export async function timeBackend(plan: Plan, engine: Engine, step: number, budget: number): Promise<BackendTiming> {
  const settings = sweepSettings(plan.problem, step);
  const distinct = pickRows(plan.rows, spreadOf({ start: 0, end: plan.rows.count }, DISTINCT_ROWS));
  const loading = performance.now();
  const kernel = await engine.load(plan.program, { rows: MOST_ROWS, settings });

  async function compute(start: number, rows: number): Promise<unknown> {
    const swept = distinct.map((values) =>
      new Float64Array(rows).map((_, row) => values[(start + row) % values.length]),
    );
    return computeRows(plan, kernel, settings, await kernelInputs(plan, engine, swept, rows), rows);
  }

  async function secondsFor(rows: number): Promise<number> {
    const started = performance.now();
    for await (const _ of inOrder(
      { start: 0, end: rows },
      paceOf(plan, kernel, settings, engine.runner.threads),
      compute,
    )) {
      engine.options.signal?.throwIfAborted();
    }
    return (performance.now() - started) / 1000;
  }

  await secondsFor(1);
  const startSeconds = (performance.now() - loading) / 1000;
  const { time } = plan.problem;
  const steps = time?.method === 'rk4' ? stepsToCover(time.end - time.start, step) : null;
  const sizes: SizeTiming[] = [];
  for (let rows = FIRST_SIZE; rows <= MOST_ROWS; rows *= GROWTH) {
    // The better of two, since the first may include starting threads or optimising code.
    const seconds = Math.min(await secondsFor(rows), await secondsFor(rows));
    sizes.push({ rows, seconds, rows_per_second: rows / seconds, steps_per_second: steps && (steps * rows) / seconds });
    if (seconds * GROWTH > budget) break;
  }
  return {
    backend: kernel.backend,
    device: kernel.device,
    precision: kernel.precision,
    start_seconds: startSeconds,
    sizes,
  };
}
