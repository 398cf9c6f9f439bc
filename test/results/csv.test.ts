import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { run } from '../../src/index.ts';
import { csvHeader, csvRows, parseCsvRows } from '../../src/results/csv.ts';
import { scratchFolder } from '../support/scratch.ts';

const FORMULA = /^\s*[=+\-@]|^[\t\r]/;

test('no label or header of a result can become a spreadsheet formula', async () => {
  const labels = ['=1+1', '+SUM(A1)', '-2+3', '@A1', '=HYPERLINK("a","b")', 'a,=1', 'a\n=1', 'plain'];
  const out = join(scratchFolder(), 'x.csv');
  const cases = { k: labels.map((_, i) => i + 1), '=town': labels };
  await run({ parameters: { k: 1 }, cases, measures: { minus: '-k' } }, { out });
  const [header, ...rows] = parse(readFileSync(out));
  expect(header).toEqual(['k', "'=town", 'minus', 'status']);
  expect(rows.map((row) => row[1])).toEqual(labels.map((label, i) => (i < 5 ? `'${label}` : label)));
  expect(rows[0][2]).toBe('-1');
});

test('any text stays one inert cell, and any number keeps every digit', () => {
  const text = fc.string({ unit: fc.constantFrom(...'=+-@ \t\r\n",;a1β'), minLength: 1 });
  const number = fc.double({ noDefaultInfinity: true, noNaN: true });
  const property = fc.property(text, number, (label, value) => {
    const columns = [{ name: label, categories: [label] }, { name: 'x' }, { name: 'null' }];
    const batch = [0, value, Number.NaN].map((one) => Float64Array.of(one, one));
    const [[name], [cell, digits, empty]] = parse(csvHeader(columns) + csvRows(columns, batch));
    expect([name, FORMULA.test(cell), cell.replace(/^'/, '')]).toEqual([cell, false, label]);
    expect([Number(digits), empty]).toEqual([value, '']);
    expect(parseCsvRows(columns, csvRows(columns, batch))).toEqual(batch);
  });
  fc.assert(property, { seed: 8, numRuns: 500, examples: [['a', -0]] });
});
