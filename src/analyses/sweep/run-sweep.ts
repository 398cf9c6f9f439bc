import { forcingOf } from '../../../kernels/integrators/switches.ts';
import { observing } from '../../../kernels/measures/observe.ts';
import type { Engine } from '../../backends/engine.ts';
import { REGIMES } from '../../epidemic/regime/regime.ts';
import { isSeasonal } from '../../model/period.ts';
import type { Time } from '../../model/read-time.ts';
import type { Shard } from '../../results/metadata.ts';
import { describeStudy } from '../../results/metadata.ts';
import type { Batch, Column } from '../../results/table.ts';
import { compare, isZeroColumn } from '../../run/accuracy/compare.ts';
import type { StepLimits } from '../../run/accuracy/search-step.ts';
import { pilotStep } from '../../run/accuracy/search-step.ts';
import type { RowSample, Trial } from '../../run/accuracy/trial.ts';
import type { Completed, Target } from '../../run/driver.ts';
import { drive, firstChoices, prepare } from '../../run/driver.ts';
import type { FirstStep, Job, Pass } from '../../run/job.ts';
import { loadSolver } from '../../run/recovery.ts';
import { pickRows, spreadOf } from '../../run/rows.ts';
import type { Solver } from '../../run/solver.ts';
import type { RowComputer } from '../../run/stream-rows.ts';
import type { RegimeCheck } from '../thresholds/check-regime.ts';
import { checkRegime } from '../thresholds/check-regime.ts';
import type { Evaluator } from './compute-rows.ts';
import { evaluatorOf } from './compute-rows.ts';
import type { Plan } from './plan.ts';
import { largestInitialValues, magnitudePlan } from './plan.ts';
import type { ColumnSummary } from './tally.ts';
import { Tally } from './tally.ts';
import { valueWarnings } from './warnings.ts';

export interface SweepSummary {
  rows: number;
  /** The time from the first row to the last, without compiling or checking. */
  compute_seconds: number;
  columns: ColumnSummary[];
  /** Present if a measure is `regime()`. */
  regime_check?: RegimeCheck;
}

const PILOT_ROWS = 24;
/** The first step tried is the span over these. Two long steps can agree by chance on a forcing, so that needs more. */
const [FEWEST_STEPS, FEWEST_FORCED_STEPS] = [100, 4000];
/** The pilot's aim, as a share of the tolerance. The rows that it does not see may be harder. */
const AIM = 0.01;
/** A residual has a relative error above this, unless the floors of the comparison hide it. */
const SUSPECT = 1e-7;

/** Runs a sweep, or one shard of it, into a table. */
export function runSweep(plan: Plan, engine: Engine, target: Target, shard?: Shard): Promise<Completed<SweepSummary>> {
  // Shards must keep to the step and precision that they all chose.
  return drive(sweepJob(plan, engine, shard), engine, {
    ...target,
    canStartOver: target.canStartOver && (shard?.count ?? 1) === 1,
  });
}

/** Compiles a sweep for rows that the caller brings, as a search or a fit does. They are not checked. */
export async function compileSweep(
  plan: Plan,
  engine: Engine,
  rows = plan.rows.count,
): Promise<Evaluator & { solver: Solver }> {
  const job = sweepJob(plan, engine);
  const choices = await firstChoices(job, engine, true);
  const { solver } = await prepare({ ...job, rows: { ...job.rows, count: rows } }, engine, choices);
  return { ...evaluatorOf(plan, engine, solver), solver };
}

export const tableColumns = (plan: Plan): Column[] => [...plan.rows.columns, ...plan.outputs];

export function rowComputer(plan: Plan, { pace, evaluate }: Evaluator): RowComputer {
  return {
    pace,
    async compute(start, rows) {
      const swept = plan.rows.take(start, rows);
      return [...swept, ...(await evaluate(swept, rows))];
    },
  };
}

export function sweepJob(plan: Plan, engine: Engine, shard?: Shard): Job<SweepSummary> {
  const { study, problem, task, outputs } = plan;
  const time = problem.time && study.time;
  const range = shard ?? { start: 0, end: plan.rows.count };
  const evaluate = (solver: Solver, rows: number[]): Promise<Batch> =>
    evaluatorOf(plan, engine, solver).evaluate(pickRows(plan.rows, rows), rows.length);

  let magnitudes: Plan | undefined;
  const sampleOf = (rows: number[], rough: Batch): RowSample => ({
    rows,
    statuses: [...rough[rough.length - 1]],
    async compare(solver) {
      const sizes = time ? largestInitialValues(plan, pickRows(plan.rows, rows), rows.length) : [];
      const fine = await evaluate(solver, rows);
      const found = compare(outputs, rough, fine, sizes, solver.stepping);
      const blamed = study.measures.some(({ name }) => name === found.column);
      if (!blamed || found.error < SUSPECT) return found;
      // A measure may be a residual, whose error is small beside its terms.
      magnitudes ??= magnitudePlan(plan);
      const measurer = await loadSolver(engine, magnitudes.task, solver.stepping, { isExact: true });
      const terms = await evaluatorOf(magnitudes, engine, measurer).evaluate(pickRows(plan.rows, rows), rows.length);
      const isResidual = (i: number): boolean => i >= sizes.length && isZeroColumn(rough[i], fine[i], terms[i]);
      return compare(
        outputs,
        rough,
        fine,
        sizes,
        solver.stepping,
        terms.map((column, i) => (isResidual(i) ? column : undefined)),
      );
    },
  });
  const trial: Trial = { task, sample: async (solver, rows) => sampleOf(rows, await evaluate(solver, rows)) };

  const pass: Pass<SweepSummary> = {
    ...trial,
    columns: tableColumns(plan),
    metadata: { ...describeStudy('sweep', study), ...(shard && { shard }) },
    span: time ? time.end - time.discard : 0,
    async run(solver, stream) {
      const tally = new Tally(outputs, range);
      const seconds = await stream(range, rowComputer(plan, evaluatorOf(plan, engine, solver)), (start, batch) =>
        tally.add(start, batch.slice(plan.rows.columns.length)),
      );
      const kept = tally.keptRows();
      const summary = { rows: range.end - range.start, compute_seconds: seconds, columns: tally.summaries() };
      return {
        sample: sampleOf(
          kept.map(({ row }) => row),
          outputs.map((_, i) => Float64Array.from(kept, ({ values }) => values[i])),
        ),
        async finish() {
          const warnings = valueWarnings(plan, summary.columns, solver.negative);
          const column = outputs.findIndex(({ categories }) => categories === REGIMES);
          if (!plan.rowMeasures || column < 0 || plan.isPreview || isSeasonal(study.model))
            return { summary, warnings };
          const regimes = kept.map(({ row, values }) => ({ row, regime: values[column] }));
          const { check, advice } = await checkRegime(plan.rowMeasures, plan.rows, regimes, engine);
          const fault = advice ? { column: outputs[column].name, advice } : undefined;
          return { summary: { ...summary, regime_check: check }, warnings, metadata: { regime_check: check }, fault };
        },
      };
    },
  };

  // The pilot looks at the whole sweep, so that every shard finds the same step.
  function firstStep(limits: StepLimits): Promise<FirstStep> {
    const { start, end } = time as Time;
    const { isCurved, spacing } = forcingOf(observing(problem.system, problem.reductions));
    const from = Math.min(
      (end - start) / (isCurved ? FEWEST_FORCED_STEPS : FEWEST_STEPS),
      Math.max(spacing, (end - start) / limits.mostSteps),
    );
    const rows = spreadOf({ start: 0, end: plan.rows.count }, PILOT_ROWS);
    return pilotStep(trial, engine, rows, time as Time, { ...limits, from, share: AIM });
  }
  return { study, rows: plan.rows, time, firstStep, pass: () => pass };
}
