import { CHUNK_SECONDS } from '../../backends/cpu-kernel.ts';
import type { Engine } from '../../backends/engine.ts';
import { columnsOf } from '../../backends/kernel.ts';
import { thresholdProgram } from '../../epidemic/kernel/threshold-program.ts';
import type { RowMeasure } from '../../epidemic/row-measures.ts';
import { beforeInterventions } from '../../model/interventions.ts';
import { isSeasonal } from '../../model/period.ts';
import type { Study } from '../../model/study.ts';
import type { Batch } from '../../results/table.ts';
import { inChunks } from '../../run/in-order.ts';
import { periodicReproduction, SEASONAL } from './periodic.ts';
import type { RowMeasures, RowMeasuresJob } from './row-measures-job.ts';

/** R0 and the regime for any rows of one sweep. */
export interface Thresholds {
  /** The most rows that are worth doing at once. */
  chunkRows: number;
  /** A column for each wanted measure. Reasons for nulls go to the engine's warnings. */
  measure(inputs: Batch, rows: number): Promise<Batch>;
}

/** Nominal times of the scalar code for a model of six states, for sharing out work. */
const ROW_SECONDS = { reproduction_number: 4e-6, regime: 1e-4, periodic: 5e-4 };
/** Scalar work shorter than this is over before a kernel is built. */
const WORTH_A_KERNEL = 0.02;

const prepared = new WeakMap<RowMeasuresJob, { engine: Engine; thresholds: Thresholds }>();

/**
 * A kernel settles the usual rows, and the scalar code the rest. Both keep to double precision on the CPU whatever the
 * back end, since single precision would blur R0 = 1. `count` is the rows of the whole sweep, so that shards agree.
 */
export function thresholdsOf(study: Study, job: RowMeasuresJob, count: number, engine: Engine): Thresholds {
  const known = prepared.get(job);
  if (known?.engine === engine) return known.thresholds;
  const thresholds = prepare(study, job, count, engine);
  prepared.set(job, { engine, thresholds });
  return thresholds;
}

function prepare(whole: Study, job: RowMeasuresJob, count: number, engine: Engine): Thresholds {
  const { free, wanted } = job;
  const study = beforeInterventions({ ...whole, warnings: [] }, `${wanted[0]}()`);
  const size = Math.max(1, (study.model.states.length / 6) ** 2);
  const rowSeconds = size * wanted.reduce((sum, which) => sum + ROW_SECONDS[which], 0);
  const fitting = (seconds: number): number => 64 * Math.ceil((2 * CHUNK_SECONDS) / seconds / 64);
  const warn = (warnings: string[]): void =>
    void engine.warnings.push(...warnings.filter((warning) => !engine.warnings.includes(warning)));
  const explain = (which: readonly RowMeasure[], reasons: string[]): void =>
    warn(reasons.map((reason) => `Some rows have no ${which.map((one) => `${one}()`).join(' or ')}: ${reason}`));
  warn(study.warnings);

  if (isSeasonal(study.model)) {
    const periodic = wanted.includes('reproduction_number')
      ? periodicReproduction(study, free, engine, count)
      : undefined;
    if (wanted.includes('regime')) explain(['regime'], [`${SEASONAL}.`]);
    return {
      chunkRows: fitting(ROW_SECONDS.periodic),
      async measure(inputs, rows) {
        const found = await periodic?.(inputs, rows);
        explain(['reproduction_number'], found?.reasons.map((reason) => `${reason}.`) ?? []);
        return wanted.map((which) =>
          found && which !== 'regime' ? found.columns[0] : new Float64Array(rows).fill(Number.NaN),
        );
      },
    };
  }

  const pace = { chunkRows: fitting(rowSeconds), inFlight: 4 * engine.runner.threads };
  const byScalarCode = (inputs: Batch, rows: number): Promise<Batch> =>
    inChunks(inputs, rows, pace, async (some, length) => {
      const { columns, reasons, cautions } = await engine.runner.run<RowMeasures>(
        job,
        { inputs: some, rows: length },
        length * rowSeconds,
      );
      explain(wanted, reasons);
      warn(cautions);
      return columns;
    });
  const program = count * rowSeconds > WORTH_A_KERNEL ? thresholdProgram(study.model, free, wanted) : undefined;
  if (!program) return { chunkRows: pace.chunkRows, measure: byScalarCode };

  const settings = new Map<string, number>();
  const loading = engine.loadExact(() => program, { rows: count, settings });
  return {
    chunkRows: Infinity,
    async measure(inputs, rows) {
      const kernel = await loading;
      const [left, ...reversed] = (
        await inChunks(inputs, rows, kernel.pace(settings), async (some, length) =>
          columnsOf(await kernel.run({ rows: length, inputs: some, settings, outputs: wanted.length + 1 }), length),
        )
      ).toReversed();
      const columns = reversed.reverse();
      const unsettled: number[] = [];
      for (let row = left.indexOf(1); row >= 0; row = left.indexOf(1, row + 1)) unsettled.push(row);
      if (unsettled.length === 0) return columns;
      const again = await byScalarCode(
        inputs.map((column) => Float64Array.from(unsettled, (row) => column[row])),
        unsettled.length,
      );
      for (const [i, column] of columns.entries())
        for (const [k, row] of unsettled.entries()) column[row] = again[i][k];
      return columns;
    },
  };
}
