import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readResult, run } from '../../src/index.ts';
import { episweep } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { columnOf, metadataOf, readTable } from '../support/table.ts';

const DECAY = `parameters: {k: 1, c: 0}
states: {x: 1}
equations: {x: c - k*x}
time: {end: 2}
cases: towns.csv
`;

test('a result file alone is enough to run it again, flags and tables included', () => {
  const cwd = scratchFolder({ 'decay.yaml': DECAY, 'towns.csv': 'town,c\nAlder,0\n007,1\n' });
  episweep(['run', 'decay.yaml', '--sweep', 'k=1:2:5', '--set', 'x=3', '--measure', 'low=min(x)'], { cwd });
  const elsewhere = scratchFolder({ 'decay.arrow': readFileSync(join(cwd, 'decay.arrow')) });
  expect(episweep(['run', 'decay.arrow'], { cwd: elsewhere })).toMatchObject({ status: 0, stderr: '' });
  const [first, again] = ['decay.arrow', 'decay-again.arrow'].map((name) => readTable(join(elsewhere, name)));
  expect(again.toString()).toBe(first.toString());
  expect(metadataOf(again)).toEqual(metadataOf(first));
  expect(columnOf(again, 'x')[0]).toBeCloseTo(3 * Math.exp(-2), 6);
  expect(episweep(['simulate', 'decay.arrow', '-o', '-'], { cwd: elsewhere }).stdout).toMatch(/^t,x,.*\n0,3,/);
});

test('a foreign Arrow file cannot stand as a sweep file', async () => {
  await expect(run('test/data/foreign/polars.arrow')).rejects.toThrow(/polars.arrow: .*holds no model/);
});

test('readResult gives chosen rows and columns', async () => {
  const out = join(scratchFolder(), 'x.arrow');
  await run({ parameters: { k: 1 }, sweep: { k: [1, 2, 3, 4] }, measures: { square: 'k^2' } }, { out });
  const { metadata, rows, table } = await readResult(out, { columns: ['status', 'square'], start: 1, end: 3 });
  expect([metadata.kind, rows]).toEqual(['sweep', 4]);
  expect(table.toArray().map((row) => row.toArray())).toEqual([
    ['ok', 4],
    ['ok', 9],
  ]);
  await expect(readResult(out, { columns: ['sqare'] })).rejects.toThrow('Did you mean "square"');
  const foreign = await readResult(readFileSync('test/data/foreign/pandas.arrow'));
  expect([foreign.metadata, columnOf(foreign.table, 'x')]).toEqual([undefined, [1.5, null, 3, -4]]);
});
