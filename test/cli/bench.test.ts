import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { episweep } from '../support/command.ts';

test('bench times each working back end over growing sizes, and writes a table and a chart', () => {
  const working = JSON.parse(episweep(['devices', '--json']).stdout).backends.filter(({ available }) => available);
  const { stdout, cwd } = episweep(['bench', 'sir', '--end', '1', '--seconds', '0.05', '--json']);
  const { timings, warnings } = JSON.parse(stdout);
  expect(timings.map(({ backend, precision }) => [backend, precision])).toEqual(
    working.flatMap(({ backend, precisions }) => precisions.map((precision) => [backend, precision])),
  );
  for (const { sizes } of timings) {
    for (const [i, { rows, seconds, steps_per_second }] of sizes.entries()) {
      expect(rows).toBe(16 * 4 ** i);
      expect((steps_per_second * seconds) / rows).toBeCloseTo(20);
    }
  }
  const [table, chart] = ['csv', 'svg'].map((ending) => readFileSync(join(cwd, `sir-bench.${ending}`), 'utf8'));
  expect(table.trimEnd().split('\n')).toHaveLength(1 + timings.flatMap(({ sizes }) => sizes).length);
  expect(chart).toContain('wasm f64');
  const isSoftware = working.some(({ software }) => software);
  expect([/not a GPU/.test(table), /not a GPU/.test(chart), /software adapter/.test(warnings.join())]).toEqual(
    Array(3).fill(isSoftware),
  );
});
