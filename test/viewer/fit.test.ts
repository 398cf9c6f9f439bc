import { expect, test } from 'vitest';
import { fit as estimate, plot } from '../../src/index.ts';
import { BLOW_UP, pointsOf, svgOf, textOf } from './support.ts';

const backend = 'wasm';
/** x = a t + b t, observed once at t = 1. */
const LINE = {
  parameters: { a: 1, b: 0 },
  states: { x: 0 },
  equations: { x: 'a + b' },
  time: { end: 1 },
  data: { seen: { times: [1], values: [1], model: 'x', noise: 'normal' as const, sd: 0.1 } },
};
const measures = { top: 'max(x)', fit: 'log_likelihood()' };

test('the 95% contour and cutoff of a normal likelihood lie where they should', async () => {
  const sweep = { a: { from: 0, to: 2, count: 101 }, b: { from: 0, to: 1, count: 51 } };
  const region = pointsOf(await svgOf({ ...LINE, sweep, measures }, { backend }), 'region');
  expect(region.length).toBeGreaterThan(3);
  for (const [x, y] of region.filter((point) => point.every((at) => at > 0.05 && at < 0.95)))
    expect(Math.abs(2 * x + y - 1)).toBeCloseTo(0.1 * Math.sqrt(2 * 2.996), 1);
  expect(textOf(await svgOf({ ...LINE, sweep: { a: sweep.a }, measures }, { backend }))).toContain('95% cutoff');
});

test('a fit without draws has no band and no pairs, and shows an open end', async () => {
  const { table } = await estimate({ ...LINE, sweep: { a: { from: 0.5, to: 1.1 } } }, { backend });
  const svg = await svgOf(table);
  expect(svg).toContain('class="curve"');
  expect(svg).not.toContain('class="band"');
  expect(textOf(await svgOf(table, { chart: 'profiles' }))).toMatch(/0\.80\d* to open/);
  await expect(plot(table, { chart: 'pairs' })).rejects.toThrow('no posterior draws');
});

test('data that match no column get a panel with the curve of their expression', async () => {
  const svg = await svgOf({ ...LINE, data: { seen: { ...LINE.data.seen, model: 'x^2' } } }, { backend });
  expect(svg).toContain('x against t; seen against t');
  expect(svg.match(/class="curve"/g)).toHaveLength(2);
});

test('a picture of a map integrates only if its measure needs that', async () => {
  const model = { ...BLOW_UP, measures: { twice: '2*a', top: 'max(x)' } };
  expect(textOf(await svgOf(model, { backend, chart: 'map' }))).not.toContain('diverged');
  expect(textOf(await svgOf(model, { backend, chart: 'map', column: 'top' }))).toContain('diverged');
});
