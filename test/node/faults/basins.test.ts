import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { basins } from '../../../src/index.ts';
import { episweep } from '../../support/command.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { contentOf, start, stoppingAt } from './support.ts';

const WASM = { backend: 'wasm', threads: 1 } as const;
const WELLS = {
  states: { x: 0 },
  equations: { x: 'x - x^3' },
  time: { end: 20, step: 0.1 },
  sweep: { x: { from: -2, to: 3, count: 300_000 } },
};

test('basins killed midway resumes to the same table and fractions, but not with another model', async () => {
  const cwd = scratchFolder({ 'wells.json': JSON.stringify(WELLS) });
  const args = ['basins', 'wells.json', '--backend', 'wasm', '--threads', '1', '-o', 'x.arrow'];
  const { signal } = await start(args, { cwd, env: { SIGNAL: 'SIGKILL', ONCE_SAVED: 'x.arrow.journal' } }).ended;
  expect([signal, readdirSync(cwd).includes('x.arrow')]).toEqual(['SIGKILL', false]);
  const out = join(cwd, 'x.arrow');
  await expect(basins(WELLS, { out, resume: true, end: 30 })).rejects.toThrow('cannot resume');

  const resumed = JSON.parse(episweep([...args, '--resume', '--json'], { cwd }).stdout);
  expect(resumed.resumed_rows).toBeGreaterThan(0);
  expect(resumed.attractors.map(({ fraction }) => fraction).sort()).toEqual([0.4, 0.6]);
  const whole = join(scratchFolder(), 'x.arrow');
  await basins(WELLS, { ...WASM, out: whole });
  expect(contentOf(out)).toEqual(contentOf(whole));
});

test('basins resumes after it has started over for an attractor that it found late', async () => {
  // Circles of radius 1 and 3 attract. Only the second start reaches the small one.
  const pull = '-(q - 1)*(q - 4)*(q - 9)/100';
  const document = {
    states: { x: 0, y: 0 },
    define: { q: 'x^2 + y^2' },
    equations: { x: `${pull}*x - y`, y: `${pull}*y + x` },
    time: { end: 100 },
    cases: { x: [3, 1.9, ...Array.from({ length: 4000 }, (_, k) => 2.2 + k / 5000)] },
  };
  const [whole, out] = [1, 2].map(() => join(scratchFolder(), 'x.arrow'));
  await basins(document, { ...WASM, out: whole });
  await expect(basins(document, { ...WASM, out, ...stoppingAt(0.1, 2) })).rejects.toThrow('stop');
  const { resumed_rows: resumed, attractors } = await basins(document, { ...WASM, out, resume: true });
  expect([resumed > 0, attractors.length]).toEqual([true, 2]);
  expect(contentOf(out)).toEqual(contentOf(whole));
});
