import { availableParallelism } from 'node:os';
import { planSweep } from '../analyses/sweep/plan.ts';
import { type BackendTiming, timeBackend } from '../analyses/sweep/time-backend.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { baseValues } from '../model/bind.ts';
import { InputError, messageOf, RunError } from '../model/errors.ts';
import type { Study } from '../model/study.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { writeWholeFile } from '../node/files/pending-file.ts';
import { csvText } from '../results/csv.ts';
import { devices } from './devices.ts';
import type { StudyOptions } from './options.ts';

export interface BenchOptions extends StudyOptions, EngineOptions {
  /** About the longest that one timed job may take. The default is 1. */
  seconds?: number;
  /** A `.csv` path for the table of timings. */
  out?: string;
  /** An `.svg` or `.png` path for their chart. */
  plot?: string;
}

export interface BenchResult {
  name: string;
  threads: number;
  timings: (BackendTiming & { software: boolean })[];
  warnings: string[];
}

/** Times each working back end and precision on one model, over growing sizes. `backend` and `precision` narrow that. */
export async function bench(source: Source = 'two-city-sirs', options: BenchOptions = {}): Promise<BenchResult> {
  const { out, plot, seconds = 1, threads = availableParallelism(), backend: asked = 'auto', signal } = options;
  if (!(seconds > 0)) throw new InputError(`the time for one job must be above zero, not ${seconds}.`);
  if (out !== undefined && !/\.csv$/i.test(out)) throw new InputError('the timings go to a .csv file.', { file: out });
  if (plot !== undefined && !/\.(svg|png)$/i.test(plot))
    throw new InputError('the chart goes to an .svg or .png file.', { file: plot });
  const plan = planSweep(await withSomethingSwept(await loadStudy(source, options)));
  const found = (await devices({ signal })).backends.filter(({ backend }) => asked === 'auto' || asked === backend);
  const warnings = found.flatMap(({ backend, reason }) => (reason ? [`${backend} was not timed: ${reason}.`] : []));
  const setups = found.flatMap(({ backend, precisions = [], software = false }) =>
    precisions
      .filter((precision) => precision === (options.precision ?? precision))
      .map((precision) => ({ backend, precision, software })),
  );

  const timings: BenchResult['timings'] = [];
  for (const [done, { software, ...setup }] of setups.entries()) {
    options.onProgress?.({ done, total: setups.length });
    try {
      timings.push({
        ...(await withEngine({ ...setup, threads, signal }, (engine) => timeBackend(plan, engine, seconds))),
        software,
      });
      if (software) warnings.push('The gpu back end ran on a software adapter, so its speed says nothing about a GPU.');
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      warnings.push(`${setup.backend} was not timed: ${messageOf(error)}`);
    }
  }
  if (timings.length === 0) throw new RunError(warnings.join(' '));
  const result = { name: plan.study.name, threads, timings, warnings };
  if (out) writeWholeFile(out, tableOf(result));
  if (plot) await draw(plot, result);
  return result;
}

/** With nothing swept, every row would be the same, and a kernel would compute only one of each vector. */
async function withSomethingSwept(study: Study): Promise<Study> {
  const { model, axes, cases, document } = study;
  const name = model.states[0] ?? [...model.parameters.keys()][0];
  if (axes.length > 0 || cases || name === undefined) return study;
  const value = baseValues(model).get(name) as number;
  return loadStudy(document, {
    sweep: Object.fromEntries([[name, { from: 0.99 * value, to: 1.01 * value, count: 1024 }]]),
  });
}

function tableOf({ timings, threads }: BenchResult): string {
  const rows = timings.flatMap(({ backend, device, precision, start_seconds, sizes }) =>
    sizes.map((size) => ({
      backend,
      device: csvText(device),
      precision,
      threads: backend === 'gpu' ? null : threads,
      start_seconds,
      ...size,
    })),
  );
  return [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))]
    .map((cells) => `${cells.join(',')}\n`)
    .join('');
}

async function draw(path: string, { name, threads, timings }: BenchResult): Promise<void> {
  const [{ speedChart }, { writeChart }] = await Promise.all([
    import('../viewer/charts/speed.ts'),
    import('../node/pictures/write-chart.ts'),
  ]);
  const curves = timings.map(({ backend, precision, software, sizes }) => ({
    label: `${backend} ${precision}${software ? ' (software, not a GPU)' : ''}`,
    rows: sizes.map(({ rows }) => rows),
    rowsPerSecond: sizes.map((size) => size.rows_per_second),
  }));
  const notes = [...new Set(timings.map(({ backend, device }) => `${backend}: ${device}`))];
  await writeChart(path, speedChart(curves, `Speed of each back end. CPU threads: ${threads}`), name, notes);
}
