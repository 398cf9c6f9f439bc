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

test('a fitted total over windows is drawn from the end of one window to the next', async () => {
  const seen = { ...LINE.data.seen, times: [1, 2, 4], values: [0.5, 1.5, 3.5], model: 'per(x, 1)' };
  const model = { ...LINE, time: { end: 4 }, data: { seen }, sweep: { a: { from: 0.5, to: 2 } } };
  const points = pointsOf(await svgOf((await estimate(model, { backend })).table), 'curve');
  // The totals of x = t rise evenly, so the points lie on one line that starts a quarter of the way along.
  const [[x0, y0], [x1, y1]] = [points[0], points.at(-1)];
  expect(x0).toBeCloseTo(0.25, 2);
  for (const [x, y] of points) expect(y).toBeCloseTo(y0 + ((y1 - y0) * (x - x0)) / (x1 - x0), 2);
});

test('a data series takes its label from about, and dates on a narrow axis do not touch', async () => {
  const about = { seen: { label: 'Reports', unit: 'people' } };
  const dated = {
    ...LINE,
    about,
    time: { start: '2021-01-04', end: '2021-06-21' },
    sweep: { a: { from: 0.5, to: 2 } },
  };
  const text = textOf(await svgOf((await estimate(dated, { backend })).table, { width: 220 }));
  expect(text).toContain('Reports (people)');
  expect([text.includes('Feb'), text.includes('Mar')]).toEqual([true, false]);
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
