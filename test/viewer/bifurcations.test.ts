import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { bifurcate } from '../../src/api/bifurcate.ts';
import { plot } from '../../src/api/plot.ts';
import type { View } from '../../src/viewer/view.ts';
import { scratchFolder } from '../support/scratch.ts';

async function svgOf(table: Parameters<typeof plot>[0], view: View) {
  const out = join(scratchFolder(), 'chart.svg');
  await plot(table, { ...view, out });
  return readFileSync(out, 'utf8');
}

it('draws a map with either axis as R0', async () => {
  const { table } = await bifurcate('saturated-treatment-map', { searches: 1 });
  for (const view of [{}, { x: 'R0' }, { x: 'k', y: 'R0' }]) {
    const svg = await svgOf(table, view);
    for (const part of ['region bistable', 'region disease-free', 'Bogdanov-Takens', 'backward transcritical'])
      expect(svg).toContain(part);
    expect(svg).not.toMatch(/ d="[^"]*NaN/);
  }
});

it('draws the extremes of cycles, or their period', async () => {
  const { table } = await bifurcate('sirws', { cycles: true, searches: 3 });
  for (const y of ['I', 'period']) {
    const svg = await svgOf(table, { y });
    for (const part of ['unstable cycle', 'fold of cycles']) expect(svg).toContain(part);
  }
});
