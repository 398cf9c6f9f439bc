import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, extname, join } from 'node:path';
import type { Table } from 'apache-arrow';
import type { EngineOptions } from '../backends/engine.ts';
import { InputError } from '../model/errors.ts';
import { flag } from '../model/option-names.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { fileSource, isArrowFile } from '../node/results/file-source.ts';
import { type ByteSource, bytesSource } from '../results/byte-source.ts';
import type { ChartName, View } from '../viewer/view.ts';
import type { StudyOptions } from './options.ts';

/** A result, as a path or a table; or a sweep file, which is run first. */
export type Drawable = Source | Table;

/** The options of a run apply only to a sweep file. */
export interface DrawOptions extends View, StudyOptions, EngineOptions {}

export interface ResultToDraw {
  bytes: ByteSource;
  /** Its file's name without the ending. */
  stem: string;
  warnings: string[];
  close(): void;
}

type RunOptions = StudyOptions & EngineOptions & { out: string };
type Producer = (source: Source, options: RunOptions) => Promise<{ warnings: string[] }>;

const run: Producer = async (...given) => (await import('./run.ts')).run(...given);
const simulate: Producer = async (...given) => (await import('./simulate.ts')).simulate(...given);
const basins: Producer = async (...given) => (await import('./basins.ts')).basins(...given);

/** The command whose table each chart needs, where that is not `run`. */
const PRODUCERS = new Map<ChartName | undefined, Producer>([
  ['series', simulate],
  ['phase', simulate],
  ['basins', basins],
  ['fractions', basins],
  ['bifurcation', async (...given) => (await import('./bifurcate.ts')).bifurcate(...given)],
  ['orbit', async (source, options) => (await import('./bifurcate.ts')).bifurcate(source, { ...options, orbit: true })],
  ['tornado', async (...given) => (await import('./sensitivity.ts')).sensitivity(...given)],
]);

const RUN_KEYS = [
  'set',
  'sweep',
  'sample',
  'measures',
  'end',
  'step',
  'tolerance',
  'method',
  'backend',
  'precision',
] as const;
const MOST_TRACED_CASES = 8;

export async function resultToDraw(source: Drawable, options: DrawOptions): Promise<ResultToDraw> {
  const stem = typeof source === 'string' ? basename(source, extname(source)) : 'result';
  if (typeof source === 'string' && /\.(csv|tsv|parquet)$/i.test(source))
    throw new InputError(`only an Arrow result can be drawn. Run the sweep again with ${flag('out')} x.arrow.`, {
      file: source,
    });
  const isTable = typeof source === 'object' && source !== null && 'schema' in source;
  if (
    isTable ||
    (typeof source === 'string' && (/\.(arrow|feather|ipc)$/i.test(source) || (await isArrowFile(source))))
  ) {
    const stray = RUN_KEYS.find((key) => options[key] !== undefined);
    const hint = `To change the run, give it to "episweep run" with ${flag('plot')}.`;
    if (stray)
      throw new InputError(
        `"${stray}" does not apply to a finished result. ${hint}`,
        isTable ? undefined : { file: source },
      );
    if (isTable)
      return {
        bytes: bytesSource((await import('apache-arrow')).tableToIPC(source, 'file')),
        stem,
        warnings: [],
        close() {},
      };
    const bytes = fileSource(source);
    return { bytes, stem, warnings: [], close: bytes.close };
  }

  const folder = mkdtempSync(join(tmpdir(), 'episweep-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  try {
    const { signal, onProgress, threads } = options;
    const out = join(folder, 'result.arrow');
    const given = {
      ...Object.fromEntries(RUN_KEYS.map((key) => [key, options[key]])),
      signal,
      onProgress,
      threads,
      out,
    };
    const produce = PRODUCERS.get(options.chart) ?? (options.chart ? run : await usualProducer(source, given));
    const { warnings } = await produce(source, given);
    const bytes = fileSource(out);
    const close = (): void => {
      bytes.close();
      remove();
    };
    return { bytes, stem, warnings, close };
  } catch (error) {
    remove();
    throw error;
  }
}

/** One run, or a few cases with nothing to measure, is best seen against time. */
async function usualProducer(source: Source, options: RunOptions): Promise<Producer> {
  const { time, axes, cases, measures } = await loadStudy(source, options);
  const isFew = cases ? cases.count <= MOST_TRACED_CASES && measures.length === 0 : true;
  return time && axes.length === 0 && isFew ? simulate : run;
}

export function viewIn(options: DrawOptions): View {
  const { chart, column, x, y, at, contours, title } = options;
  const { xRange, yRange, colorRange, xScale, yScale, colorScale, xLabel, yLabel, colorLabel } = options;
  return {
    chart,
    column,
    x,
    y,
    at,
    contours,
    title,
    xRange,
    yRange,
    colorRange,
    xScale,
    yScale,
    colorScale,
    xLabel,
    yLabel,
    colorLabel,
  };
}
