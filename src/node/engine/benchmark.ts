import { availableParallelism } from 'node:os';
import { planSweep } from '../../analyses/sweep/plan.ts';
import { type BackendTiming, timeBackend } from '../../analyses/sweep/time-backend.ts';
import type { EngineOptions } from '../../backends/engine.ts';
import { baseValues } from '../../model/bind.ts';
import { messageOf, RunError } from '../../model/errors.ts';
import type { Study } from '../../model/study.ts';
import { csvText } from '../../results/csv.ts';
import type { Control } from '../../run/control.ts';
import { loadStudy } from '../files/load-study.ts';
import { probeBackends } from './devices.ts';
import { rememberSpeeds } from './gpu-choice.ts';
import { withEngine } from './node-engine.ts';

export interface BenchResult {
  name: string;
  threads: number;
  timings: (BackendTiming & { software: boolean })[];
  warnings: string[];
}

/** Times each working back end and precision that `options` allow. `seconds` is about the longest that one job takes. */
export async function benchmark(study: Study, seconds: number, options: EngineOptions & Control): Promise<BenchResult> {
  const { threads = availableParallelism(), backend: asked = 'auto', signal, gpu } = options;
  const plan = planSweep(await withSomethingSwept(study));
  const found = (await probeBackends(options)).filter(({ backend }) => asked === 'auto' || asked === backend);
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
      const timing = await withEngine({ ...setup, threads, signal, gpu }, (engine) =>
        timeBackend(plan, engine, seconds),
      );
      timings.push({ ...timing, software });
      if (software) warnings.push('The gpu back end ran on a software adapter, so its speed says nothing about a GPU.');
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      warnings.push(`${setup.backend} was not timed: ${messageOf(error)}`);
    }
  }
  if (timings.length === 0) throw new RunError(warnings.join(' '));
  rememberSpeeds(
    timings.filter(({ software }) => !software),
    threads,
    gpu,
  );
  return { name: plan.study.name, threads, timings, warnings };
}

/** With nothing swept, every row would be the same, and a kernel would compute only one of each vector. */
async function withSomethingSwept(study: Study): Promise<Study> {
  const { model, axes, cases, document } = study;
  const name = model.states[0] ?? [...model.parameters.keys()][0];
  if (axes.length > 0 || cases || name === undefined) return study;
  const value = baseValues(model).get(name) as number;
  return loadStudy(document, { sweep: { [name]: { from: 0.99 * value, to: 1.01 * value, count: 1024 } } });
}

export function timingsCsv({ timings, threads }: BenchResult): string {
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
  const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))];
  return lines.map((cells) => `${cells.join(',')}\n`).join('');
}

export async function drawTimings(path: string, { name, threads, timings }: BenchResult): Promise<void> {
  const { speedChart } = await import('../../viewer/charts/speed.ts');
  const { writeChart } = await import('../pictures/write-chart.ts');
  const curves = timings.map(({ backend, precision, software, sizes }) => ({
    label: `${backend} ${precision}${software ? ' (software, not a GPU)' : ''}`,
    rows: sizes.map(({ rows }) => rows),
    rowsPerSecond: sizes.map((size) => size.rows_per_second),
  }));
  const notes = [...new Set(timings.map(({ backend, device }) => `${backend}: ${device}`))];
  await writeChart(path, speedChart(curves, `Speed of each back end. CPU threads: ${threads}`), name, notes);
}
