import { variablesOf } from '../../../kernels/expression/traverse.ts';
import type { Engine } from '../../backends/engine.ts';
import { InputError } from '../../model/errors.ts';
import { grouped } from '../../model/limits.ts';
import { REGIME } from '../../model/read-measures.ts';
import type { Study } from '../../model/study.ts';
import type { Computation } from '../../results/metadata.ts';
import { computationOf } from '../../results/metadata.ts';
import type { TableWriter } from '../../results/writer.ts';
import type { Progress } from '../../run/control.ts';
import { pausing } from '../../run/control.ts';
import { planSweep } from '../sweep/plan.ts';
import { runSweep } from '../sweep/run-sweep.ts';
import { cancelledSize } from './cancelled-size.ts';
import { cautionsFor } from './cautions.ts';
import { type Design, designOf } from './design.ts';
import { analyserFor, indicesOf, type MeasureAnalysis } from './indices.ts';

export interface SensitivityOutcome {
  /** Absent if no measure is a number, so that nothing was run. */
  computation?: Computation;
  sample: { count: number; seed: number };
  rows: number;
  /** Rows whose status is not `ok`. */
  failed: number;
  /** By measure, in the order of the study. */
  analyses: Map<string, MeasureAnalysis>;
}

/** Each measure's value in each row is held in memory. */
const MOST_VALUES = 2 ** 27;

/** Every index of every measure of a study that has ranges and measures. Warnings go to the engine. */
export async function runSensitivity(
  study: Study,
  engine: Engine,
  onProgress?: (progress: Progress) => void,
): Promise<SensitivityOutcome> {
  const { axes } = study;
  const sample = { count: study.sample?.count ?? defaultCount(axes.length), seed: study.sample?.seed ?? 1 };
  const design = designOf(axes, sample.count, sample.seed);
  checkSize(study, design);
  const ofText: MeasureAnalysis = {
    summary: { min: null, max: null, set_aside: 0 },
    indices: axes.map(() => indicesOf({}, 'the measure is a label, not a number')),
  };
  const analyses = new Map(study.measures.map(({ name }) => [name, ofText]));
  const measures = study.measures.filter(({ value }) => value !== REGIME);
  if (measures.length === 0) return { sample, rows: 0, failed: 0, analyses };

  // R0 needs no trajectory, and must not be lost where one diverges.
  const time = study.reductions.length > 0 ? study.time : undefined;
  const outputs = measures.map(() => new Float64Array(design.rows.count));
  const swept = await runSweep(planSweep({ ...study, measures, time }, design.rows), engine, {
    openWriter: async () => measureCollector(outputs),
    canStartOver: true,
    onProgress,
  });
  const { precision, accuracy, rows, columns } = swept;
  const analyse = analyserFor(design, precision);
  const pause = pausing(engine.options.signal);
  const context = { parameters: axes.map(({ column }) => column), rows, error: accuracy.error };
  for (const [i, { name, value }] of measures.entries()) {
    const analysis = analyse(outputs[i], cancelledSize(study, value));
    analyses.set(name, analysis);
    const isIntegrated = study.reductions.some((reduction) => variablesOf([value]).has(reduction.name));
    engine.warnings.push(...cautionsFor(name, analysis, isIntegrated ? context : { ...context, error: 0 }));
    await pause();
  }
  const failed = rows - (columns[columns.length - 1].counts?.ok ?? 0);
  return { computation: computationOf(swept), sample, rows, failed, analyses };
}

/** A power of two that keeps the sweep near a quarter of a million rows. */
function defaultCount(axes: number): number {
  return 2 ** Math.max(10, Math.min(14, Math.floor(18 - Math.log2(axes + 3))));
}

function checkSize({ axes, measures, place }: Study, { rows, hypercube }: Design): void {
  const fewest = axes.length + 3;
  if (hypercube.count < fewest) {
    throw new InputError(
      `a sample of ${hypercube.count} is too small: PRCC needs at least ${fewest} points here.`,
      place,
    );
  }
  if (rows.count * (measures.length + 1) > MOST_VALUES) {
    const size = `a sample of ${grouped(hypercube.count)} needs ${grouped(rows.count)} rows`;
    throw new InputError(`${size}, too many to hold in memory. Take a smaller one, or fewer measures.`, place);
  }
}

/** Keeps only the measures, which come just before the status. */
function measureCollector(outputs: readonly Float64Array[]): TableWriter {
  let start = 0;
  return {
    async write(batch) {
      for (const [i, column] of batch.slice(-1 - outputs.length, -1).entries()) outputs[i].set(column, start);
      start += batch[0].length;
    },
    finish: async () => undefined,
    abandon: async () => {},
  };
}
