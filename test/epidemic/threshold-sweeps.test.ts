import { expect, test } from 'vitest';
import { run } from '../../src/index.ts';
import { bundledNames } from '../../src/node/files/bundled.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';

const names = bundledNames().filter((name) => name.endsWith('-threshold'));

test.for(names)('%s crosses R0 = 1, and its regime changes there', async (name) => {
  const { axes } = await loadStudy(name);
  const sweep = Object.fromEntries(axes.map(({ name, from, to, scale }) => [name, { from, to, scale, count: 8 }]));
  const { table, warnings } = await run(name, { sweep, backend: 'wasm', threads: 1 });
  const rows = table.toArray();
  expect(warnings).toEqual([]);
  expect(new Set(rows.map(({ R0 }) => R0 < 1)).size).toBe(2);
  for (const { R0, regime } of rows.filter(({ R0 }) => Math.abs(R0 - 1) > 1e-12)) {
    expect(R0 < 1 ? ['disease-free', 'bistable'] : ['endemic', 'no-stable-equilibrium']).toContain(regime);
  }
});

test('threads give the same map, bit for bit', async () => {
  const sweep = { beta: { from: 0.002, to: 0.03, count: 64 }, k: { from: 0, to: 1, count: 64 } };
  const columns = async (threads) => {
    const { table } = await run('saturated-treatment-threshold', { sweep, backend: 'wasm', threads });
    return ['R0', 'regime'].map((name) => [...table.getChild(name)]);
  };
  expect(await columns(2)).toEqual(await columns(1));
});
