import { InputError } from '../model/errors.ts';
import type { PlotResult } from './plot.ts';
import { type Drawable, type DrawOptions, resultToDraw } from './result-to-draw.ts';

export interface ViewOptions extends DrawOptions {
  /** The default is any that is free. */
  port?: number;
}

export interface Viewer extends Omit<PlotResult, 'content'> {
  url: string;
  /** Stops serving. So does the signal. */
  close(): Promise<void>;
}

/** Serves the viewer on loopback, for a result or for a sweep file that it runs first. It opens no browser. */
export async function view(source: Drawable, options: ViewOptions = {}): Promise<Viewer> {
  const { port = 0, signal } = options;
  if (!(Number.isInteger(port) && port >= 0 && port <= 65535))
    throw new InputError(`the port must be a whole number from 0 to 65535, not ${port}.`);
  const { readForDrawing } = await import('../node/pictures/write-picture.ts');
  const { pageOf } = await import('../node/pictures/html.ts');
  const { DOWNLOAD_PATH, serve } = await import('../node/pictures/serve.ts');
  const { checkView } = await import('../viewer/render.ts');
  checkView(options);
  const result = await resultToDraw(source, options);
  try {
    const { data, summary } = await readForDrawing(result, options, 'page');
    const texts = pageOf(data, { view: options, stem: result.stem, download: DOWNLOAD_PATH });
    const page = Array.from(texts, (text) => Buffer.from(text));
    signal?.throwIfAborted();
    const server = await serve(page, result, port);
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> => {
      closing ??= server.close().then(result.close);
      return closing;
    };
    signal?.addEventListener('abort', close, { once: true });
    return { ...summary, url: server.url, close };
  } catch (error) {
    result.close?.();
    throw error;
  }
}
