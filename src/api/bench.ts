import type { EngineOptions } from '../backends/engine.ts';
import { InputError } from '../model/errors.ts';
import { type BenchResult, benchmark, drawTimings, timingsCsv } from '../node/engine/benchmark.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { writeWholeFile } from '../node/files/pending-file.ts';
import type { StudyOptions } from './options.ts';

export interface BenchOptions extends StudyOptions, EngineOptions {
  /** About the longest that one timed job may take. The default is 1. */
  seconds?: number;
  /** A `.csv` path for the table of timings. */
  out?: string;
  /** An `.svg` or `.png` path for their chart. */
  plot?: string;
}

export type { BenchResult };

/** Times each working back end and precision on one model, over growing sizes. `backend` and `precision` narrow that. */
export async function bench(source: Source = 'two-city-sirs', options: BenchOptions = {}): Promise<BenchResult> {
  const { out, plot, seconds = 1 } = options;
  if (!(seconds > 0)) throw new InputError(`the time for one job must be above zero, not ${seconds}.`);
  if (out !== undefined && !/\.csv$/i.test(out)) throw new InputError('the timings go to a .csv file.', { file: out });
  if (plot !== undefined && !/\.(svg|png|pdf)$/i.test(plot))
    throw new InputError('the chart goes to an .svg, .png or .pdf file.', { file: plot });
  const result = await benchmark(await loadStudy(source, options), seconds, options);
  if (out) writeWholeFile(out, timingsCsv(result));
  if (plot) await drawTimings(plot, result);
  return result;
}
