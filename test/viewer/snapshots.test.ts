import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { certify, plot } from '../../src/index.ts';
import { writeChart } from '../../src/node/pictures/write-chart.ts';
import { speedChart } from '../../src/viewer/charts/speed.ts';
import { CHARTS } from '../../src/viewer/view.ts';
import { scratchFolder } from '../support/scratch.ts';
import { OF_A_FIT, PICTURES, range, smallFit } from './pictures.ts';

// Each picture is computed from its model, so these show a change in the numbers as well as in the drawing. They say
// nothing of what is right. After a change that is meant, run `npx vitest run snapshots -u` and look at the new files.

/** Without its fonts, and with a line for each element, so that a difference can be read. */
async function expectSnapshot(name: string, svg: Uint8Array) {
  const text = Buffer.from(svg)
    .toString()
    .replace(/<style>.*?<\/style>/s, '')
    .replace(/></g, '>\n<');
  await expect(text).toMatchFileSnapshot(`../data/snapshots/${name}.svg`);
}

test('every chart has a snapshot', () => {
  expect(new Set([...Object.values(PICTURES).map(([, { chart }]) => chart), ...OF_A_FIT])).toEqual(new Set(CHARTS));
});

test.for(Object.keys(PICTURES))('%s', async (name) => {
  const [source, options] = PICTURES[name];
  await expectSnapshot(name, (await plot(source, { ...options, backend: 'wasm', scale: 0.5 })).content);
});

test('the charts of a fit', async () => {
  const table = await smallFit();
  for (const chart of OF_A_FIT) await expectSnapshot(chart, (await plot(table, { chart, scale: 0.5 })).content);
});

test('a proven region', async () => {
  const sweep = { x: range(-3, 3, 24), y: range(-3, 3, 24) };
  const { table } = await certify('reversed-van-der-pol-basins', { sweep, backend: 'wasm' });
  await expectSnapshot('proven-region', (await plot(table, { scale: 0.5 })).content);
});

test('speed', async () => {
  const path = join(scratchFolder(), 'speed.svg');
  const curves = [{ label: 'wasm f64', rows: [16, 256, 4096], rowsPerSecond: [1e4, 8e4, 1e5] }];
  await writeChart(path, speedChart(curves, 'Speed'), 'A model', []);
  await expectSnapshot('speed', readFileSync(path));
});
