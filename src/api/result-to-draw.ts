import { basename, extname } from 'node:path';
import type { Table } from 'apache-arrow';
import type { EngineOptions } from '../backends/engine.ts';
import type { Overrides } from '../model/document/overrides.ts';
import { InputError, type Place } from '../model/errors.ts';
import { flag } from '../model/option-names.ts';
import type { Study } from '../model/study.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { isArrowFile } from '../node/files/read-bytes.ts';
import { type ResultToDraw, temporaryResult } from '../node/pictures/result-to-draw.ts';
import { fileSource } from '../node/results/file-source.ts';
import { bytesSource } from '../results/byte-source.ts';
import type { Purpose } from '../viewer/data/digest.ts';
import { forSeries, mapColumn, usualCommand } from '../viewer/data/what-to-run.ts';
import { withoutTrajectories } from '../viewer/data/without-trajectories.ts';
import type { ChartName, View } from '../viewer/view.ts';
import type { StudyOptions } from './options.ts';

/** A result, as a path or a table; or a sweep file, which is run first. */
export type Drawable = Source | Table;

/** The options of a run apply only to a sweep file. */
export interface DrawOptions extends View, StudyOptions, EngineOptions {}

type RunOptions = StudyOptions & EngineOptions & { out?: string };
type Producer = (source: Source, options: RunOptions) => Promise<{ warnings: string[] }>;

const run: Producer = async (...given) => (await import('./run.ts')).run(...given);
const simulate: Producer = async (...given) => (await import('./simulate.ts')).simulate(...given);
const basins: Producer = async (...given) => (await import('./basins.ts')).basins(...given);
const fit: Producer = async (source, options) =>
  (await import('./fit.ts')).fit(source, { ...options, posterior: 2000 });

/** The command whose table each chart needs, where that is not `run`. */
const PRODUCERS = new Map<ChartName | undefined, Producer>([
  ['series', simulate],
  ['phase', simulate],
  ['fit', fit],
  ['pairs', fit],
  ['profiles', async (...given) => (await import('./fit.ts')).fit(...given)],
  ['basins', basins],
  ['fractions', basins],
  ['bifurcation', async (...given) => (await import('./bifurcate.ts')).bifurcate(...given)],
  ['orbit', async (source, options) => (await import('./bifurcate.ts')).bifurcate(source, { ...options, orbit: true })],
  ['tornado', async (...given) => (await import('./sensitivity.ts')).sensitivity(...given)],
]);

const TIME_KEYS = ['discard', 'end', 'step', 'tolerance', 'method'] as const;
export const OVERRIDE_KEYS = ['set', 'infected', 'sweep', 'sample', 'outputs', 'measures', ...TIME_KEYS] as const;
const RUN_KEYS = [...OVERRIDE_KEYS, 'backend', 'precision'] as const;

const runOptions = (options: DrawOptions): RunOptions => Object.fromEntries(RUN_KEYS.map((key) => [key, options[key]]));
const isTable = (source: Drawable): source is Table =>
  typeof source === 'object' && source !== null && 'schema' in source;
const isResultFile = (file: string): boolean => /\.(arrow|feather|ipc)$/i.test(file) || isArrowFile(file);
export const isModelFile = (source: Drawable): source is string => typeof source === 'string' && !isResultFile(source);

/** The options that change the sweep file. Undefined if there are none. */
export function overridesIn(options: Overrides): Overrides | undefined {
  const given = OVERRIDE_KEYS.filter((key) => options[key] !== undefined);
  return given.length > 0 ? Object.fromEntries(given.map((key) => [key, options[key]])) : undefined;
}

/** For options that would otherwise be ignored. The command always gives `contours`. */
export function refuseOthers(options: object, allowed: readonly string[], why: string): void {
  const isStray = ([key, value]: [string, unknown]): boolean =>
    value !== undefined && !allowed.includes(key) && !(key === 'contours' && value);
  const [stray] = Object.entries(options).find(isStray) ?? [];
  if (stray) throw new InputError(`"${stray}" ${why}.`);
}

/** The model of a sweep file, without running it. Undefined for a result. */
export async function studyToDraw(source: Drawable, options: DrawOptions): Promise<Study | undefined> {
  if (isTable(source) || (typeof source === 'string' && isResultFile(source))) return undefined;
  return loadStudy(source, runOptions(options));
}

export async function resultToDraw(
  source: Drawable,
  options: DrawOptions,
  purpose: Purpose = 'page',
): Promise<ResultToDraw> {
  const file = typeof source === 'string' ? source : undefined;
  const stem = file === undefined ? 'result' : basename(file, extname(file));
  if (file && /\.(csv|tsv|parquet)$/i.test(file)) {
    const fix = `Run the sweep again with ${flag('out')} x.arrow.`;
    throw new InputError(`only an Arrow result can be drawn. ${fix}`, { file });
  }
  if (isTable(source)) {
    refuseRunOptions(options);
    return { ...bytesSource((await import('apache-arrow')).tableToIPC(source, 'file')), stem };
  }
  if (file && isResultFile(file)) {
    refuseRunOptions(options, { file });
    return { ...fileSource(file), stem };
  }
  const { chart, signal, onProgress, threads } = options;
  const given: RunOptions = { ...runOptions(options), signal, onProgress, threads };
  const produce =
    PRODUCERS.get(chart) ??
    (chart && chart !== 'flow' ? run : { run, simulate, fit }[usualCommand(await loadStudy(source, given), options)]);
  const whole = produce === run && purpose === 'picture' && (await loadStudy(source, given));
  const lean = whole && withoutTrajectories(whole, mapColumn(whole, options));
  if (lean)
    return temporaryResult(stem, async (out) =>
      (await import('../node/pictures/run-for-map.ts')).runForMap(lean, given, out),
    );
  const added = produce === simulate ? forSeries(await loadStudy(source, given), options) : {};
  return temporaryResult(stem, (out) => produce(source, { ...given, ...added, out }));
}

function refuseRunOptions(options: DrawOptions, place?: Place): void {
  const stray = RUN_KEYS.find((key) => options[key] !== undefined);
  const hint = `To change the run, give it to "episweep run" with ${flag('plot')}.`;
  if (stray) throw new InputError(`"${stray}" does not apply to a finished result. ${hint}`, place);
}
