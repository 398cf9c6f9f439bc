import type { Table } from 'apache-arrow';
import { stepsToCover } from '../../../kernels/integrators/span.ts';
import type { Precision } from '../../../kernels/program.ts';
import { sweepSettings } from '../../../kernels/programs/sweep.ts';
import type { Engine } from '../../backends/engine.ts';
import type { Kernel } from '../../backends/kernel.ts';
import { type Accuracy, type Computation, describeStudy, type Shard } from '../../results/metadata.ts';
import type { Output } from '../../results/output.ts';
import type { Column } from '../../results/table.ts';
import { checkAccuracy } from '../../run/accuracy/check.ts';
import { chooseStep } from '../../run/accuracy/choose-step.ts';
import type { Progress } from '../../run/control.ts';
import { type RowComputer, streamRows } from '../../run/stream-rows.ts';
import { accuracyWarnings, valueWarnings } from '../../run/warnings.ts';
import { computeRows, kernelInputs, paceOf } from './compute-rows.ts';
import type { Plan } from './plan.ts';
import { type ColumnSummary, Tally } from './tally.ts';

/** What a sweep settles for itself. A resumed one keeps to it. */
export interface SweepChoices {
  /** Null where no fixed step is needed. */
  step: number | null;
  /** Whether the sweep keeps to f64 on the CPU. */
  isExact: boolean;
  attempt: number;
}

export interface SweepTarget extends Output {
  /** The default is every row. */
  shard?: Shard;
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
  const { shard, onProgress } = target;
  const range = shard ?? { start: 0, end: plan.rows.count };
  // Shards must keep to the step and precision that they all chose.
  const canStartOver = target.canStartOver && (shard?.count ?? 1) === 1;
  let choices = (target.earlierChoices as SweepChoices | undefined) ?? (await firstChoices(plan, engine, canStartOver));

  for (;;) {
    const step = choices.step ?? Infinity;
    const kernel = await kernelFor(plan, engine, choices);
    const opening = describeKernel(plan, kernel, step);
    const metadata = { ...describeStudy('sweep', plan.study), ...(shard && { shard }) };
    const writer = await target.openWriter(columnsOf(plan), { ...metadata, ...opening }, { choices });
    try {
      const started = performance.now();
      const tally = new Tally(plan.outputs, range);
      await streamRows(range, rowComputer(plan, engine, kernel, step), writer, {
        onBatch: (start, batch) => tally.add(start, batch.slice(plan.rows.columns.length)),
        onProgress,
        signal: engine.options.signal,
      });
      const seconds = (performance.now() - started) / 1000;
      // A GPU may have handed over to the CPU meanwhile, but saved rows keep the precision they had.
      const { precision } = writer.earlier ? opening : kernel;
      const accuracy = await checkAccuracy(plan, engine, tally.witnesses(), step, precision);
      const better = canStartOver ? betterChoices(plan, engine, choices, accuracy, precision) : undefined;
      if (better) {
        choices = better;
        await writer.abandon();
        continue;
      }
      const computation = { ...describeKernel(plan, kernel, step), precision, accuracy };
      const columns = tally.summaries();
      engine.warnings.push(...valueWarnings(plan, columns), ...accuracyWarnings(accuracy));
      const table = await writer.finish({ ...metadata, ...computation });
      return { rows: range.end - range.start, ...computation, compute_seconds: seconds, columns, table };
    } catch (error) {
      await writer.abandon();
      throw error;
    }
  }
}

export const columnsOf = (plan: Plan): Column[] => [...plan.rows.columns, ...plan.outputs];

const isAuto = ({ options }: Engine): boolean => (options.backend ?? 'auto') === 'auto';

export async function firstChoices(plan: Plan, engine: Engine, canStartOver: boolean): Promise<SweepChoices> {
  const step = await chooseStep(plan, engine);
  // Rows that cannot be taken back are not risked on single precision unless the user asked for it.
  const isExact = isAuto(engine) && !canStartOver && engine.options.precision !== 'f32';
  return { step: Number.isFinite(step) ? step : null, isExact, attempt: 1 };
}

/** Chosen for the whole sweep, however little of it is to be run, since back ends differ in their last digits. */
export function kernelFor(plan: Plan, engine: Engine, { step, isExact }: SweepChoices): Promise<Kernel> {
  const workload = { rows: plan.rows.count, settings: sweepSettings(plan.problem, step ?? Infinity) };
  return isExact && isAuto(engine) ? engine.loadExact(plan.program, workload) : engine.load(plan.program, workload);
}

function betterChoices(
  plan: Plan,
  engine: Engine,
  { step, isExact, attempt }: SweepChoices,
  accuracy: Accuracy,
  precision: Precision,
): SweepChoices | undefined {
  if (accuracy.ok || attempt >= MOST_ATTEMPTS) return undefined;
  const needsDouble = isAuto(engine) && precision === 'f32';
  const shorterStep = plan.problem.time?.step ? undefined : accuracy.suggested?.step;
  if (needsDouble) engine.warnings.push(singlePrecisionFailed(accuracy));
  if (!needsDouble && !shorterStep) return undefined;
  return { step: shorterStep ?? step, isExact: isExact || needsDouble, attempt: attempt + 1 };
}

export function rowComputer(plan: Plan, engine: Engine, kernel: Kernel, step: number): RowComputer {
  const settings = sweepSettings(plan.problem, step);
  return {
    pace: paceOf(plan, kernel, settings, engine.runner.threads),
    async compute(start, rows) {
      const swept = plan.rows.take(start, rows);
      const inputs = await kernelInputs(plan, engine, swept, rows);
      return [...swept, ...(await computeRows(plan, kernel, settings, inputs, rows))];
    },
  };
}

/** Its `step` is shortened so that a whole number of steps lands on the end. */
export function describeKernel(
  { problem: { time } }: Plan,
  { backend, device, precision }: Kernel,
  step: number,
): Omit<Computation, 'accuracy'> {
  if (time?.method !== 'rk4') return { backend, device, precision, step: null };
  const length = time.end - time.discard;
  return { backend, device, precision, step: Number((length / stepsToCover(length, step)).toPrecision(15)) };
}

function singlePrecisionFailed({ error, column }: Accuracy): string {
  return `The f32 results failed the accuracy check (error ${error.toExponential(1)} in "${column}"), so the sweep was run again in f64.`;
}
