import { basename, extname } from 'node:path';
import type { Table } from 'apache-arrow';
import type { EngineOptions } from '../backends/engine.ts';
import { InputError, type Place } from '../model/errors.ts';
import { flag } from '../model/option-names.ts';
import type { Study } from '../model/study.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { isArrowFile } from '../node/files/read-bytes.ts';
import { type ResultToDraw, temporaryResult } from '../node/pictures/result-to-draw.ts';
import { fileSource } from '../node/results/file-source.ts';
import { bytesSource } from '../results/byte-source.ts';
import { isOfTime, outputsAsked } from '../viewer/data/asked-outputs.ts';
import type { Purpose } from '../viewer/data/digest.ts';
import { FEW_VALUES, rankedMeasures } from '../viewer/data/roles.ts';
import { withoutTrajectories } from '../viewer/data/without-trajectories.ts';
import type { ChartName, View } from '../viewer/view.ts';
import { namesAsked } from '../viewer/view.ts';
import type { StudyOptions } from './options.ts';
import { USUAL_QUANTILES } from './options.ts';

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

const SOLVER_KEYS = ['end', 'step', 'tolerance', 'method', 'backend', 'precision'] as const;
const RUN_KEYS = ['set', 'infected', 'sweep', 'sample', 'outputs', 'measures', 'discard', ...SOLVER_KEYS] as const;
const MOST_TRACED_CASES = 8;
const MOST_RUNS_OF_A_CASE = 256;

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
  if (typeof source === 'object' && source !== null && 'schema' in source) {
    refuseRunOptions(options);
    return { ...bytesSource((await import('apache-arrow')).tableToIPC(source, 'file')), stem };
  }
  if (file && (/\.(arrow|feather|ipc)$/i.test(file) || isArrowFile(file))) {
    refuseRunOptions(options, { file });
    return { ...fileSource(file), stem };
  }
  const { chart, signal, onProgress, threads } = options;
  const given: RunOptions = {
    ...Object.fromEntries(RUN_KEYS.map((key) => [key, options[key]])),
    signal,
    onProgress,
    threads,
  };
  const produce = PRODUCERS.get(chart) ?? (chart ? run : usualProducer(await loadStudy(source, given), options));
  const lean = produce === run && purpose === 'picture' && forMap(await loadStudy(source, given), options);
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

/** One run is best seen against time. So are a few cases, or a sample with outputs, that measure nothing. Bare ranges with data are for a fit. */
function usualProducer(study: Study, view: View): Producer {
  const { time, axes, cases, sample, outputs, measures } = study;
  if (!time) return run;
  if (namesAsked(view).some((name) => isOfTime(study, name))) return simulate;
  if (study.data.length > 0 && !sample && !cases && axes.some(({ count }) => count === undefined)) return fit;
  const isFew = cases ? cases.count <= MOST_TRACED_CASES && measures.length === 0 : true;
  const isBand = sample !== undefined && outputs.length > 0 && measures.length === 0;
  return isFew && (axes.length === 0 || isBand) ? simulate : run;
}

/** The study without its integration, if the view is a map that needs none. */
function forMap(study: Study, { chart, column = rankedMeasures(study.measures)[0] }: View): Study | undefined {
  const isMap = chart ? chart === 'map' : study.axes.filter(({ count = 0 }) => count > FEW_VALUES).length > 1;
  return isMap && !study.sample ? withoutTrajectories(study, column) : undefined;
}

/** The outputs that the view names, and quantiles in place of the runs of the file's own sample. */
function forSeries(study: Study, options: DrawOptions): RunOptions & { quantiles?: number[] } {
  const asked = outputsAsked(study, options).map((name) => [name, name]);
  const outputs = asked.length > 0 ? { ...options.outputs, ...Object.fromEntries(asked) } : options.outputs;
  if (!study.sample || options.sample || options.chart === 'phase') return { outputs };
  // Quantiles would pool the cases, and each needs a band of its own.
  if (study.cases && study.cases.count <= MOST_TRACED_CASES)
    return { outputs, sample: { ...study.sample, count: Math.min(study.sample.count, MOST_RUNS_OF_A_CASE) } };
  return { outputs, quantiles: USUAL_QUANTILES };
}
