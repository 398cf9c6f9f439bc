import type { Table } from 'apache-arrow';
import type { Stepping } from '../../kernels/integrators/stepping.ts';
import { steppingOf, stepsOver } from '../../kernels/integrators/stepping.ts';
import type { Engine } from '../backends/engine.ts';
import type { Accuracy, Computation } from '../results/metadata.ts';
import type { Output, ResumedWriter } from '../results/output.ts';
import type { CheckContext } from './accuracy/check.ts';
import { checkAccuracy } from './accuracy/check.ts';
import { failureWarnings } from './accuracy/remedy.ts';
import { roundStep } from './accuracy/search-step.ts';
import { chooseStepping, isStepOurs } from './choose-stepping.ts';
import type { Control } from './control.ts';
import type { Job, Pass } from './job.ts';
import { loadSolver } from './recovery.ts';
import type { Solver } from './solver.ts';
import { streamRows } from './stream-rows.ts';
import { accuracyWarnings, negativeWarnings } from './warnings.ts';

/** Where a job's table goes, and who hears of its progress. */
export interface Target extends Output, Pick<Control, 'onProgress'> {}

export type Completed<Summary> = Summary & Computation & { table?: Table };

/** What the driver settles for itself. A resumed job keeps to it. */
interface Choices {
  /** What differs from the file's own `time`. */
  stepping: Partial<Stepping>;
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
      const context = { job, trial: pass, engine, solver, precision, attempt: choices.attempt };
      const accuracy = isStale && mayRepeat ? undefined : await checkAccuracy(context, sample);
      const better = accuracy && mayRepeat ? betterChoices(context, choices, accuracy) : undefined;
      if (!accuracy || better) {
        choices = { ...choices, ...better, attempt: choices.attempt + 1 };
        await writer?.abandon();
        continue;
      }
      const { summary, warnings, metadata, batches = [], fault } = await finish();
      const computation = {
        ...describeSolver(pass, solver),
        precision,
        accuracy: fault && accuracy.ok ? { ...accuracy, ...fault, ok: false, error: 1 } : accuracy,
        ...(solver.recomputed > 0 && { recomputed_rows: solver.recomputed }),
      };
      engine.warnings.push(
        ...warnings,
        ...(await failureWarnings(context, sample)),
        ...negativeWarnings(pass.task, solver),
        ...accuracyWarnings(accuracy, job.criteria),
        ...(fault ? [`Do not trust "${fault.column}". ${fault.advice}`] : []),
      );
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

export async function firstChoices(job: Job<unknown>, engine: Engine, canStartOver: boolean): Promise<Choices> {
  // Rows that cannot be taken back are not risked on single precision unless the user asked for it.
  const isExact = (!canStartOver || !!job.isSmall || !!job.needsDouble) && engine.options.precision !== 'f32';
  return { stepping: await chooseStepping(job, engine), isExact, attempt: 1 };
}

/** Compiles a job. The back end suits the whole of it, however little is run, since they differ in their last digits. */
export async function prepare<Summary>(
  job: Job<Summary>,
  engine: Engine,
  choices: Choices,
): Promise<{ pass: Pass<Summary>; solver: Solver }> {
  const stepping = steppingOf({ ...job.time, ...choices.stepping });
  const pass = job.pass(stepping);
  const placement = { rows: job.isSmall ? undefined : job.rows.count, isExact: choices.isExact && isAuto(engine) };
  return { pass, solver: await loadSolver(engine, pass.task, stepping, placement) };
}

export function describeSolver(
  { span, task }: Pass<unknown>,
  { kernel, stepping }: Solver,
): Omit<Computation, 'accuracy'> {
  const { backend, device, precision } = kernel;
  const step = Number.isFinite(stepping.step) ? Number((span / stepsOver(span, stepping)).toPrecision(15)) : null;
  return { backend, device, precision, method: task.system ? stepping.method : null, step };
}

function betterChoices(
  { job, engine, solver, precision }: CheckContext,
  choices: Choices,
  accuracy: Accuracy,
): Partial<Choices> | undefined {
  const { ok, error, tolerance, column, rows_checked, suggested = {} } = accuracy;
  const { step, isAuto: isMethodOurs } = solver.stepping;
  const changed = (changes: Partial<Stepping>): Partial<Choices> => ({ stepping: { ...choices.stepping, ...changes } });
  if (ok) {
    const isMarginal = choices.attempt === 1 && error > (job.criteria?.margin ?? 1) * tolerance;
    return isMarginal && step < Infinity && isStepOurs(job.time) ? changed({ step: roundStep(step / 4) }) : undefined;
  }
  const { precision: _, ...changes } = suggested;
  const isOurs = isMethodOurs ? Object.keys(changes).length > 0 : isStepOurs(job.time) && changes.step;
  const better = isOurs ? changed(changes) : undefined;
  if (!isAuto(engine) || precision === 'f64' || rows_checked === 0) return better;
  engine.warnings.push(
    `The f32 results failed the accuracy check (error ${error.toExponential(1)} in "${column}"), so the rows were run again in f64.`,
  );
  return { ...better, isExact: true };
}
