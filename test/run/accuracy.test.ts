import { expect, test } from 'vitest';
import { run, simulate } from '../../src/index.ts';
import reference from '../data/reference.json' with { type: 'json' };
import { expectClose } from '../support/close.ts';
import { columnOf, metadataOf } from '../support/table.ts';

const DECAY = { parameters: { k: 1 }, states: { x: 1 }, equations: { x: '-k*x' } };

test('the reported error is the true error, and is in the file', async () => {
  const { table, accuracy } = await run({ ...DECAY, time: { end: 1, step: 0.1 } });
  expectClose(accuracy.error, Math.abs(columnOf(table, 'x')[0] * Math.E - 1), 0.05);
  expect(metadataOf(table).accuracy).toEqual(accuracy);
});

test('a step too long fails, and the step suggested passes', async () => {
  const { accuracy, warnings } = await run('sir', { step: 4 });
  expect(accuracy.ok).toBe(false);
  expect(warnings.join()).toContain(`--step ${accuracy.suggested.step}`);
  const better = await run('sir', { step: accuracy.suggested.step });
  expect(better.accuracy.ok).toBe(true);
  expectClose(columnOf(better.table, 'S')[0], reference.sir[0].final.S, 1e-4);
});

test('one wrong row among thousands is found', async () => {
  const k = Array.from({ length: 5000 }, (_, row) => (row === 1234 ? 28.5 : 1));
  expect((await run({ ...DECAY, time: { end: 1, step: 0.1 }, sweep: { k } })).accuracy.ok).toBe(false);
});

test('a stiff row that blows up at both steps is not passed as a true divergence', async () => {
  const { accuracy, table } = await run({ ...DECAY, time: { end: 10, step: 0.1 }, sweep: { k: [1, 2000] } });
  expect(columnOf(table, 'status')).toEqual(['ok', 'diverged']);
  expect(accuracy).toMatchObject({ ok: false, advice: expect.stringMatching(/diverge only because the step/) });
  expect(accuracy.suggested.step * 2000).toBeLessThan(2.79);
});

test('chaos is not blamed on the step', async () => {
  const { accuracy } = await run('lorenz', { set: { rho: 28 }, end: 100 });
  expect(accuracy).toMatchObject({ ok: false, advice: expect.stringMatching(/chaotic/) });
  expect(accuracy.suggested).toBeUndefined();
});

test('loose adaptive tolerances fail, with ones that would do', async () => {
  const time = { end: 30, method: 'dopri5', rtol: 1e-2, atol: 1e-2 } as const;
  const document = { states: { x: 0, v: 1 }, equations: { x: 'v', v: '-x' }, time };
  const { accuracy } = await run(document);
  expect(accuracy.ok).toBe(false);
  const better = await run({ ...document, time: { ...time, ...accuracy.suggested } });
  expectClose(columnOf(better.table, 'x')[0], Math.sin(30), 1e-4);
});

test('single precision that fails is named as the cause, and auto does not keep it', async () => {
  // The answer is a small difference of large numbers.
  const document = {
    ...DECAY,
    parameters: { k: 1.04 },
    states: { x: 1e7 },
    time: { end: 1e-6, step: 1e-7 },
    measures: { lost: '1e7 - final(x) - 9.7' },
  };
  const named = await run(document, { backend: 'wasm', precision: 'f32' });
  expect(named.accuracy).toMatchObject({ ok: false, suggested: { precision: 'f64' } });
  const auto = await run(document, { precision: 'f32' });
  expect(auto).toMatchObject({
    precision: 'f64',
    accuracy: { ok: true },
    warnings: [expect.stringMatching(/run again in f64/)],
  });
  expectClose(columnOf(auto.table, 'lost')[0], -1e7 * Math.expm1(-1.04e-6) - 9.7, 1e-6);
});

test.for([
  ['a fast decay', { x: '-500*(x - 2)' }, 10, 2],
  ['forcing whose period divides round steps', { x: 'cos(2*pi*t)' }, 400, 1],
  ['a short pulse', { x: 'if(t >= 31 and t < 31.5, 2, 0)' }, 1000, 2],
  ['slow growth', { x: '1e-6*x' }, 3e6, Math.exp(3)],
] as const)('with no step, one is chosen for %s', async ([, equations, end, expected]) => {
  const { table, accuracy, step } = await run({ states: { x: 1 }, equations, time: { end } });
  expect(accuracy.ok).toBe(true);
  expect(metadataOf(table).step).toBe(step);
  expectClose(columnOf(table, 'x')[0], expected, 1e-5);
});

test('a chosen step is mended if a row that the trial missed needs a shorter one', async () => {
  const k = Array.from({ length: 3000 }, (_, row) => (row === 1234 ? 900 : 1));
  const { table, accuracy } = await run({ ...DECAY, equations: { x: 'k*(2 - x)' }, time: { end: 1 }, sweep: { k } });
  expect(accuracy.ok).toBe(true);
  expectClose(columnOf(table, 'x')[1234], 2, 1e-6);
});

test('a trajectory is checked along its whole length', async () => {
  const settling = { states: { x: 0 }, equations: { x: '5*(1 - x)' } };
  expect((await run({ ...settling, time: { end: 50, step: 0.4 } })).accuracy.ok).toBe(true);
  expect((await simulate({ ...settling, time: { end: 50, step: 0.4 } })).accuracy.ok).toBe(false);
  const { table, accuracy } = await simulate({ ...settling, time: { end: 50 } });
  expect(accuracy.ok).toBe(true);
  for (const { t, x } of table) expectClose(x, 1 - Math.exp(-5 * t), 1e-4);
});

test('a state that starts tiny is not taken for zero', async () => {
  const { table } = await run({ states: { x: 1e-300 }, equations: { x: 'x' }, time: { end: 10, step: 0.01 } });
  expectClose(columnOf(table, 'x')[0], 1e-300 * Math.exp(10), 1e-6);
});
