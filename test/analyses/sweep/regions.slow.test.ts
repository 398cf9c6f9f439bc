import { expect, test } from 'vitest';
import { run } from '../../../src/api/run.ts';
import { needsBackend } from '../../support/backends.ts';
import { expectClose } from '../../support/close.ts';
import { columnOf } from '../../support/table.ts';

test('only a cut in the port stops the spread through five regions', async () => {
  const { table } = await run('seitr-five-regions-driver', { set: { cut: 1 } });
  // From NumPy's eigenvalues of the next-generation matrix, and SciPy's DOP853 at a tolerance of 1e-11.
  const R0 = [2.2766654255723675, 0.7586497604196866, 2.2915019721465675, 2.29333249826604, 2.2921197212275466];
  const infections = [50.11383022611, 0.0452656824958, 58.63350244917, 60.37605842083, 60.24683630056];
  expect(columnOf(table, 'target')).toEqual([1, 2, 3, 4, 5]);
  for (const [i, value] of columnOf(table, 'R0').entries()) expectClose(value, R0[i], 1e-10);
  for (const [i, value] of columnOf(table, 'infections').entries()) expectClose(value, infections[i], 1e-6);
});

test.for(['wasm', 'native', 'gpu'] as const)('a model of 100 states runs on %s', async (backend, context) => {
  await needsBackend(context, backend);
  // A chain of 100 stages, each left at the same rate, holds a Poisson distribution.
  const chain = {
    dimensions: { stage: 100 },
    parameters: { rate: 1 },
    states: { 'x[i]': 'i == 1' },
    equations: { 'x[i]': 'rate*(if(i > 1, x[i - 1], 0) - x[i])' },
    time: { end: 10, step: 0.02 },
    sweep: { rate: [2, 8] },
  };
  const result = await run(chain, { backend });
  expect(result.backend).toBe(backend);
  let expected = [Math.exp(-20), Math.exp(-80)];
  for (let stage = 1; stage <= 100; stage++) {
    for (const [row, value] of columnOf(result.table, `x_${stage}`).entries())
      expectClose(value, expected[row], 1e-4, 1e-6);
    expected = [(expected[0] * 20) / stage, (expected[1] * 80) / stage];
  }
});
