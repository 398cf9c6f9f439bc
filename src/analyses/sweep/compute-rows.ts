import { OK } from '../../../kernels/integrators/status.ts';
import { CHUNK_SECONDS } from '../../backends/cpu-kernel.ts';
import type { Engine } from '../../backends/engine.ts';
import { columnsOf, type Pace } from '../../backends/kernel.ts';
import type { Batch } from '../../results/table.ts';
import { inChunks } from '../../run/in-order.ts';
import type { Solver } from '../../run/solver.ts';
import type { Plan } from './plan.ts';
import type { RowMeasures } from './row-measures-job.ts';

/** Nominal, for sharing out work. */
const ROW_SECONDS = { reproduction_number: 4e-6, regime: 1e-4 };

function rowMeasureSeconds({ rowMeasures, study }: Plan): number {
  const size = Math.max(1, (study.model.states.length / 6) ** 2);
  return size * (rowMeasures?.wanted ?? []).reduce((sum, which) => sum + ROW_SECONDS[which], 0);
}

/** A sweep that is compiled once, and then evaluates any number of batches. */
export interface Evaluator {
  pace: Pace;
  /** The plan's outputs for rows whose first columns are the values of its free names. */
  evaluate(columns: Batch, rows: number): Promise<Batch>;
}

export function evaluatorOf(plan: Plan, engine: Engine, solver: Solver): Evaluator {
  const pace = paceOf(plan, solver.pace(), engine.runner.threads);
  const compute = async (columns: Batch, rows: number): Promise<Batch> =>
    computeRows(plan, solver, await kernelInputs(plan, engine, columns, rows), rows);
  return { pace, evaluate: (columns, rows) => inChunks(columns, rows, pace, compute) };
}

function paceOf(plan: Plan, pace: Pace, threads: number): Pace {
  if (!plan.rowMeasures) return pace;
  const fitting = 64 * Math.ceil((2 * CHUNK_SECONDS) / rowMeasureSeconds(plan) / 64);
  return { chunkRows: Math.min(pace.chunkRows, fitting), inFlight: Math.max(pace.inFlight, 4 * threads) };
}

/** The kernel's inputs for some rows: their own values, then R0 and the regime where a measure needs them. */
async function kernelInputs(plan: Plan, engine: Engine, columns: Batch, rows: number): Promise<Float64Array[]> {
  const inputs = columns.slice(0, plan.rows.free.length);
  if (!plan.rowMeasures) return inputs;
  const measured = await engine.runner.run<RowMeasures>(
    plan.rowMeasures,
    { inputs, rows },
    rows * rowMeasureSeconds(plan),
  );
  const lacking = plan.rowMeasures.wanted.map((which) => `${which}()`).join(' or ');
  const gaps = measured.reasons.map((reason) => `Some rows have no ${lacking}: ${reason}`);
  for (const warning of [...gaps, ...measured.cautions]) {
    if (!engine.warnings.includes(warning)) engine.warnings.push(warning);
  }
  return [...inputs, ...measured.columns];
}

/** The plan's output columns. A failed row is all NaN but for its status, and so is any value that is not finite. */
async function computeRows(plan: Plan, solver: Solver, inputs: Batch, rows: number): Promise<Batch> {
  const outputs = columnsOf(await solver.run({ rows, inputs, outputs: plan.outputs.length }), rows);
  const { measures, inputs: inputNames } = plan.problem;
  const status = outputs[outputs.length - 1];
  const firstMeasure = outputs.length - 1 - measures.length;
  for (const [i, measure] of measures.entries()) {
    // R0 is computed in f64, and need not lose digits by passing through an f32 kernel.
    const input = measure.op === 'variable' ? inputNames.indexOf(measure.name) : -1;
    if (input >= 0) outputs[firstMeasure + i].set(inputs[input]);
  }
  for (const column of outputs.slice(0, -1)) blankFailures(column, status);
  return outputs;
}

function blankFailures(column: Float64Array, status: Float64Array): void {
  for (let row = 0; row < column.length; row++) {
    if (status[row] !== OK || !Number.isFinite(column[row])) column[row] = Number.NaN;
  }
}
