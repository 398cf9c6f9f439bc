import { once } from 'node:events';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import type { Page } from 'playwright-core';
import { launch } from 'puppeteer-core';
import { beforeAll, expect, test } from 'vitest';
import { view } from '../../src/index.ts';
import { bundledNames } from '../../src/node/files/bundled.ts';
import { drop, readout, saved, settled, spot, useBrowser } from '../support/browser.ts';
import { expectClose } from '../support/close.ts';
import { episweep } from '../support/command.ts';
import { findProgram, needs } from '../support/needs.ts';
import { scratchFolder } from '../support/scratch.ts';
import { columnOf, metadataOf, readTable } from '../support/table.ts';

const open = useBrowser();
let site: string;

// A plain file server, with the site some folders down.
beforeAll(async () => {
  const { cwd } = episweep(['view', '--site', 'course/week 3']);
  const server = createServer(({ url }, response) => {
    if (url !== '/course/week%203/') return response.writeHead(404).end();
    response.setHeader('Content-Type', 'text/html').end(readFileSync(join(cwd, 'course/week 3/index.html')));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  site = `http://127.0.0.1:${server.address().port}/course/week%203/`;
  return () => server.close().closeAllConnections();
});

/** R0 is b/g. */
const sir = (b: number, more = '') => `parameters: {b: ${b}, g: 0.25}
states: {S: 0.75, I: 0.25}
equations: {S: -b*S*I, I: b*S*I - g*I}
infected: [I]
time: {end: 50}
${more}`;

const linkTo = (project: unknown) => `${site}#model=${deflateSync(JSON.stringify(project)).toString('base64url')}`;
const linkToText = (text: string) => linkTo({ main: 'm.yaml', files: [{ path: 'm.yaml', text }] });
const typed = async (page: Page) => (await page.locator('.cm-line').allTextContents()).join('\n');
const R0 = async (page: Page) => Number(await page.getAttribute('#r0', 'data-value'));

async function act(page: Page, action: Promise<unknown>) {
  await action;
  await settled(page);
}

async function replaceText(page: Page, text: string) {
  await page.click('.cm-content');
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
}

async function enter(page: Page, values: Record<string, number>) {
  for (const [id, value] of Object.entries(values)) {
    await page.fill(`#${id}`, `${value}`);
    await page.keyboard.press('Enter');
  }
  await settled(page);
}

async function lastRow(page: Page) {
  const [header, ...rows] = readFileSync(await saved(page, 'csv'), 'utf8')
    .trim()
    .split('\n');
  return Object.fromEntries(header.split(',').map((name, i) => [name, Number(rows.at(-1).split(',')[i])]));
}

test('a model typed into the empty page gives the R0 map, bifurcations and basins of the command line', async (context) => {
  const page = await open(context, site);
  await act(page, page.click('#new'));
  expect(await page.locator('#picture svg').count()).toBe(0);
  await page.keyboard.type('parameters: {b: 0.02, r: 2, births: 8, d: 0.1, g: 0.1, k: 0.6}\nstates: {S: 70, I: 10}\n');
  await page.keyboard.type('equations:\nS: births - b*S*I - d*S\nI: b*S*I - (d + g)*I - r*I/(1 + k*I)\n');
  await page.keyboard.press('Backspace');
  await act(page, page.keyboard.type('infected: [I]\ntime: {end: 200}'));
  const formula = (b: number, r: number) => (b * 8) / (0.1 * (0.2 + r));
  expectClose(await R0(page), formula(0.02, 2), 1e-12);
  for (const part of ['#r0 mfrac', '#model mfrac', '#flow svg', '#picture .curve'])
    expect(await page.locator(part).count(), part).toBeGreaterThan(0);

  const cwd = scratchFolder({ 'model.yaml': await typed(page) });
  async function sameAs(command: string, flags: string, columns: string[]) {
    const ours = readTable(await saved(page, 'arrow'));
    expect(episweep([command, 'model.yaml', ...flags.split(' '), '-o', 'out.arrow'], { cwd }).status).toBe(0);
    const theirs = readTable(join(cwd, 'out.arrow'));
    expect(ours.numRows).toBe(theirs.numRows);
    for (const name of columns) {
      const [a, b] = [ours, theirs].map((table) => columnOf(table, name));
      const differs = (value, row) =>
        value !== b[row] && !(Math.abs(value - b[row]) <= 1e-9 * (1e-3 + Math.abs(value)));
      expect([a.length, a.findIndex(differs)], name).toEqual([ours.numRows, -1]);
    }
    return ours;
  }

  await act(page, page.click('#tab-r0'));
  await act(page, page.selectOption('#axis-2', 'r'));
  await enter(page, { 'axis-1-from': 0.01, 'axis-1-to': 0.05, 'axis-2-from': 1, 'axis-2-to': 3 });
  await sameAs('run', '--sweep b=0.01:0.05:256 --sweep r=1:3:256 --measure R0=reproduction_number() --end 1', [
    'b',
    'r',
    'R0',
  ]);
  await page.mouse.move(...(await spot(page, 0.3, 0.6)));
  const cell = await readout(page);
  expectClose(cell.R0, formula(cell.b, cell.r), 1e-12);

  await act(page, page.click('#tab-bifurcation'));
  const { points } = metadataOf(await sameAs('bifurcate', '--sweep b=0.01:0.05', ['b', 'I', 'stability', 'point']));
  expectClose(points.find(({ direction }) => direction === 'backward').value, 0.0275, 1e-8);
  await page.mouse.move(...(await spot(page, 0.9, 0.02)));
  expect(Object.keys(await readout(page))).toEqual(['b', 'R0', 'S', 'I', 'branch', 'stability']);

  await page.locator('[data-parameter=r]').fill('1.6');
  await act(page, page.click('#tab-basins'));
  await enter(page, { 'axis-2-to': 10, end: 2000 });
  const flags = '--set r=1.6 --sweep S=0:80:128 --sweep I=0:10:128 --end 2000 --backend wasm';
  const basins = await sameAs('basins', flags, ['initial_S', 'initial_I', 'attractor']);
  expect(metadataOf(basins).attractors).toHaveLength(2);
}, 300_000);

test('a fault is shown at its line beside the last good picture, and names are completed', async (context) => {
  const page = await open(context, linkToText(sir(0.5)));
  const picture = await page.innerHTML('#picture');
  await act(page, replaceText(page, sir(0.5).replace('g*I', 'h*I')));
  expect(await page.textContent('#fault')).toMatch(/^line 3.*"h"/);
  expect(await page.textContent('.cm-line:has(.cm-lintRange-error)')).toMatch(/^equations/);
  expect([(await page.innerHTML('#picture')) === picture, await R0(page)]).toEqual([true, 2]);

  await replaceText(page, 'parameters: {decay_rate: 0.5}\nstates: {x: 1}\ntime: {end: 2}\n');
  for (const start of ['equa', '\nx: -dec']) {
    await page.keyboard.type(start);
    await page.waitForSelector('.cm-tooltip-autocomplete:not(.cm-tooltip-autocomplete-disabled)');
    await page.keyboard.press('Tab');
  }
  await act(page, page.keyboard.type('*x'));
  expect(await typed(page)).toMatch(/equations:\n {2}x: -decay_rate\*x$/);
  expect(await page.textContent('#fault')).toBe('');
  expectClose((await lastRow(page)).x, Math.exp(-1), 1e-6);
});

test('no edit is lost to a reload, an example, a link or a dropped file', async (context) => {
  const page = await open(context, site);
  await replaceText(page, sir(0.75, 'broken: ['));
  await act(page, page.reload());
  expect(await typed(page)).toBe(sir(0.75, 'broken: ['));
  await act(page, replaceText(page, sir(0.75, 'name: Mine')));

  await page.click('#examples');
  await page.waitForSelector('.thumbnail svg');
  expect(await page.locator('.card').count()).toBe(bundledNames().length);
  await act(page, page.click('[data-example=two-city-branches]'));
  expect(await page.locator('#files button').allTextContents()).toEqual([
    'two-city-branches.yaml',
    'two-city-sirs.yaml',
  ]);
  expect(await page.locator('#picture .branch.unstable').count()).toBeGreaterThan(0);
  await page.goBack();
  await expect.poll(() => typed(page)).toBe(sir(0.75, 'name: Mine'));

  await page.goto(linkToText(sir(1)));
  await expect.poll(() => typed(page)).toBe(sir(1));
  await drop(page, { 'other.yaml': sir(2) });
  expect(await R0(page)).toBe(8);
  await page.click('#examples');
  expect(await page.locator('.draft strong').allTextContents()).toEqual(['other.yaml', 'Mine']);
  await act(page, page.click('.draft:has-text("Mine")'));
  expect(await R0(page)).toBe(3);

  // A new page has no storage, so all that it knows is the address.
  await page.locator('[data-parameter=g]').fill('0.5');
  await page.waitForURL(/#model=.*set\.g=0\.5/);
  const other = await open(context, page.url());
  expect([await typed(other), await R0(other)]).toEqual([sir(0.75, 'name: Mine'), 1.5]);
});

test('a link is data, and is held to the limits', async (context) => {
  const page = await open(context, site);
  const markup = '</script><img src=x onerror=alert(1)>';
  const axes = [...'uvwxyz'].map((name) => `${name}: {from: 0, to: 1, count: 16}`);
  const cases = [
    [linkToText(`#${' '.repeat(5 << 20)}`), '#notice', /larger than the limit of 4 MB/],
    [linkToText(sir(1)).slice(0, -20), '#notice', /damaged/],
    [linkTo({ main: 'm.yaml', files: 'none' }), '#notice', /damaged/],
    [`${site}#example=constructor`, '#notice', /does not have/],
    [linkToText(sir(1).replace('end: 50', 'end: 50, step: 1e-9')), '#fault', /steps/],
    [`${linkToText(sir(2).replace('end: 50', 'end: 50, step: 1'))}&end=1e12`, '#problem', /steps/],
    [linkToText('dimensions: {n: 40}\nstates: {"x[n, n]": 1}\nequations: {"x[i, j]": 0}'), '#fault', /1,?000/],
    [
      linkToText(`parameters: {u: 0, v: 0, w: 0, x: 0, y: 0, z: 0}\nsweep: {${axes}}\nmeasures: {m: u}`),
      '#problem',
      /16,777,216 rows/,
    ],
    [linkToText(sir(1).replace('g*I', 'alert(1)')), '#fault', /alert/],
    [linkToText(sir(1, `name: "${markup}"\nabout: {b: {label: "${markup}"}}`)), '#parameter-controls', /<img src/],
  ];
  for (const [link, where, message] of cases) {
    await page.goto(link);
    await expect.poll(() => page.textContent(where), { timeout: 30_000 }).toMatch(message);
  }
  expect([await page.title(), await page.locator('img').count()]).toEqual([markup, 0]);
});

test('an edit, or Stop, ends a long job', async (context) => {
  const page = await open(context, linkToText(sir(0.5)));
  const long = (b: number) =>
    sir(b, 'sweep: {g: {from: 0.1, to: 1, count: 2000}}').replace('end: 50', 'end: 1e8, step: 0.2');
  await replaceText(page, long(0.5));
  await page.click('#tab-sweep');
  await act(page, page.click('#stop'));
  expect(await page.textContent('#problem')).toMatch(/^Stopped/);
  await replaceText(page, long(1));
  await page.waitForSelector('#stop');
  await act(page, replaceText(page, sir(0.75, 'sweep: {g: [0.25, 0.5]}')));
  expect([await page.textContent('#problem'), await page.textContent('#status')]).toEqual([
    '',
    expect.stringMatching(/^Computed.*2 rows/),
  ]);
});

test("the file's own R0 map integrates nothing, however far it is zoomed out", async (context) => {
  const sweep = 'sweep: {b: {from: 0.1, to: 1, count: 64}, g: {from: 0.1, to: 1, count: 64}}';
  const more = `${sweep}\nmeasures: {R0: reproduction_number(), peak: max(I)}\nabout: {b: {range: [0, 1.5]}}`;
  const page = await open(context, linkToText(sir(0.5, more).replace('end: 50', 'end: 1e8, step: 0.2')));
  for (let click = 0; click < 2; click++) await act(page, page.click('#zoom-out'));
  expect([await page.inputValue('#axis-1-from'), await page.inputValue('#axis-1-to')]).toEqual(['0', '1.5']);
  await enter(page, { end: 1 });
  await act(page, page.selectOption('#column', 'peak'));
  await page.mouse.move(...(await spot(page, 0.1, 0.9)));
  expect((await readout(page)).peak).toBe(0.25);
});

test('XPPAUT, SBML and a model with its table can be dropped', async (context) => {
  const page = await open(context, site);
  await drop(page, {
    'sis.ode': "par b=0.6, g=0.2\ninit s=0.9, i=0.1\ns'=-b*s*i+g*i\ni'=b*s*i-g*i\n@ total=200\ndone\n",
  });
  expectClose((await lastRow(page)).i, 2 / 3, 1e-6);
  await act(page, page.click('#tab-r0'));
  expect(await page.textContent('#problem')).toMatch(/which states are infected/);
  await act(page, page.click('#likely-infected'));
  expectClose(await R0(page), 3, 1e-12);
  await act(page, page.click('#convert'));
  await expect.poll(() => typed(page)).toMatch(/^infected:/m);

  await drop(page, { 'outbreak.xml': readFileSync('test/data/outbreak.xml') });
  const { final } = JSON.parse(
    episweep(['simulate', join(process.cwd(), 'test/data/outbreak.xml'), '--end', '100', '--json']).stdout,
  );
  const row = await lastRow(page);
  for (const [name, value] of Object.entries(final[0])) expectClose(row[name], value, 1e-9);

  const inflow =
    'states: {x: 0}\ninputs: {u: {file: data/u.csv, time: day, value: rate}}\nequations: {x: u}\ntime: {end: 10}';
  await drop(page, { 'inflow.yaml': inflow });
  expect(await page.textContent('#fault')).toMatch(/^line 2.*no table "data\/u.csv"/);
  await drop(page, { 'u.csv': 'day,rate\n0,0\n10,4\n' });
  expect(await page.textContent('#remarks')).toBe('u.csv is used for data/u.csv.');
  expectClose((await lastRow(page)).x, 20, 1e-9);
  await drop(page, { 'u.csv': Buffer.from('\ufeffday;rate\r\n0;1\r\n10;1\r\n', 'utf16le'), 'inflow.yaml': inflow });
  expectClose((await lastRow(page)).x, 10, 1e-9);
});

test('the page follows a file, and those that it names, however they are saved', async (context) => {
  const folder = scratchFolder({ 'model.yaml': 'model: parts/base.yaml' });
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  mkdirSync(join(folder, 'parts'));
  write('parts/base.yaml', sir(0.5));
  const { url, close } = await view(join(folder, 'model.yaml'), { set: { g: 0.5 }, backend: 'wasm' });
  context.onTestFinished(close);
  const page = await open(context, url);
  const becomes = (value: number) => expect.poll(() => R0(page), { timeout: 30_000 }).toBe(value);
  expect([await R0(page), await page.textContent('#status')]).toEqual([1, expect.stringMatching(/^From the file/)]);
  expect((await lastRow(page)).t).toBe(50);

  write('parts/base.yaml', sir(1));
  await becomes(2);
  for (const b of [2, 3]) {
    write('next.tmp', `model: parts/base.yaml\nparameters: {b: ${b}}`);
    renameSync(join(folder, 'next.tmp'), join(folder, 'model.yaml'));
    await becomes(2 * b);
  }
  write('model.yaml', '\nmodel: later.yaml');
  await page.waitForSelector('#fault:has-text("line 2")');
  expect(await page.locator('#picture .curve').count()).toBe(2);
  write('later.yaml', sir(4));
  await becomes(8);
  await page.reload();
  await becomes(8);

  await act(page, replaceText(page, sir(5)));
  await act(page, page.reload());
  expect(await R0(page)).toBe(10);
  write('later.yaml', sir(6));
  await becomes(12);
  await page.click('#examples');
  await page.click('.draft');
  await becomes(10);
});

test('sliders keep to a range, and on a phone they are in view with the chart', async (context) => {
  const model = sir(0.5, 'about: {g: {label: Recovery, unit: 1/day, range: [0.1, 0.3]}}')
    .replaceAll('b*S*I', 'b*(1 - efficacy)*S*I')
    .replace('{b:', '{efficacy: 0.8, b:');
  const page = await open(context, linkToText(model), { width: 360, height: 700 });
  const row = page.locator('.slider:has([data-parameter=g])');
  expect([await row.locator('.name').textContent(), await row.locator('.end').allTextContents()]).toEqual([
    'gRecovery (1/day)',
    ['0.1', '0.3'],
  ]);
  await act(page, page.locator('[data-parameter=efficacy]').press('End'));
  expect(await page.inputValue('[data-number=efficacy]')).toBe('1');
  await enter(page, { 'number-efficacy': 0.5, 'number-g': 7 });
  expect(await R0(page)).toBe(1);

  const last = page.locator('[data-parameter=I]');
  await last.scrollIntoViewIfNeeded();
  const [chart, slider] = [await page.locator('#picture svg').boundingBox(), await last.boundingBox()];
  expect([
    chart.y >= 0,
    chart.y + chart.height <= slider.y,
    slider.y + slider.height <= 700,
    slider.width > 250,
  ]).toEqual([true, true, true, true]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
  expect(await page.innerText('body')).not.toMatch(/wasm|SIMD|f64|Device/);
});

test('the same page works in Firefox', async (context) => {
  const executablePath = findProgram('firefox-esr');
  needs(context, 'Firefox', executablePath !== undefined);
  const browser = await launch({
    browser: 'firefox',
    executablePath,
    defaultViewport: { width: 1400, height: 900 },
    timeout: 100_000,
  });
  context.onTestFinished(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(100_000);
  const faults: string[] = [];
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(`${error}`));
  await page.goto(linkToText(sir(0.5)));
  await page.waitForSelector('#r0[data-value="2"]');
  await page.focus('.cm-content');
  await page.keyboard.press('End');
  await page.keyboard.press('ArrowLeft');
  await page.keyboard.press('Backspace');
  await page.waitForSelector('#r0[data-value="2.5"]');
  await page.reload();
  await page.waitForSelector('#r0[data-value="2.5"]');
  await page.waitForSelector('#picture .curve');
  await page.click('#tab-r0');
  await page.waitForFunction(() =>
    document.getElementById('status').textContent.startsWith('Computed in this page, 65,536'),
  );
  await page.hover('#picture .frame');
  const cells = await page.$$eval('#readout tr', (rows) => rows.map(({ dataset }) => Number(dataset.value)));
  expectClose(cells[2], cells[0] / cells[1], 1e-12);
  expect([await page.$eval('#problem', (problem) => problem.textContent), ...faults]).toEqual(['']);
}, 240_000);
