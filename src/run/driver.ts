import type { Table } from 'apache-arrow';
import { hasFixedStep, steppingOf, stepsOver } from '../../kernels/integrators/stepping.ts';
import type { Precision } from '../../kernels/program.ts';
import type { Engine } from '../backends/engine.ts';
import type { Accuracy, Computation } from '../results/metadata.ts';
import type { Output, ResumedWriter } from '../results/output.ts';
import { checkAccuracy } from './accuracy/check.ts';
import { roundStep } from './accuracy/search-step.ts';
import type { Control } from './control.ts';
import type { Job, Pass } from './job.ts';
import type { Solver } from './solver.ts';
import { loadSolver } from './solver.ts';
import { streamRows } from './stream-rows.ts';
import { accuracyWarnings } from './warnings.ts';

/** Where a job's table goes, and who hears of its progress. */
export interface Target extends Output, Pick<Control, 'onProgress'> {}

export type Completed<Summary> = Summary & Computation & { table?: Table };

/** What the driver settles for itself. A resumed job keeps to it. */
interface Choices {
  /** Null where no fixed step is needed. */
  step: number | null;
  /** Whether the job keeps to f64 on the CPU. */
  isExact: boolean;
  attempt: number;
}

const MOST_ATTEMPTS = 4;

/**
 * Picks the step, runs a job, checks it and writes its table. If a choice that was left to episweep fails the check,
 * it starts over. Every command that integrates goes through here, in Node and in the page.
 */
export async function drive<Summary>(job: Job<Summary>, engine: Engine, target: Target): Promise<Completed<Summary>> {
  let choices =
    (target.earlierChoices as Choices | undefined) ?? (await firstChoices(job, engine, target.canStartOver));
  for (;;) {
    const { pass, solver } = await prepare(job, engine, choices);
    const opening = describeSolver(pass, solver);
    const open = (): Promise<ResumedWriter> =>
      target.openWriter(
        pass.columns,
        { ...pass.metadata, ...opening },
        { ...pass.setup, choices: { ...choices, ...pass.setup?.choices } },
      );
    let writer: ResumedWriter | undefined;
    try {
      const { sample, isStale, finish } = await pass.run(solver, async (range, computer, onBatch) => {
        writer = await open();
        return streamRows(range, computer, writer, {
          onBatch,
          onProgress: target.onProgress,
          signal: engine.options.signal,
        });
      });
      const mayRepeat = (target.canStartOver || !writer) && choices.attempt < MOST_ATTEMPTS;
      // A GPU may have handed over to the CPU meanwhile, but saved rows keep the precision they had.
      const { precision } = writer?.earlier ? opening : solver.kernel;
      const accuracy =
        isStale && mayRepeat ? undefined : await checkAccuracy(job, pass, engine, sample, solver.stepping, precision);
      const better = accuracy && mayRepeat ? betterChoices(job, engine, choices, accuracy, precision) : undefined;
      if (!accuracy || better) {
        choices = { ...choices, ...better, attempt: choices.attempt + 1 };
        await writer?.abandon();
        continue;
      }
      const computation = { ...describeSolver(pass, solver), precision, accuracy };
      const { summary, warnings, metadata, batches = [] } = await finish();
      engine.warnings.push(...warnings, ...accuracyWarnings(accuracy, job.criteria));
      writer ??= await open();
      for (const batch of batches) await writer.write(batch);
      const table = await writer.finish({ ...pass.metadata, ...metadata, ...computation });
      return { ...summary, ...computation, table };
    } catch (error) {
      await writer?.abandon();
      throw error;
    }
  }
}

const isAuto = ({ options }: Engine): boolean => (options.backend ?? 'auto') === 'auto';
const isStepOurs = ({ time }: Job<unknown>): boolean => !!time && hasFixedStep(time.method) && !time.step;

export async function firstChoices(job: Job<unknown>, engine: Engine, canStartOver: boolean): Promise<Choices> {
  const { step } = steppingOf(job.time, isStepOurs(job) ? await job.firstStep() : undefined);
  // Rows that cannot be taken back are not risked on single precision unless the user asked for it.
  const isExact = (!canStartOver || job.rows === undefined) && engine.options.precision !== 'f32';
  return { step: Number.isFinite(step) ? step : null, isExact, attempt: 1 };
}

/** Compiles a job. The back end suits the whole of it, however little is run, since they differ in their last digits. */
export async function prepare<Summary>(
  job: Job<Summary>,
  engine: Engine,
  { step, isExact }: Choices,
): Promise<{ pass: Pass<Summary>; solver: Solver }> {
  const stepping = steppingOf(job.time, step ?? undefined);
  const pass = job.pass(stepping);
  return {
    pass,
    solver: await loadSolver(engine, pass.task, stepping, { rows: job.rows, isExact: isExact && isAuto(engine) }),
  };
}

export function describeSolver({ span }: Pass<unknown>, { kernel, stepping }: Solver): Omit<Computation, 'accuracy'> {
  const { backend, device, precision } = kernel;
  const step = Number.isFinite(stepping.step) ? Number((span / stepsOver(span, stepping)).toPrecision(15)) : null;
  return { backend, device, precision, step };
}

function betterChoices(
  job: Job<unknown>,
  engine: Engine,
  { step, attempt }: Choices,
  { ok, error, tolerance, column, suggested }: Accuracy,
  precision: Precision,
): Partial<Choices> | undefined {
  if (ok) {
    const isMarginal = attempt === 1 && error > (job.criteria?.margin ?? 1) * tolerance;
    return isMarginal && step && isStepOurs(job) ? { step: roundStep(step / 4) } : undefined;
  }
  const shorter = isStepOurs(job) && suggested?.step ? { step: suggested.step } : undefined;
  if (!isAuto(engine) || precision === 'f64') return shorter;
  engine.warnings.push(
    `The f32 results failed the accuracy check (error ${error.toExponential(1)} in "${column}"), so the rows were run again in f64.`,
  );
  return { ...shorter, isExact: true };
}
