import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, expect, type TestContext } from 'vitest';
import { findProgram, needs } from './needs.ts';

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
      (request) => /^http/.test(request.url()) && !request.url().startsWith(url) && faults.push(request.url()),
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
  await page.waitForSelector('#reset');
  await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
}
