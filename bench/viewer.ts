import { spawnSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { plot } from '../src/api/plot.ts';
import { run } from '../src/api/run.ts';
import { site } from '../src/api/site.ts';
import { view } from '../src/api/view.ts';
import { against, BIN, median, printTable, scratchFolder, secondsOf } from './measure.ts';

const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

const megabytes = (path: string): string => `${(statSync(path).size / 1e6).toFixed(0)} MB`;

const MOVES = 7;

/** How soon the page answers, how soon a large map is on the screen, and that a huge one is drawn in flat memory. */
export const benchViewer = (): Promise<void> => inChromium(answering, millionCells, hugeResults);
export const benchWorkbench = (): Promise<void> => inChromium(answering);

async function inChromium(...parts: ((browser: Browser, folder: string) => Promise<void>)[]): Promise<void> {
  const executablePath = spawnSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).stdout?.trim();
  if (!executablePath) return console.log('\nThe viewer benchmark needs chromium.');
  const browser = await chromium.launch({ executablePath });
  try {
    const folder = scratchFolder();
    for (const part of parts) await part(browser, folder);
  } finally {
    await browser.close();
  }
}

const settled = (page: Page): Promise<unknown> =>
  page.waitForFunction(() => document.querySelector('#picture svg') && !document.querySelector('[aria-busy=true]'));

/** Milliseconds from a key going down to the end of the frame that shows another picture. */
async function untilNewPicture(page: Page, key: string): Promise<number> {
  await settled(page);
  const watch = await page.evaluateHandle(() => ({
    elapsed: new Promise<number>((resolve) => {
      const onKey = ({ timeStamp }: Event): void => {
        const observer = new MutationObserver(() => {
          observer.disconnect();
          setTimeout(() => resolve(performance.now() - timeStamp));
        });
        observer.observe(document.getElementById('picture') as Element, { childList: true });
      };
      addEventListener('keydown', onKey, { once: true, capture: true });
    }),
  }));
  await page.keyboard.press(key);
  return watch.evaluate(({ elapsed }) => elapsed);
}

async function answering(browser: Browser, folder: string): Promise<void> {
  const { path } = await site(folder, 'two-city-sirs');
  const lines: string[][] = [];
  for (const analysis of ['series', 'r0', 'regime', 'bifurcation', 'basins']) {
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
    page.setDefaultTimeout(120_000);
    await page.goto(`${pathToFileURL(path).href}#analysis=${analysis}`);
    const timeOf = async (keyFor: (move: number) => string): Promise<number> => {
      const times = [];
      for (let move = 0; move < MOVES; move++) times.push(await untilNewPicture(page, keyFor(move)));
      return median(times);
    };
    await page.focus('[data-parameter=b]');
    lines.push(against(`${analysis}, a slider`, await timeOf(() => 'ArrowRight'), 'at most', 100, ' ms'));
    await page.click('.cm-line:has-text("alpha2: 0.001")');
    for (const key of ['End', ...Array.from(' # loss of immunity', () => 'ArrowLeft')]) await page.keyboard.press(key);
    lines.push(against(`${analysis}, an edit`, await timeOf((move) => `${move + 1}`), 'at most', 300, ' ms'));
    await page.close();
  }
  printTable(`The first new picture of two-city-sirs in the workbench (median of ${MOVES})`, lines);
}

/** Seconds from the start of loading to the frame after the map is put in, and to the controls working. */
async function load(browser: Browser, url: string): Promise<{ drawn: number; ready: number; note: string }> {
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  await page.addInitScript(() => {
    for (const [name, selector] of Object.entries({ drawn: '#picture canvas', ready: '#reset' })) {
      const observer = new MutationObserver(() => {
        if (!document.querySelector(selector)) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => performance.mark(name)));
      });
      observer.observe(document, { childList: true, subtree: true });
    }
  });
  await page.goto(url);
  await page.waitForFunction(() => performance.getEntriesByType('mark').length === 2);
  const [drawn, ready] = await page.evaluate(() =>
    ['drawn', 'ready'].map((name) => performance.getEntriesByName(name)[0].startTime / 1000),
  );
  await page.mouse.move(650, 300);
  await page.waitForSelector('#readout tr');
  const note = (await page.locator('#picture .note').allTextContents()).join(' ');
  await page.close();
  return { drawn, ready, note };
}

async function millionCells(browser: Browser, folder: string): Promise<void> {
  const [table, out] = [join(folder, 'million.arrow'), join(folder, 'million.html')];
  const sweep = { beta: { from: 0.05, to: 0.6, count: 1024 }, gamma: { from: 0, to: 1, count: 1024 } };
  await run('two-city-map', { sweep, out: table });
  const writing = await secondsOf(() => plot(table, { out }));
  const loads = [];
  for (let i = 0; i < 5; i++) loads.push(await load(browser, pathToFileURL(out).href));
  printTable('A 1024 x 1024 map of two-city-map as an offline page, in headless Chromium (median of 5)', [
    against('first drawn', median(loads.map(({ drawn }) => drawn)), 'at most', 1, ' s'),
    ['every column and control ready', `${median(loads.map(({ ready }) => ready)).toFixed(2)} s`],
    ['writing the page', `${writing.toFixed(2)} s`, `${megabytes(out)}, from ${megabytes(table)} of Arrow`],
  ]);
}

async function hugeResults(browser: Browser, folder: string): Promise<void> {
  const table = join(folder, 'huge.arrow');
  const lines = [['rows', 'file', 'plot to PNG', 'peak memory', 'plot to HTML', 'peak memory']];
  const peaks: number[][] = [];
  let opened: string[][] = [];
  for (const millions of [2, 10, 20]) {
    const sweep = { beta: { from: 0.005, to: 0.03, count: 2000 }, r: { from: 0, to: 4, count: 500 * millions } };
    await run('saturated-treatment', { sweep, end: 0.5, out: table });
    const costs = ['png', 'html'].map((ending) => costOf(table, join(folder, `huge.${ending}`)));
    peaks.push(costs.map(({ peak }) => peak));
    lines.push([
      `${millions} million`,
      megabytes(table),
      ...costs.flatMap(({ seconds, peak }) => [`${seconds.toFixed(1)} s`, `${peak.toFixed(0)} MB`]),
    ]);
    if (millions === 10) opened = await openInTab(browser, table);
    rmSync(table);
  }
  printTable('Ten million rows, through view', opened);
  printTable('Drawing larger and larger results', lines);
  printTable(
    'Peak memory at 20 million rows against 2 million',
    ['PNG', 'HTML'].map((format, i) => against(format, peaks[2][i] / peaks[0][i], 'at most', 1.5, 'x')),
  );
}

function costOf(table: string, out: string): { seconds: number; peak: number } {
  const started = performance.now();
  const { stderr, status } = spawnSync(process.execPath, ['--import', REPORT_MEMORY, BIN, 'plot', table, '-o', out], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  return { seconds: (performance.now() - started) / 1000, peak: Number(/peak (\d+)/.exec(stderr)?.[1]) / 1024 };
}

async function openInTab(browser: Browser, table: string): Promise<string[][]> {
  const started = performance.now();
  const { url, close } = await view(table);
  try {
    const serving = (performance.now() - started) / 1000;
    const { drawn, note } = await load(browser, url);
    return [
      ['reading, until it is served', `${serving.toFixed(2)} s`],
      ['then first drawn, and a cell read out', `${drawn.toFixed(2)} s`],
      ['the map says', note],
    ];
  } finally {
    await close();
  }
}
