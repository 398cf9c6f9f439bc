import { expect, test } from 'vitest';
import { planSweep } from '../../src/analyses/sweep/plan.ts';
import { compileSweep } from '../../src/analyses/sweep/run-sweep.ts';
import { basins, bifurcate, run, sensitivity, simulate } from '../../src/index.ts';
import { studyFrom } from '../../src/model/study.ts';
import { withEngine } from '../../src/node/engine/node-engine.ts';
import { expectClose } from '../support/close.ts';

/** x settles at 1 at the rate k. RK4 blows up at a step of 0.1, and at an eighth of that too. */
const STIFF = {
  parameters: { k: 1000 },
  states: { x: 0 },
  equations: { x: 'k*(1 - x)' },
  time: { end: 10, step: 0.1 },
  sweep: { k: { from: 900, to: 1000, count: 3 } },
  measures: { last: 'final(x)' },
};
const COMMANDS = {
  run,
  simulate,
  basins,
  orbit: (source, options = {}) => bifurcate(source, { ...options, orbit: true }),
  sensitivity: (source, options = {}) => sensitivity(source, { ...options, sample: { count: 16 } }),
};

test.for(Object.keys(COMMANDS))('%s tells a stiff model from a blow-up, and names a step that works', async (name) => {
  const { accuracy } = await COMMANDS[name](STIFF);
  expect(accuracy).toMatchObject({
    ok: false,
    column: 'status',
    advice: expect.stringMatching(/only because the step/),
  });
  expect(accuracy.suggested.step * 1000).toBeLessThan(2.785);
  expect((await COMMANDS[name](STIFF, accuracy.suggested)).accuracy.ok).toBe(true);
});

test.for(['run', 'simulate', 'orbit'])('%s starts over in f64 where f32 is not enough', async (name) => {
  const forced = { ...STIFF, equations: { x: 'cos(k*t/1000) - x' }, time: { end: 40, step: 0.002, tolerance: 1e-9 } };
  expect(await COMMANDS[name](forced, { precision: 'f32' })).toMatchObject({
    precision: 'f64',
    accuracy: { ok: true },
    warnings: expect.arrayContaining([expect.stringMatching(/run again in f64/)]),
  });
});

test('a sweep is compiled once, and then evaluates any batch', async () => {
  const plan = planSweep(studyFrom({ ...STIFF, time: { end: 1 }, sweep: { k: [0.1, 3] } }));
  await withEngine({ backend: 'wasm', threads: 1 }, async (engine) => {
    const { evaluate } = await compileSweep(plan, engine);
    engine.load = engine.loadExact = () => Promise.reject(new Error('compiled again'));
    for (const rows of [1, 7, 40_000]) {
      const k = Float64Array.from({ length: rows }, (_, row) => 0.1 + (2.9 * row) / rows);
      const [x] = await evaluate([k], rows);
      for (const row of [0, rows >> 1, rows - 1]) expectClose(x[row], -Math.expm1(-k[row]), 1e-6);
    }
  });
});
