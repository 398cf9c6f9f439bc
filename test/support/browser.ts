import { join } from 'node:path';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, expect, type TestContext } from 'vitest';
import { findProgram, needs } from './needs.ts';
import { scratchFolder } from './scratch.ts';

/** Real WebGPU shaders, on Chromium's software adapter. */
const SOFTWARE_GPU = ['--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader', '--enable-unsafe-swiftshader'];

/** Gives a function that opens a page. The test fails if that page logs an error or asks any network for anything. */
export function useBrowser() {
  let browser: Promise<Browser> | undefined;
  afterAll(async () => (await browser)?.close());
  return async (context: TestContext, url: string, viewport = { width: 1400, height: 900 }) => {
    const executablePath = findProgram('chromium');
    needs(context, 'Chromium', executablePath !== undefined);
    browser ??= chromium.launch({ executablePath, args: SOFTWARE_GPU });
    const page = await (await browser).newPage({ viewport, offline: url.startsWith('file:') });
    page.setDefaultTimeout(100_000);
    const faults: string[] = [];
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(`${error}`));
    page.on(
      'request',
      (request) =>
        /^http/.test(request.url()) && !request.url().startsWith(url.split('#')[0]) && faults.push(request.url()),
    );
    context.onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    await settled(page);
    return page;
  };
}

/** Waits until nothing is being computed or drawn. */
export async function settled(page: Page) {
  await page.waitForSelector('#reset', { state: 'attached' });
  await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
}

/** The place on the screen that lies at fractions of the first panel, from its bottom left. */
export async function spot(page: Page, x: number, y: number): Promise<[number, number]> {
  const box = await page.locator('#picture .frame').first().boundingBox();
  return [box.x + x * box.width, box.y + (1 - y) * box.height];
}

export async function readout(page: Page) {
  const cells = await page.$$eval('#readout:not([hidden]) tr', (rows) =>
    rows.map(({ dataset }) => [dataset.name ?? dataset.scenario, dataset.value]),
  );
  return Object.fromEntries(cells.map(([name, value]) => [name, Number.isNaN(Number(value)) ? value : Number(value)]));
}

export async function saved(page: Page, ending: string) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(`#save-${ending}`)]);
  const file = join(scratchFolder(), download.suggestedFilename());
  await download.saveAs(file);
  return file;
}

export async function drop(page: Page, files: Record<string, string | Uint8Array>) {
  await page.evaluate(
    (encoded) => {
      const dataTransfer = new DataTransfer();
      for (const [name, base64] of encoded)
        dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    },
    Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString('base64')]),
  );
  await settled(page);
}
