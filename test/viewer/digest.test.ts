import { range } from 'd3';
import { expect, test } from 'vitest';
import { studyFrom } from '../../src/model/study.ts';
import { encodeArrow } from '../../src/results/in-memory.ts';
import { describeStudy } from '../../src/results/metadata.ts';
import { bytesSource, openResult } from '../../src/results/read-result.ts';
import { keptRows, readRow, valuesOf } from '../../src/viewer/data/dataset.ts';
import { digest } from '../../src/viewer/data/digest.ts';

const STATUS = { name: 'status', categories: ['ok', 'diverged'] };

/** A result whose rows are made as they are read, and never all held. */
function gridReader(counts: number[], isFailed = (_: number[]) => false, rows = counts.reduce((a, b) => a * b)) {
  const names = ['a', 'b', 'c'].slice(0, counts.length);
  const sweep = Object.fromEntries(names.map((name, i) => [name, { from: 0, to: counts[i] - 1, count: counts[i] }]));
  const study = studyFrom({ parameters: { a: 0, b: 0, c: 0 }, sweep, measures: { m: 'a' } });
  return {
    metadata: describeStudy('sweep', study),
    columns: [...names.map((name) => ({ name })), { name: 'm' }, STATUS],
    rows,
    async *batches({ columns }) {
      const at = counts.map(() => 0);
      for (let start = 0; start < rows; start += 50_001) {
        const batch = range(counts.length + 2).map(() => new Float64Array(Math.min(50_001, rows - start)));
        for (let row = 0; row < batch[0].length; row++) {
          for (let i = 0; i < at.length; i++) batch[i][row] = at[i];
          batch[at.length][row] = isFailed(at) ? Number.NaN : 1e4 * at[0] + at[1] + (at[2] ?? 0) / 100;
          batch[at.length + 1][row] = Number(isFailed(at));
          for (let i = at.length - 1; i >= 0 && ++at[i] === counts[i]; i--) at[i] = 0;
        }
        yield columns.map((column) => batch[column]);
      }
    },
  };
}

test('a large map is reduced to true rows, keeps its ends and its one failed row, and says so', async () => {
  const { data } = await digest(
    gridReader([2000, 1500], ([a, b]) => a === 1001 && b === 2),
    {},
    'page',
  );
  expect(keptRows(data)).toBeLessThanOrEqual(2 ** 20);
  expect(data.grid?.map(({ values }) => [values[0], values.at(-1)])).toEqual([
    [0, 1999],
    [0, 1499],
  ]);
  const [a, b, m, status] = ['a', 'b', 'm', 'status'].map((name) => valuesOf(data, name));
  expect(m.findIndex((value, row) => status[row] === 0 && value !== 1e4 * a[row] + b[row])).toBe(-1);
  expect(status.reduce((sum, code) => sum + code)).toBe(1);
  expect(Math.hypot(a[status.indexOf(1)] - 1001, b[status.indexOf(1)] - 2)).toBeLessThan(2);
  expect(data.failures).toEqual([['diverged', 1]]);
  expect(data.reduction).toMatch(/^Reduced to 1,024 of 2,000 values of a and 1,024 of 1,500 values of b/);
});

test('a picture keeps just the slice asked for, and a page keeps every slice', async () => {
  const view = { x: 'a', y: 'b', at: { c: 6.8 } };
  const picture = (await digest(gridReader([20, 20, 30]), view, 'picture')).data;
  expect(keptRows(picture)).toBe(400);
  expect(readRow(picture, 21)).toEqual([
    ['a', 1],
    ['b', 1],
    ['c', 7],
    ['m', 10001.07],
    ['status', 'ok'],
  ]);
  expect(picture.reduction).toBeUndefined();
  expect(keptRows((await digest(gridReader([20, 20, 30]), view, 'page')).data)).toBe(12_000);
});

test('the rows that a shard lacks have no value', async () => {
  const m = valuesOf((await digest(gridReader([10, 10], undefined, 35), {}, 'page')).data, 'm');
  expect([m[34], m.filter(Number.isNaN).length]).toEqual([30_004, 65]);
});

test('thinning a table keeps both halves of an alternation', async () => {
  const parity = new Float64Array(600_000).map((_, row) => row % 2);
  const metadata = describeStudy(
    'sweep',
    studyFrom({
      parameters: { a: 0 },
      sweep: { a: { from: 0, to: 1 } },
      sample: { count: parity.length },
      measures: { m: 'a' },
    }),
  );
  const bytes = encodeArrow([{ name: 'a' }, { name: 'm' }], [[parity, parity]], metadata);
  const { data } = await digest(await openResult(bytesSource(bytes)), {}, 'picture');
  expect(keptRows(data) / 2 ** 18).toBeCloseTo(1, 1);
  expect(valuesOf(data, 'm').reduce((sum, value) => sum + value) / keptRows(data)).toBeCloseTo(0.5, 2);
  expect(data.reduction).toMatch(/of 600,000 rows, chosen at random/);
});

test('reading stops when the signal says so', async () => {
  const controller = new AbortController();
  const control = {
    signal: controller.signal,
    onProgress: ({ done }) => done > 0 && controller.abort(new Error('enough')),
  };
  await expect(digest(gridReader([9000, 9000]), {}, 'picture', control)).rejects.toThrow('enough');
});
