import { OK } from '../../../kernels/integrators/status.ts';
import type { Engine } from '../../backends/engine.ts';
import { columnsOf, type Pace } from '../../backends/kernel.ts';
import type { Batch } from '../../results/table.ts';
import { inChunks } from '../../run/in-order.ts';
import type { Solver } from '../../run/solver.ts';
import { thresholdsOf } from '../thresholds/thresholds.ts';
import type { Plan } from './plan.ts';

/** A sweep that is compiled once, and then evaluates any number of batches. */
export interface Evaluator {
  pace: Pace;
  /** The plan's outputs for rows whose first columns are the values of its free names. */
  evaluate(columns: Batch, rows: number): Promise<Batch>;
}

/** A kernel's inputs are the rows' own values, then R0 and the regime where the plan needs them. */
export function inputSource(plan: Plan, engine: Engine): { chunkRows?: number; inputsOf: Evaluator['evaluate'] } {
  const thresholds = plan.rowMeasures && thresholdsOf(plan.study, plan.rowMeasures, plan.rows.count, engine);
  return {
    chunkRows: thresholds?.chunkRows,
    async inputsOf(columns, rows) {
      const inputs = columns.slice(0, plan.rows.free.length);
      return [...inputs, ...((await thresholds?.measure(inputs, rows)) ?? [])];
    },
  };
}

export function evaluatorOf(plan: Plan, engine: Engine, solver: Solver): Evaluator {
  const { chunkRows, inputsOf } = inputSource(plan, engine);
  const own = solver.pace();
  const pace = chunkRows
    ? {
        chunkRows: Math.min(own.chunkRows, chunkRows),
        inFlight: Math.max(own.inFlight, 4 * engine.runner.threads),
      }
    : own;
  const compute = async (columns: Batch, rows: number): Promise<Batch> =>
    computeRows(plan, solver, await inputsOf(columns, rows), rows);
  return { pace, evaluate: (columns, rows) => inChunks(columns, rows, pace, compute) };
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
