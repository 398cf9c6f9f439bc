import { rowCost } from '../../../kernels/compile/cost.ts';
import { hasFixedStep, stepsOver } from '../../../kernels/integrators/stepping.ts';
import type { Engine } from '../../backends/engine.ts';
import type { Kernel } from '../../backends/kernel.ts';
import { inOrder } from '../../run/in-order.ts';
import { pickRows, spreadOf } from '../../run/rows.ts';
import type { Plan } from './plan.ts';
import { compileSweep } from './run-sweep.ts';

export interface SizeTiming {
  rows: number;
  seconds: number;
  rows_per_second: number;
  /** Null unless the step is fixed. */
  steps_per_second: number | null;
}

export interface BackendTiming extends Pick<Kernel, 'backend' | 'device' | 'precision'> {
  /** To choose any step, load the kernel and run its first row. */
  start_seconds: number;
  /** By the count that `auto` goes by. */
  operations_per_row: number;
  sizes: SizeTiming[];
}

const DISTINCT_ROWS = 1024;
const [FIRST_SIZE, GROWTH, MOST_ROWS] = [16, 4, 2 ** 26];

/** Times ever larger jobs, made of rows from all over the sweep, until the next would take more than `budget` seconds. */
export async function timeBackend(plan: Plan, engine: Engine, budget: number): Promise<BackendTiming> {
  const distinct = pickRows(plan.rows, spreadOf({ start: 0, end: plan.rows.count }, DISTINCT_ROWS));
  const loading = performance.now();
  const {
    solver: { kernel, stepping },
    pace,
    evaluate,
  } = await compileSweep(plan, engine, MOST_ROWS);
  const compute = (start: number, rows: number): Promise<unknown> =>
    evaluate(
      distinct.map((values) => new Float64Array(rows).map((_, row) => values[(start + row) % values.length])),
      rows,
    );
  async function secondsFor(rows: number): Promise<number> {
    const started = performance.now();
    for await (const _ of inOrder({ start: 0, end: rows }, pace, compute)) {
      engine.options.signal?.throwIfAborted();
    }
    return (performance.now() - started) / 1000;
  }

  await secondsFor(1);
  const startSeconds = (performance.now() - loading) / 1000;
  const { time } = plan.problem;
  const steps = time && hasFixedStep(stepping.method) ? stepsOver(time.end - time.start, stepping) : null;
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
    operations_per_row: rowCost(kernel.listing, plan.task.settings(stepping)),
    sizes,
  };
}
