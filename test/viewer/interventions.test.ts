import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { resultToDraw } from '../../src/api/result-to-draw.ts';
import { plot, run, simulate } from '../../src/index.ts';
import { studyFrom } from '../../src/model/study.ts';
import { readForDrawing } from '../../src/node/pictures/write-picture.ts';
import { encodeArrow } from '../../src/results/in-memory.ts';
import { describeStudy } from '../../src/results/metadata.ts';
import { bytesSource, openResult } from '../../src/results/read-result.ts';
import { reduceRows } from '../../src/viewer/data/reduce-rows.ts';
import { dateTicks } from '../../src/viewer/draw/date-ticks.ts';
import { episweep } from '../support/command.ts';
import { pointsOf, svgOf, textOf } from './support.ts';

const RAMP = { parameters: { a: 1, b: 1 }, states: { x: 0 }, equations: { x: 'a' }, time: { end: 10 } };
const count = (svg: string, name: string) => svg.split(`class="${name}"`).length - 1;
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 6));

async function timelinesOf(model) {
  const result = await resultToDraw(model, { chart: 'series' });
  const { data } = await readForDrawing(result, {}, 'picture');
  result.close();
  return data.timelines;
}

test('a switch is shaded exactly, however short, and not where it does nothing', async () => {
  const equations = { x: '1 + a*x*(t >= b)*(t < b + 1e-4)' };
  const timelines = await timelinesOf({ ...RAMP, equations, cases: { a: [0, 1, 1], b: [2, 2, 7] } });
  expect(timelines.map(({ spans }) => spans)).toEqual([[], [near([2, 2.0001])], [near([7, 7.0001])]]);
});

test('events on a condition are marked, and the parameter that they set is shaded', async () => {
  const events = { down: { when: 'x > 3', set: { a: -1 } }, up: { when: 'x < 1', set: { a: 1 } } };
  const [timeline] = await timelinesOf({ ...RAMP, events, time: { end: 8 } });
  expect(timeline).toEqual({
    cause: 'a',
    spans: [near([3, 5]), near([7, 8])],
    events: [
      { name: 'down', times: near([3, 7]) },
      { name: 'up', times: near([5]) },
    ],
  });
});

test('an event at the start is marked, and one that changes nothing is not', async () => {
  const events = { dose: { at: [0, 4], set: { x: 'x + b' } } };
  const timelines = await timelinesOf({ ...RAMP, events, cases: { b: [0, 1] } });
  expect(timelines.map(({ events }) => events[0].times)).toEqual([[], [0, 4]]);
});

test('inputs and seasons are not interventions', async () => {
  const inputs = { u: { times: [0, 3, 4], values: [1, 2, 0], between: 'step' } };
  expect(await timelinesOf({ ...RAMP, inputs, equations: { x: 'u*sin(t)' } })).toBeUndefined();
});

test('many firings, or endless ones, do not swamp the chart', async () => {
  const svg = await svgOf({ ...RAMP, events: { dose: { at: 0, every: 0.01, set: { x: 'x/2' } } } });
  expect(count(svg, 'marker')).toBe(2);
  const events = { bounce: { when: 'h < 0', set: { v: '-v/2', h: 0 } } };
  const ball = { states: { h: 1, v: 0 }, equations: { h: 'v', v: -2 }, events, time: { end: 5 } };
  expect(textOf(await svgOf(ball))).toMatch(/run failed here\s+bounce/);
  expect(await svgOf(ball, { chart: 'phase' })).not.toMatch(/class="(nullcline|flow|equilibrium)"/);
});

test('per() is drawn in steps after a gap, which is no failure', async () => {
  const { table } = await simulate({ ...RAMP, outputs: { w: 'per(x, 2)' } }, { every: 2 });
  const svg = await svgOf(table, { y: 'w' });
  expect(pointsOf(svg, 'curve').map(([x]) => Math.round(10 * x))).toEqual([2, 4, 4, 6, 6, 8, 8, 10, 10]);
  expect(textOf(svg)).not.toContain('failed');
});

test('outputs have panels beside that of the states, and Rt a line at 1', async () => {
  const svg = await svgOf('sir', { outputs: { Rt: 'effective_reproduction_number()' } });
  expect([count(svg, 'panel'), count(svg, 'threshold')]).toEqual([2, 1]);
});

test('a define is drawn from a sweep file or by simulate, and a saved result says how', async () => {
  expect(await plot('lockdown-scenarios', { y: 'contact,Rt' })).toMatchObject({
    chart: 'series',
    y: ['contact', 'Rt'],
  });
  const { stdout, cwd } = episweep(['simulate', 'lockdown', '--y', 'infection,Rt', '--plot', 'x.svg']);
  expect(stdout).toContain('series: infection, Rt against t');
  await expect(plot(join(cwd, 'lockdown-trajectory.arrow'), { y: 'contact' })).rejects.toThrow('--output contact');
});

test('dates label ticks, runs and slices', async () => {
  const labels = (low: number, high: number) =>
    dateTicks(low, high, 4, Date.UTC(2020, 10, 1) / 864e5).map(({ label }) => label);
  expect(labels(0, 100)).toEqual(['Nov 2020', 'Dec', 'Jan 2021', 'Feb']);
  expect(labels(0, 3)).toEqual(['1 Nov 2020', '2 Nov', '3 Nov', '4 Nov']);
  const sweep = { first_day: ['2020-04-01', '2020-05-01'] };
  expect(textOf(await svgOf('lockdown', { chart: 'series', sweep }))).toContain('first day = 2020-05-01');
  const sliced = { sweep: { ...sweep, strength: { from: 0, to: 1, count: 9 } }, at: { first_day: '2020-05-01' } };
  expect(textOf(await svgOf('lockdown-map', sliced))).toContain('first day = 2020-05-01');
});

/** x = t times the quantile, with the rows of one time together. */
function quantileFile(quantiles: number[]) {
  const rows = Array.from({ length: 11 }, (_, t) => quantiles.map((q) => [t, q, t * q])).flat();
  const batch = [0, 1, 2].map((i) => Float64Array.from(rows, (row) => row[i]));
  const metadata = { ...describeStudy('trajectory', studyFrom(RAMP)), quantiles, runs: 1000 };
  return encodeArrow([{ name: 't' }, { name: 'quantile' }, { name: 'x' }], [batch], metadata);
}

test('quantiles are a median in nested bands', async () => {
  const svg = await svgOf(tableFromIPC(quantileFile([0.025, 0.25, 0.5, 0.75, 0.975])), { yRange: [0, 10] });
  expect(textOf(svg)).toMatch(/median\n50% of runs\n95% of runs.*1,000 runs/s);
  expect([count(svg, 'band'), count(svg, 'curve')]).toEqual([2, 1]);
  expect(pointsOf(svg, 'curve').at(-1)).toEqual([1, expect.closeTo(0.5, 3)]);
  expect(textOf(await svgOf(tableFromIPC(quantileFile([0.1, 0.7, 0.8]))))).toMatch(/70% quantile\n10% to 80% of runs/);
});

test('a reduced table keeps all the quantiles of each time that it keeps', async () => {
  const reader = await openResult(bytesSource(quantileFile([0.1, 0.5, 0.9])));
  const { columns } = await reduceRows(reader, reader.columns, 11, {});
  expect([...columns[0].values]).toEqual([0, 3, 6, 9, 10].flatMap((t) => [t, t, t]));
});

test('a sample is drawn as bands, for each case', async () => {
  const model = { ...RAMP, sweep: { a: { from: 0, to: 1 } }, sample: { count: 256 } };
  const svg = await svgOf(model, { chart: 'series', yRange: [0, 10] });
  expect([count(svg, 'band'), count(svg, 'curve')]).toEqual([2, 1]);
  expect(pointsOf(svg, 'curve').at(-1)[1]).toBeCloseTo(0.5, 2);
  const crossed = await svgOf({ ...model, cases: { plan: ['<one>', 'two'], x: [0, 5] } }, { chart: 'series' });
  expect(count(crossed, 'band')).toBe(4);
  expect(crossed).toContain('&#60;one&#62;');
});

test('run lists a few cases by name, wherever the table goes', async () => {
  const { cases } = await run({ ...RAMP, cases: { plan: ['slow', 'fast'], a: [1, 2] }, measures: { top: 'max(x)' } });
  expect(cases).toEqual([
    { plan: 'slow', a: 1, top: expect.closeTo(10) },
    { plan: 'fast', a: 2, top: expect.closeTo(20) },
  ]);
  const line = /no lockdown +2020-04-01 +0 +1277\d\d +2020-05-12/;
  expect(episweep(['run', 'lockdown-scenarios', '-o', 'x.csv']).stdout).toMatch(line);
  expect(episweep(['run', 'lockdown-scenarios', '-o', '-']).stderr).toMatch(line);
});
