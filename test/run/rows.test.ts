import fc from 'fast-check';
import { expect, test } from 'vitest';
import { run } from '../../src/index.ts';
import { studyFrom } from '../../src/model/study.ts';
import { rowsOf } from '../../src/run/rows.ts';
import { columnOf } from '../support/table.ts';

const rowsFor = (sweep) => rowsOf(studyFrom({ parameters: { a: 0, b: 0, c: 0 }, measures: { m: 'a' }, sweep }));

test('any stretch of a grid equals that stretch of nested loops', () => {
  const values = fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 1, maxLength: 6 });
  const property = fc.property(values, values, values, fc.nat(), fc.nat(), (a, b, c, first, length) => {
    const all = a.flatMap((x) => b.flatMap((y) => c.map((z) => [x, y, z])));
    const start = first % all.length;
    const expected = all.slice(start, start + 1 + (length % all.length));
    const columns = rowsFor({ a, b, c }).take(start, expected.length);
    expect(expected.map((_, row) => columns.map((column) => column[row]))).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('ranges hold both ends and round decimals', () => {
  const valuesOf = (a) => [...rowsFor({ a }).take(0, a.count)[0]];
  expect(valuesOf({ from: 0.1, to: 0.7, count: 7 })).toEqual([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]);
  expect(valuesOf({ from: 1e-6, to: 0.1, count: 6, scale: 'log' })).toEqual([1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1]);
  expect(valuesOf({ from: 0.3, to: -0.1, count: 5 })).toEqual([0.3, 0.2, 0.1, 0, -0.1]);
  expect(valuesOf({ from: 2, to: 3, count: 1 })).toEqual([2]);
});

test('rows past four billion are exact', () => {
  const axis = { from: 0, to: 9999, count: 10_000 };
  const taken = rowsFor({ a: axis, b: axis, c: axis }).take(1234_5678_9999, 2);
  expect(taken.map((column) => [...column])).toEqual([
    [1234, 1234],
    [5678, 5679],
    [9999, 0],
  ]);
});

test('columns are parameters, initial values, states, measures and status', async () => {
  const { table } = await run('sir', { sweep: { I: [0.01, 0.02], beta: [1, 2, 3] }, measures: { peak: 'max(I)' } });
  expect(table.schema.names).toEqual(['beta', 'initial_I', 'S', 'I', 'R', 'peak', 'status']);
  expect(columnOf(table, 'beta')).toEqual([1, 2, 3, 1, 2, 3]);
  expect(columnOf(table, 'initial_I')).toEqual([0.01, 0.01, 0.01, 0.02, 0.02, 0.02]);
});

test('the table is the same on any number of threads', async () => {
  const options = { sweep: { rho: { from: 0, to: 21, count: 30_001 } }, backend: 'wasm' } as const;
  const [one, three] = await Promise.all([1, 3].map((threads) => run('lorenz', { ...options, threads })));
  expect(columnOf(three.table, 'z')).toEqual(columnOf(one.table, 'z'));
});
