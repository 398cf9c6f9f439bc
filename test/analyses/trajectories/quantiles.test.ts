import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { simulate } from '../../../src/index.ts';
import { studyFrom } from '../../../src/model/study.ts';
import { withEngine } from '../../../src/node/engine/node-engine.ts';
import { compute } from '../../../src/viewer/worker/compute.ts';
import { needsBackend, SETUPS } from '../../support/backends.ts';
import { expectClose } from '../../support/close.ts';
import { episweep } from '../../support/command.ts';
import { askSciPy } from '../../support/scipy.ts';
import { columnOf, metadataOf } from '../../support/table.ts';

const DECAY = { parameters: { k: 1 }, states: { x: 1 }, equations: { x: '-k*x' }, time: { end: 2 } };
const EXPONENTIAL = { k: { distribution: 'gamma', mean: 0.5, sd: 0.5 } } as const;
const quantiles = [0.025, 0.5, 0.975];

test.for(SETUPS)('a grid has the quantiles of its closed form on $backend in $precision', async (setup, context) => {
  await needsBackend(context, setup.backend);
  // 0.025 of the way through 201 values is the sixth.
  const sweep = { k: { from: 0, to: 2, count: 201 } };
  const { table, accuracy } = await simulate({ ...DECAY, sweep }, { ...setup, quantiles, points: 5 });
  const [times, chances] = [columnOf(table, 't'), columnOf(table, 'quantile')];
  for (const [i, x] of columnOf(table, 'x').entries()) expectClose(x, Math.exp(-2 * (1 - chances[i]) * times[i]), 1e-4);
  expect([table.numRows, accuracy.ok]).toEqual([15, true]);
  expect(metadataOf(table)).toMatchObject({ kind: 'trajectory', quantiles, runs: 201, rank_error: 0 });
});

test('cases have the quantiles of NumPy', async (context) => {
  const k = [0.3, 1.7, 0.2, 0.9, 1.1, 0.25, 2];
  const script = 'import numpy as np\nanswer = np.quantile(np.exp(-2*np.array(given[0])), given[1]).tolist()';
  const expected = askSciPy(context, script, [k, quantiles]);
  const { final } = await simulate({ ...DECAY, cases: { k } }, { quantiles });
  for (const [i, { x }] of final.entries()) expectClose(x, expected[i], 1e-6);
});

test('many rows keep within the stated error, and do not depend on the threads', async () => {
  const file = { ...DECAY, sweep: EXPONENTIAL, sample: { count: 100_000 } };
  const [one, three] = [
    await simulate(file, { points: 3, threads: 1 }),
    await simulate(file, { points: 3, threads: 3 }),
  ];
  expect(columnOf(three.table, 'x')).toEqual(columnOf(one.table, 'x'));
  expect(one).toMatchObject({ quantiles: [0.025, 0.25, 0.5, 0.75, 0.975], runs: 100_000, rank_error: 2 ** -10 });
  // exp(-2k) is uniform, so each value is its own rank.
  for (const [i, { x }] of one.final.entries()) expectClose(x, one.quantiles[i], 0, one.rank_error);
});

test('a run that fails is left out at every time, and counted', async () => {
  const file = { ...DECAY, equations: { x: 'k*x^2' }, outputs: { rate: 'k' }, sweep: { k: [0, 0.1, 0.2, 1, 2] } };
  const { table, warnings, failed_runs } = await simulate(file, { quantiles: [1], points: 3 });
  expect([columnOf(table, 'rate'), failed_runs]).toEqual([[0.2, 0.2, 0.2], 2]);
  expect(warnings.join()).toMatch(/2 runs diverged.*3 of 5 that finished/);
  const none = await simulate(file, { sweep: { k: [1, 2] }, quantiles: [0.5], points: 2 });
  expect(columnOf(none.table, 'x')).toEqual([null, null]);
});

test('a dated span is recorded daily, and null outputs stay null', async () => {
  const { table, warnings } = await simulate(
    {
      ...DECAY,
      time: { start: '2020-02-28', end: '2020-03-02' },
      outputs: { total: 'per(k, 2)', late: 'at(k, k)' },
      sweep: { k: [1, 2, 3] },
    },
    { quantiles: [0.5] },
  );
  expect(table.schema.fields.map(({ name }) => name)).toEqual(['t', 'date', 'quantile', 'x', 'total', 'late']);
  expect(columnOf(table, 'date')).toEqual(['2020-02-28', '2020-02-29', '2020-03-01', '2020-03-02']);
  expect(columnOf(table, 'total')).toEqual([null, null, expect.closeTo(4), expect.closeTo(4)]);
  expect(warnings).toEqual([expect.stringMatching(/"late" is null in only some runs/)]);
});

test('a step that is too long fails the check', async () => {
  const options = { quantiles, step: 1, points: 3, sweep: { k: { from: 0, to: 2, count: 500 } } };
  expect((await simulate(DECAY, options)).accuracy.ok).toBe(false);
});

test('it reports progress, and stops when told', async () => {
  const stop = new AbortController();
  const onProgress = ({ done }) => done > 0 && stop.abort(new Error('enough'));
  const file = { ...DECAY, sweep: EXPONENTIAL, sample: { count: 1e8 } };
  await expect(simulate(file, { signal: stop.signal, onProgress, points: 3 })).rejects.toThrow('enough');
});

test('a large sweep with no distribution is still left out', async () => {
  const { runs, warnings } = await simulate({ ...DECAY, sweep: { k: { from: 0, to: 1 } }, sample: { count: 100 } });
  expect([runs, warnings]).toEqual([1, [expect.stringMatching(/left out.*--quantiles/)]]);
});

test('the page computes the same quantiles again', async () => {
  const [study, like] = [studyFrom({ ...DECAY, sweep: { k: [1, 2] } }), { kind: 'trajectory', quantiles } as const];
  const bytes = await withEngine({}, (engine) => compute(study, like, engine));
  expect([...new Set(columnOf(tableFromIPC(bytes), 'quantile'))]).toEqual(quantiles);
});

test('the flag', () => {
  const args = ['simulate', 'sir', '--sweep', 'beta=0.2:0.4:50', '--points', '2', '-o', '-', '--quantiles'];
  const { stdout, stderr } = episweep([...args, '0.9,0.1']);
  expect(stdout).toMatch(/^t,quantile,S,I,R\n0,0.1,/);
  expect(stderr).toMatch(/quantiles over 50 trajectories of 2 points/);
  expect(episweep([...args, '2.5,97.5']).stderr).toMatch(/from 0 to 1/);
  expect(episweep([...args, 'median']).stderr).toMatch(/from 0 to 1/);
});
