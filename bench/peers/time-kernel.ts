import { planSweep } from '../../src/analyses/sweep/plan.ts';
import { compileSweep } from '../../src/analyses/sweep/run-sweep.ts';
import type { EngineOptions } from '../../src/backends/engine.ts';
import { withEngine } from '../../src/node/engine/node-engine.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { inOrder } from '../../src/run/in-order.ts';
import { cpuSecondsOf, secondsOf } from '../measure.ts';

// A program of its own, like each peer. It prints the time that their clocks cover: from the swept values to the
// final states in memory, with the code warm. Arguments: SWEEP BACKEND PRECISION
const [file, backend, precision] = process.argv.slice(2);
const plan = planSweep(await loadStudy(file));
const rows = plan.rows.count;

await withEngine({ backend, precision, threads: 1 } as EngineOptions, async (engine) => {
  const { solver } = await compileSweep(plan, engine);
  const compute = (start: number, count: number): Promise<unknown> =>
    solver.run({ rows: count, inputs: plan.rows.take(start, count), outputs: plan.outputs.length });
  const runTo = async (end: number): Promise<void> => {
    for await (const _ of inOrder({ start: 0, end }, solver.pace(), compute));
  };
  // V8 optimises the compiler's own code in the background for a while, which would count as CPU time.
  await runTo(backend === 'native' ? rows : Math.ceil(rows / 4));
  console.log(await (backend === 'gpu' ? secondsOf : cpuSecondsOf)(() => runTo(rows)));
});
