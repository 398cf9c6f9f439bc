import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { run } from '../../../src/api/run.ts';
import { simulate } from '../../../src/api/simulate.ts';
import { expectClose } from '../../support/close.ts';
import { episweep } from '../../support/command.ts';
import { scratchFolder } from '../../support/scratch.ts';

const DECAY = {
  parameters: { k: 1, feed: 0 },
  states: { x: 1 },
  equations: { x: 'feed - k*x' },
  time: { end: 1, step: 0.01 },
};
const rowsOf = (table) => table.toArray().map((row) => row.toJSON());

test('cases cross a grid, slowest, and their result alone is enough to run again', async () => {
  const cwd = scratchFolder({
    'm.json': JSON.stringify({ ...DECAY, cases: 't.csv', sweep: { feed: [0, 1, 2] } }),
    't.csv': 'Plans for spring\n\nPlan;K;x\n"slow; sure";0,5;2\n=1+1;2;3,5\n',
  });
  expect(episweep(['run', 'm.json'], { cwd }).status).toBe(0);
  const table = tableFromIPC(readFileSync(join(cwd, 'm.arrow')));
  expect(table.schema.fields.map(({ name }) => name)).toEqual(['k', 'feed', 'initial_x', 'Plan', 'x', 'status']);
  const rows = rowsOf(table);
  expect(rows.map(({ Plan, k, initial_x, feed }) => [Plan, k, initial_x, feed])).toEqual([
    ...[0, 1, 2].map((feed) => ['slow; sure', 0.5, 2, feed]),
    ...[0, 1, 2].map((feed) => ['=1+1', 2, 3.5, feed]),
  ]);
  for (const { k, initial_x, feed, x } of rows) expectClose(x, feed / k + (initial_x - feed / k) * Math.exp(-k), 1e-8);
  expect(episweep(['run', 'm.json', '-o', '-'], { cwd }).stdout).toMatch(/,"slow; sure",.*,'=1\+1,/s);

  rmSync(join(cwd, 't.csv'));
  const again = await run(JSON.parse(table.schema.metadata.get('episweep')).model);
  expect(rowsOf(again.table)).toEqual(rows);
});

test('many cases keep their own labels and their own R0', async () => {
  const beta = Array.from({ length: 20_000 }, (_, i) => (i + 1) / 1e4);
  const cases = { name: beta.map((value) => `at ${value}`), beta };
  const measures = { R0: 'reproduction_number()' };
  const { table } = await run({ model: 'sir', cases, time: { end: 1 }, measures });
  const rows = rowsOf(table);
  expect(rows.map(({ name }) => name)).toEqual(cases.name);
  expect(Math.max(...rows.map(({ R0 }, i) => Math.abs(R0 - beta[i] / 0.3)))).toBeLessThan(1e-9);
});

test('simulate draws a labelled trajectory for each case', async () => {
  const { table, final } = await simulate({ ...DECAY, cases: { plan: ['a', 'b'], k: [1, 2] } }, { points: 2 });
  expect(rowsOf(table).map(({ plan }) => plan)).toEqual(['a', 'a', 'b', 'b']);
  expectClose(final[1].x, Math.exp(-2), 1e-8);
});
