import type { Table } from 'apache-arrow';
import { stepsToCover } from '../../kernels/integrators/span.ts';
import { sweepSettings } from '../../kernels/programs/sweep.ts';
import type { Engine } from '../backends/engine.ts';
import type { Kernel } from '../backends/kernel.ts';
import { type Accuracy, type Computation, describeStudy, type ResultMetadata } from '../results/metadata.ts';
import type { Batch, Column } from '../results/table.ts';
import type { TableWriter } from '../results/writer.ts';
import { checkAccuracy } from './accuracy/check.ts';
import { chooseStep } from './accuracy/choose-step.ts';
import { computeRows, kernelInputs, paceOf } from './compute-rows.ts';
import { inOrder, type RowRange } from './in-order.ts';
import type { Plan } from './plan.ts';
import { type ColumnSummary, Tally } from './tally.ts';
import { accuracyWarnings, valueWarnings } from './warnings.ts';

/** `done` starts again from zero if the job is run again. */
export interface Progress {
  done: number;
  total: number;
}

export interface SweepTarget {
  /** The default is every row. */
  range?: RowRange;
  openWriter(columns: Column[], metadata: ResultMetadata): Promise<TableWriter>;
  /** False where rows cannot be taken back once written, as on standard output. */
  canStartOver: boolean;
  onProgress?(progress: Progress): void;
}

export interface SweepOutcome extends Computation {
  rows: number;
  /** The time from the first row to the last, without compiling or checking. */
  compute_seconds: number;
  columns: ColumnSummary[];
  table?: Table;
}

const MOST_ATTEMPTS = 4;

/** Runs a sweep into a writer and checks it. If a choice that was left to episweep fails the check, it starts over. */
export async function runSweep(plan: Plan, engine: Engine, target: SweepTarget): Promise<SweepOutcome> {
  const { range = { start: 0, end: plan.rows.count } } = target;
  const rows = range.end - range.start;
  const isAuto = (engine.options.backend ?? 'auto') === 'auto';
  let step = await chooseStep(plan, engine);
  // Rows that cannot be taken back are not risked on single precision unless the user asked for it.
  let isExact = isAuto && !target.canStartOver && engine.options.precision !== 'f32';

  for (let attempt = 1; ; attempt++) {
    const workload = { rows, settings: sweepSettings(plan.problem, step) };
    const kernel = await (isExact ? engine.loadExact(plan.program, workload) : engine.load(plan.program, workload));
    const describe = (): Omit<Computation, 'accuracy'> => ({
      backend: kernel.backend,
      device: kernel.device,
      precision: kernel.precision,
      step: stepTaken(plan, step),
    });
    const metadata = describeStudy('sweep', plan.study);
    const writer = await target.openWriter([...plan.rows.columns, ...plan.outputs], { ...metadata, ...describe() });
    try {
      const started = performance.now();
      const tally = await stream(plan, engine, kernel, step, range, writer, target.onProgress);
      const seconds = (performance.now() - started) / 1000;
      const accuracy = await checkAccuracy(plan, engine, tally.witnesses(), step, kernel.precision);
      const mayRetry = !accuracy.ok && target.canStartOver && attempt < MOST_ATTEMPTS;
      const needsDouble = mayRetry && isAuto && kernel.precision === 'f32';
      // Shards must keep the step that they all chose.
      const needsStep = mayRetry && !plan.problem.time?.step && accuracy.suggested?.step && rows === plan.rows.count;
      if (needsDouble || needsStep) {
        if (needsDouble) engine.warnings.push(singlePrecisionFailed(accuracy));
        [isExact, step] = [isExact || needsDouble, (needsStep && accuracy.suggested?.step) || step];
        await writer.abandon();
        continue;
      }
      const computation = { ...describe(), accuracy };
      const columns = tally.summaries();
      engine.warnings.push(...valueWarnings(plan, columns), ...accuracyWarnings(accuracy));
      const table = await writer.finish({ ...metadata, ...computation });
      return { rows, ...computation, compute_seconds: seconds, columns, table };
    } catch (error) {
      await writer.abandon();
      throw error;
    }
  }
}

async function stream(
  plan: Plan,
  engine: Engine,
  kernel: Kernel,
  step: number,
  range: RowRange,
  writer: TableWriter,
  onProgress: SweepTarget['onProgress'],
): Promise<Tally> {
  const settings = sweepSettings(plan.problem, step);
  const tally = new Tally(plan.outputs, range);
  async function compute(start: number, rows: number): Promise<{ swept: Batch; outputs: Batch }> {
    const swept = plan.rows.take(start, rows);
    return {
      swept,
      outputs: await computeRows(plan, kernel, settings, await kernelInputs(plan, engine, swept, rows), rows),
    };
  }
  const total = range.end - range.start;
  onProgress?.({ done: 0, total });
  for await (const { start, rows, result } of inOrder(
    range,
    paceOf(plan, kernel, settings, engine.runner.threads),
    compute,
  )) {
    tally.add(start, result.outputs);
    await writer.write([...result.swept, ...result.outputs]);
    onProgress?.({ done: start + rows - range.start, total });
    engine.options.signal?.throwIfAborted();
  }
  return tally;
}

/** `step` shortened so that a whole number of steps lands on the end. */
function stepTaken({ problem: { time } }: Plan, step: number): number | null {
  if (time?.method !== 'rk4') return null;
  const length = time.end - time.discard;
  return Number((length / stepsToCover(length, step)).toPrecision(15));
}

function singlePrecisionFailed({ error, column }: Accuracy): string {
  return `The f32 results failed the accuracy check (error ${error.toExponential(1)} in "${column}"), so the sweep was run again in f64.`;
}
