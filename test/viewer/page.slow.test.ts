import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import type { Page } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { METHOD_NAMES } from '../../kernels/integrators/stepping.ts';
import { basins, bifurcate, certify, plot, run, sensitivity, simulate, view } from '../../src/index.ts';
import { drop, readout, saved, settled, spot, useBrowser } from '../support/browser.ts';
import { expectClose } from '../support/close.ts';
import { episweep } from '../support/command.ts';
import { scratchFolder } from '../support/scratch.ts';
import { columnOf, metadataOf, readTable } from '../support/table.ts';
import { BLOW_UP, formulas } from './support.ts';

const open = useBrowser();
const folder = scratchFolder();
const path = (name: string) => join(folder, name);
const MAP = pathToFileURL(path('map.html')).href;
const span = (from: number, to: number, count?: number) => ({ from, to, count });

beforeAll(async () => {
  const sweep = { beta: span(0.1, 0.6, 51), gamma: span(0, 1, 51) };
  await run('two-city-map', { sweep, out: path('map.arrow') });
  await plot(path('map.arrow'), { out: path('map.html') });
});

async function drag(page: Page, from: [number, number], to: [number, number]) {
  await page.mouse.move(...(await spot(page, ...from)));
  await page.mouse.down();
  await page.mouse.move(...(await spot(page, ...to)));
  await page.mouse.up();
}

/** Text that runs off the figure or into other text, as the browser really sets it. */
const textFaults = (page: Page) =>
  page.$eval('#picture svg', async (svg) => {
    await document.fonts.ready;
    const whole = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll('text:not([aria-hidden])')].filter(
      (text) => text.textContent && !text.closest('.contour'),
    );
    const boxes = texts.map((text) => text.getBoundingClientRect());
    const touch = (a: DOMRect, b: DOMRect) =>
      a.left < b.right && b.left < a.right && a.top + 4 < b.bottom && b.top + 4 < a.bottom;
    const isOff = (box: DOMRect) =>
      box.left < whole.left || box.right > whole.right || box.top < whole.top || box.bottom > whole.bottom;
    return texts
      .filter((_, i) => isOff(boxes[i]) || boxes.slice(0, i).some((other) => touch(boxes[i], other)))
      .map((text) => text.textContent);
  });

test('the offline page reads out a cell, and a click gives that run', async (context) => {
  const page = await open(context, MAP);
  await page.mouse.move(...(await spot(page, 0.6, 0.4)));
  const cell = await readout(page);
  expect(cell).toMatchObject({
    beta: 0.4,
    gamma: 0.4,
    status: 'ok',
    infected: columnOf(readTable(path('map.arrow')), 'infected')[30 * 51 + 20],
  });
  expect(await page.textContent('#readout [data-name=S1] th')).toMatch(/^final S/);

  await page.mouse.click(...(await spot(page, 0.6, 0.4)));
  await settled(page);
  expectClose(Number(await page.getAttribute('#run-r0', 'data-value')), (0.4 + 0.4 * 0.5) / 0.3, 1e-10);
  expect(await page.locator('#run [data-chart=series] .curve').count()).toBe(6);
  expect(await page.locator('#run [data-chart=phase] .curve').count()).toBe(1);
  expect(await page.locator('#run-equilibria li').allTextContents()).toEqual([
    expect.stringMatching(/^disease-free: unstable.*S1 = 5,/),
    expect.stringMatching(/^endemic: stable/),
  ]);
  expect(await page.locator('#model math mfrac').count()).toBe(8);
});

test.for([
  ['wasm', 'f64', 0],
  ['gpu', 'f32', 1e-4],
])(
  'a zoom and a slider run the sweep again on %s, as the command line would',
  async ([backend, precision, tolerance], context) => {
    const page = await open(context, `${MAP}#backend=${backend}`);
    await page.evaluate(() => {
      const status = document.getElementById('status');
      globalThis.statuses = [];
      new MutationObserver(() => globalThis.statuses.push(status.textContent)).observe(status, { childList: true });
    });
    await drag(page, [0.2, 0.25], [0.6, 0.75]);
    await page.locator('[data-parameter=d]').fill('0.15');
    await settled(page);
    const statuses = await page.evaluate(() => globalThis.statuses);
    expect(statuses.some((text) => text.startsWith('Sharpening… Recomputed in this page, 2,304 rows'))).toBe(true);
    expect(statuses.at(-1)).toMatch(
      new RegExp(`^Recomputed in this page, 4,096 rows: ${backend} on .*${precision}.*passed`),
    );
    expect(await page.textContent('#picture')).toContain('Recomputed with d = 0.15.');

    const table = readTable(await saved(page, 'arrow'));
    const { model, sweep, backend: ran } = metadataOf(table);
    expect([ran, model.parameters.d]).toEqual([backend, 0.15]);
    for (const [i, end] of [0.2, 0.4, 0.25, 0.75].entries())
      expectClose(sweep[i >> 1][i % 2 ? 'to' : 'from'], end, 0, 0.005);
    const { cwd } = episweep(['run', await saved(page, 'yaml'), '--backend', 'wasm', '-o', 'again.arrow']);
    for (const name of ['beta', 'gamma', 'S1', 'infected', 'R0']) {
      const [ours, theirs] = [table, readTable(join(cwd, 'again.arrow'))].map((source) => columnOf(source, name));
      expect(theirs).toHaveLength(4096);
      expect(Math.max(...ours.map((value, row) => Math.abs(value / theirs[row] - 1))), name).toBeLessThanOrEqual(
        tolerance,
      );
    }
  },
);

test('a long job leaves the page free, and the next move cancels it', async (context) => {
  const slow = readFileSync(path('map.html'), 'utf8').replace('"end":100,', '"end":1000000,');
  const page = await open(context, pathToFileURL(join(scratchFolder({ 'slow.html': slow }), 'slow.html')).href);
  const [worker] = await Promise.all([page.waitForEvent('worker'), page.click('#zoom-in')]);
  await page.mouse.move(...(await spot(page, 0.5, 0.5)));
  await expect.poll(() => readout(page)).toMatchObject({ beta: 0.35 });
  expect(await page.textContent('#status')).toMatch(/^Working/);
  await Promise.all([worker.waitForEvent('close'), page.click('#reset')]);
  await settled(page);
  expect(await page.textContent('#status')).toMatch(/^From the file/);
});

test('it works by keyboard in a narrow window, and the address brings the view back', async (context) => {
  const page = await open(context, MAP, { width: 360, height: 700 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
  expect(await textFaults(page)).toEqual([]);
  await page.selectOption('#column', 'R0');
  await page.focus('#stage');
  await page.keyboard.press('ArrowRight');
  expect(await readout(page)).toMatchObject({ beta: 0.35, gamma: 0.5 });
  await page.keyboard.press('Shift+ArrowUp');
  expect(await readout(page)).toMatchObject({ beta: 0.35, gamma: 0.52 });
  for (const key of ['Enter', '+']) await page.keyboard.press(key);
  await page.waitForURL(/column=R0.*zoom\.beta=0\.225:0\.475.*run\.gamma=0\.52/);
  await settled(page);
  const picture = await page.textContent('#picture');
  await page.reload();
  await settled(page);
  expect([await page.textContent('#picture'), await page.inputValue('#column')]).toEqual([picture, 'R0']);
  expectClose(Number(await page.getAttribute('#run-r0', 'data-value')), (0.35 + 0.52 * 0.5) / 0.3, 1e-10);
});

test('a served page slices a third axis, keeps names as text, and saves pictures and the file', async (context) => {
  const name = '</script><img src=x onerror=alert(1)>';
  const file = formulas({ m: 'a + b + c' });
  await run(
    { ...file, name, description: name, sweep: { ...file.sweep, c: [0, 10, 20] } },
    { out: path('three.arrow') },
  );
  const { url, close } = await view(path('three.arrow'));
  context.onTestFinished(close);
  const page = await open(context, url);
  expect([await page.title(), await page.locator('img').count()]).toEqual([name, 0]);
  await page.locator('[data-slice=c]').fill('2');
  await settled(page);
  await page.mouse.move(...(await spot(page, 0.5, 0.5)));
  expect(await readout(page)).toMatchObject({ c: 20, m: 21.5 });
  await page.click('#zoom-in');
  await settled(page);
  expect(new Set(columnOf(readTable(await saved(page, 'arrow')), 'c'))).toEqual(new Set([20]));
  await page.click('#reset');
  await settled(page);

  expect(readFileSync(await saved(page, 'arrow')).equals(readFileSync(path('three.arrow')))).toBe(true);
  expect(readFileSync(await saved(page, 'svg'), 'utf8')).toMatch(/^<svg xmlns.*data:image\/png/s);
  const png = readFileSync(await saved(page, 'png'));
  expect(png.readUInt32BE(16)).toBe(2 * Number(await page.getAttribute('#picture svg', 'width')));
});

test('a dropped file that is damaged gets a message, and a foreign one a choice of columns', async (context) => {
  const page = await open(context, MAP);
  await drop(page, { 'cut.arrow': readFileSync(path('map.arrow')).subarray(0, 5000) });
  expect(await page.textContent('#problem')).toMatch(/cut short|damaged|incomplete/);
  expect(await page.locator('#picture .threshold').count()).toBe(1);
  await drop(page, {
    'trial.arrow': tableToIPC(
      tableFromArrays({ dose: Int32Array.of(1, 2, 3), effect: Float64Array.of(2, 4, 8) }),
      'file',
    ),
  });
  expect(await page.locator('#x option').allTextContents()).toEqual(['dose', 'effect']);
  expect([await page.locator('#picture .dots circle').count(), await page.textContent('#problem')]).toEqual([3, '']);
});

test('every chart is drawn with clear text, reads out, and where it can runs again', async (context) => {
  const treated = 'saturated-treatment';
  const starts = { S: span(0, 100, 12), I: span(0, 25, 12) };
  const peak = { measures: { peak: 'max(I)', R0: 'reproduction_number()' }, end: 20 };
  const sampled = { ...peak, sweep: { beta: span(0.2, 1), alpha: span(0.1, 0.5) }, sample: { count: 64 } };
  const charts = [
    [
      'map',
      (out) =>
        run(treated, {
          sweep: { beta: span(0.005, 0.03, 9), r: span(1, 3, 9) },
          measures: { regime: 'regime()' },
          end: 1,
          out,
        }),
      'canvas',
    ],
    ['curves', (out) => run('sir', { ...peak, sweep: { beta: span(0.1, 1, 30) }, out }), '.curve'],
    ['scatter', (out) => run('sir', { ...sampled, out }), '.dots circle', 'S'],
    ['bars', (out) => run('sir-starts', { ...peak, out }), '.bar'],
    ['series', (out) => simulate('sir-starts', { out }), '.curve', 'beta'],
    ['phase', (out) => simulate(treated, { end: 50, out }), '.nullcline'],
    [
      'bifurcation',
      (out) => bifurcate(treated, { sweep: { beta: span(0.005, 0.03) }, searches: 4, out }),
      '.branch.unstable',
      'r',
    ],
    [
      'orbit',
      (out) => bifurcate('reversed-van-der-pol', { set: { mu: -1 }, sweep: { x: span(1, 2, 20) }, orbit: true, out }),
      'canvas',
      'mu',
    ],
    ['basins', (out) => basins(treated, { sweep: starts, out }), '.equilibrium', 'r'],
    [
      'basins',
      (out) => certify('reversed-van-der-pol', { keepV: true, sweep: { x: span(-3, 3, 12), y: span(-3, 3, 12) }, out }),
      '.proven-region',
    ],
    ['fractions', (out) => basins(treated, { sweep: { beta: [0.015, 0.02], ...starts }, out }), '.curve'],
    ['tornado', (out) => sensitivity('sir', { ...sampled, out }), '.bar.total'],
  ];
  const page = await open(context, MAP);
  for (const [chart, write, mark, parameter] of charts) {
    await write(path('chart.arrow'));
    await drop(page, { 'chart.arrow': readFileSync(path('chart.arrow')) });
    if (chart === 'phase') await page.selectOption('#chart', chart);
    else expect((await plot(path('chart.arrow'))).chart).toBe(chart);
    await settled(page);
    expect(await page.locator(`#picture ${mark}`).count(), chart).toBeGreaterThan(0);
    expect(await textFaults(page), chart).toEqual([]);
    await page.mouse.move(...(await spot(page, 0.5, 0.5)));
    expect(Object.keys(await readout(page)).length, chart).toBeGreaterThan(1);
    if (parameter) {
      await page.locator(`[data-parameter=${parameter}]`).press('PageDown');
      await settled(page);
      expect(await page.textContent('#status'), chart).toMatch(/^Recomputed/);
    }
    expect(await page.textContent('#problem'), chart).toBe('');
  }
}, 300_000);

test('the page runs again with the method and the options that made the file', async (context) => {
  const page = await open(context, MAP);
  async function again(parameter: string) {
    await drop(page, { 'again.arrow': readFileSync(path('again.arrow')) });
    await page.locator(`[data-parameter=${parameter}]`).press('PageDown');
    await settled(page);
    expect(await page.textContent('#status')).toMatch(/^Recomputed/);
    return metadataOf(readTable(await saved(page, 'arrow')));
  }
  const out = path('again.arrow');
  for (const method of METHOD_NAMES) {
    await bifurcate('sir', { orbit: true, method, extend: false, sweep: { beta: [0.3, 0.5] }, out });
    expect(await again('alpha')).toMatchObject({ model: { time: { method } }, extend: false, accuracy: { ok: true } });
  }
  await bifurcate('saturated-treatment-branches', { searches: 3, out });
  expect(await again('r')).toMatchObject({ searches: 3 });
});

test('a model with dates, inputs and events is listed, read and run again', async (context) => {
  const model = {
    model: 'lockdown',
    inputs: { season: { times: ['2020-03-01', '2020-12-31'], values: [1, 0.9] } },
    define: { infection: 'beta*season*contact*S*I/N' },
    events: { campaign: { at: 'first_day + 70', set: { S: 'S/2' } } },
    measures: { may: 'at(I, 2020-05-01)' },
  };
  await plot(model, { y: 'I', out: path('dated.html') });
  const page = await open(context, pathToFileURL(path('dated.html')).href);
  const text = await page.textContent('body');
  for (const part of ['season has 2 values', 'campaign at first_day + 70', '←', '2020-05-01'])
    expect(text).toContain(part);
  const shadeStart = async () =>
    Number(await page.getAttribute('#picture .shade', 'x')) /
    Number(await page.getAttribute('#picture .frame', 'width'));
  expect(305 * (await shadeStart())).toBeCloseTo(45, 1);
  await page.fill('[data-number=first_day]', '2020-05-30');
  await page.waitForSelector('body[data-source=recomputed]');
  await settled(page);
  expect(305 * (await shadeStart())).toBeCloseTo(90, 1);
  expect(await page.textContent('#picture')).toContain('first_day = 2020-05-30');
  await page.mouse.click(...(await spot(page, 0.5, 0.1)));
  expect((await readout(page)).date).toMatch(/^2020-0/);
  await page.waitForSelector('#run-r0');
  expect(Number(await page.getAttribute('#run-r0', 'data-value'))).toBeCloseTo(2.5, 6);
});

test('an axis of dates stays one when it is zoomed', async (context) => {
  const sweep = { day: { from: '2020-03-01', to: '2020-09-01', count: 20 }, a: span(0, 1, 20) };
  const model = { parameters: { day: 0, a: 0 }, states: { x: 0 }, equations: { x: 'if(t > day, a, 0)' } };
  await plot({ ...model, time: { start: '2020-03-01', end: 200 }, sweep }, { out: path('days.html') });
  const page = await open(context, pathToFileURL(path('days.html')).href);
  await drag(page, [0.3, 0.3], [0.6, 0.6]);
  await page.waitForSelector('body[data-source=recomputed]');
  await settled(page);
  expect(await page.textContent('#picture .axis.x')).toContain('May');
  await page.mouse.move(...(await spot(page, 0.5, 0.5)));
  expect((await readout(page)).day).toMatch(/^2020-05/);
});

test('a click on a bifurcation map shows the phase portrait there, and a zoom follows the curves again', async (context) => {
  await bifurcate('saturated-treatment-map', { searches: 1, out: path('curves.arrow') });
  await plot(path('curves.arrow'), { out: path('curves.html') });
  const page = await open(context, pathToFileURL(path('curves.html')).href);
  await page.mouse.click(...(await spot(page, 0.35, 0.8)));
  await settled(page);
  expect(await page.locator('#run [data-chart=phase] .curve').count()).toBe(1);
  expect((await page.locator('#run-equilibria li').allTextContents()).join().match(/: stable/g)).toHaveLength(2);

  await drag(page, [0.7, 0.6], [0.9, 0.9]);
  await page.waitForFunction(() => document.querySelectorAll('#picture .region').length === 1);
});

test('a map that needs no trajectory is recomputed without any, until another column or the table is asked for', async (context) => {
  const sweep = { a: span(0, 0.5, 20), x: span(0, 1, 20) };
  await plot(
    { ...BLOW_UP, sweep, measures: { twice: '2*a', top: 'max(x)' } },
    { chart: 'map', out: path('lean.html'), backend: 'wasm' },
  );
  const page = await open(context, pathToFileURL(path('lean.html')).href);
  const middle = async () => {
    await settled(page);
    await page.mouse.move(...(await spot(page, 0.4, 0.4)));
    await page.mouse.move(...(await spot(page, 0.5, 0.5)));
    return readout(page);
  };
  await page.click('#zoom-in');
  expect(Object.keys(await middle())).toEqual(['a', 'initial_x', 'twice', 'status']);
  await page.selectOption('#column', 'top');
  expect(await middle()).toHaveProperty('top');
  await page.selectOption('#column', 'twice');
  await page.click('#zoom-in');
  expect(await middle()).not.toHaveProperty('top');
  expect(readTable(await saved(page, 'arrow')).schema.names).toContain('top');
});

test('a page draws each chart of a fit', async (context) => {
  await plot('boarding-school', { sweep: { beta: span(1, 3) }, out: path('fit.html'), backend: 'wasm' });
  const page = await open(context, pathToFileURL(path('fit.html')).href);
  for (const [chart, mark] of Object.entries({ fit: 'band', profiles: 'interval', pairs: 'histogram' })) {
    await page.selectOption('#chart', chart);
    await settled(page);
    expect(await page.locator(`#picture .${mark}`).count()).toBe(1);
  }
  const { best } = metadataOf(readTable(await saved(page, 'arrow')));
  expect(Number(await page.getAttribute('#estimates [data-name=beta]', 'data-value'))).toBe(best.beta);
  // R0 is beta/gamma, with the file's own gamma.
  expect(Number(await page.getAttribute('#r0', 'data-value'))).toBeCloseTo(best.beta / 0.45, 9);
  await page.click('#use-estimates');
  await settled(page);
  expect(await page.textContent('#picture')).toContain(`beta = ${best.beta}`);
});

test('a page of cycles follows them again when a slider moves', async (context) => {
  // The cycle has the radius sqrt(m/c).
  const equations = { x: 'm*x - y - c*x*(x^2 + y^2)', y: 'x + m*y - c*y*(x^2 + y^2)' };
  const model = { parameters: { m: 0, c: 2 }, states: { x: 0.1, y: 0 }, equations, sweep: { m: span(-1, 1) } };
  await bifurcate(model, { cycles: true, searches: 3, out: path('cycles.arrow') });
  await plot(path('cycles.arrow'), { out: path('cycles.html') });
  const page = await open(context, pathToFileURL(path('cycles.html')).href);
  await page.locator('[data-parameter=c]').fill('4');
  await settled(page);
  expect(await page.textContent('#picture')).toContain('Recomputed with c = 4.');
  const table = readTable(await saved(page, 'arrow'));
  const cycles = table.toArray().filter(({ m, x_max }) => m > 0.01 && x_max !== null);
  expect(cycles.length).toBeGreaterThan(5);
  for (const { m, x_max } of cycles) expectClose(x_max, Math.sqrt(m / 4), 1e-4);
});

test('the readout of a panel of scenarios gives each of them', async (context) => {
  const model = { parameters: { a: 1 }, states: { x: 0 }, equations: { x: 'a' }, time: { end: 10 } };
  await plot({ ...model, cases: { plan: ['slow', 'fast'], a: [1, 3] } }, { out: path('plans.html') });
  const page = await open(context, pathToFileURL(path('plans.html')).href);
  await page.mouse.move(...(await spot(page, 0.5, 0.5)));
  const { t, slow, fast } = await readout(page);
  expectClose(slow, t, 1e-9);
  expectClose(fast, 3 * t, 1e-9);
  expect(readFileSync(path('plans.html'), 'utf8')).not.toContain('cm-editor');
});
