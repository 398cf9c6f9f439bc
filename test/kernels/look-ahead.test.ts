import { expect, test } from 'vitest';
import { flatten, instructionsOf } from '../../kernels/compile/listing.ts';
import { lookAhead } from '../../kernels/compile/look-ahead.ts';
import { lower } from '../../kernels/compile/lower.ts';
import { planSweep } from '../../src/analyses/sweep/plan.ts';
import { run } from '../../src/index.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { needsBackend } from '../support/backends.ts';
import { expectClose } from '../support/close.ts';

// 131 steps: two whole blocks, and a last one that fills no vector.
const forced = (rate) => ({
  parameters: { k: 1 },
  states: { x: 1 },
  equations: { x: rate },
  time: { start: 0.5, end: 1.81, step: 0.01 },
  sweep: { k: [0.5, 1, 2] },
});

test.for([
  ['k*cos(t)*x', 1],
  ['k*cos(x)', 0],
  ['cos(k*t)*x', 0],
])('only terms in the time alone are computed ahead: %s', async ([rate, expected]) => {
  const listing = lower(planSweep(await loadStudy(forced(rate))).task.program('rk4', 'f64'));
  const loops = flatten(instructionsOf(listing)).filter(({ kind }) => kind === 'loop');
  expect(loops.filter(lookAhead)).toHaveLength(expected);
});

test.for([
  ['f64', 1e-8],
  ['f32', 1e-5],
])('a term computed ahead gives the closed form in %s', async ([precision, tolerance], context) => {
  await needsBackend(context, 'native');
  const { table } = await run(forced('k*cos(t)*x'), { backend: 'native', method: 'rk4', precision });
  for (const { k, x } of table) expectClose(x, Math.exp(k * (Math.sin(1.81) - Math.sin(0.5))), tolerance);
});
