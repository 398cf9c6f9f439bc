import { FIRST_PROJECT } from '../load/project.ts';
import { InputError } from '../model/errors.ts';
import type { Served } from '../node/pictures/serve.ts';
import type { PlotResult } from './plot.ts';
import {
  type Drawable,
  type DrawOptions,
  isModelFile,
  overridesIn,
  refuseOthers,
  resultToDraw,
} from './result-to-draw.ts';

export interface ViewOptions extends DrawOptions {
  /** The default is any that is free. */
  port?: number;
}

export interface ServedPage {
  url: string;
  /** Stops serving. So does the signal. */
  close(): Promise<void>;
}

export interface Viewer extends Omit<PlotResult, 'content'>, ServedPage {}

/** A browser keeps each port's drafts apart, so the bare workbench returns to the same one where it can. */
const WORKBENCH_PORT = 7463;

/**
 * Serves the workbench on loopback: for a result, for a sweep file that it runs first and then follows, or with no
 * source for an example. It opens no browser.
 */
export function view(source: Drawable, options?: ViewOptions): Promise<Viewer>;
export function view(source?: undefined, options?: Pick<ViewOptions, 'port' | 'signal'>): Promise<ServedPage>;
export function view(source?: Drawable, options?: ViewOptions): Promise<Viewer | ServedPage>;
export async function view(source?: Drawable, options: ViewOptions = {}): Promise<Viewer | ServedPage> {
  const { port = 0, signal } = options;
  if (!(Number.isInteger(port) && port >= 0 && port <= 65535))
    throw new InputError(`the port must be a whole number from 0 to 65535, not ${port}.`);
  const { readForDrawing } = await import('../node/pictures/write-picture.ts');
  const { workbenchOf } = await import('../node/pictures/html.ts');
  const { followProject, projectOnDisk } = await import('../node/pictures/project-on-disk.ts');
  const { CHANGES_PATH, DOWNLOAD_PATH, serve } = await import('../node/pictures/serve.ts');
  const { checkView } = await import('../viewer/render.ts');

  function untilStopped(server: Served, release?: () => void): ServedPage {
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> => {
      closing ??= server.close().then(release);
      return closing;
    };
    signal?.addEventListener('abort', close, { once: true });
    return { url: server.url, close };
  }

  if (source === undefined) {
    refuseOthers(options, ['port', 'signal', 'onProgress'], 'needs a file');
    const page = Array.from(workbenchOf({ project: FIRST_PROJECT }), (text) => Buffer.from(text));
    signal?.throwIfAborted();
    if (options.port !== undefined) return untilStopped(await serve({ page }, port));
    return untilStopped(await serve({ page }, WORKBENCH_PORT).catch(() => serve({ page }, 0)));
  }
  checkView(options);
  const onDisk = isModelFile(source) ? await projectOnDisk(source, overridesIn(options)) : undefined;
  const result = await resultToDraw(source, options);
  try {
    const { data, summary } = await readForDrawing(result, options, 'page');
    if (onDisk?.fault)
      summary.warnings.push(
        'This file is not followed: it is not a plain file, or it builds on a result or on a very large table.',
      );
    const project = onDisk?.fault ? undefined : onDisk?.project;
    const followed = project?.version === undefined ? undefined : project;
    const settings = { view: options, stem: result.stem, download: DOWNLOAD_PATH };
    const texts = workbenchOf({ project, changes: followed && CHANGES_PATH }, { data, settings });
    const page = Array.from(texts, (text) => Buffer.from(text));
    signal?.throwIfAborted();
    const server = await serve({ page, result, followed }, port);
    const unfollow = onDisk && followed && followProject(source as string, onDisk, server.announce);
    const release = (): void => {
      unfollow?.();
      result.close?.();
    };
    return { ...summary, ...untilStopped(server, release) };
  } catch (error) {
    result.close?.();
    throw error;
  }
}
