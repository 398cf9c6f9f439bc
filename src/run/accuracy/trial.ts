import { rowCost } from '../../../kernels/compile/cost.ts';
import { DIVERGED } from '../../../kernels/programs/status.ts';
import { sweepProgram, sweepSettings } from '../../../kernels/programs/sweep.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { computeRows, kernelInputs } from '../../analyses/sweep/compute-rows.ts';
import type { Plan } from '../../analyses/sweep/plan.ts';
import { OPERATIONS_PER_SECOND } from '../../backends/cpu-kernel.ts';
import type { Engine } from '../../backends/engine.ts';
import type { Kernel } from '../../backends/kernel.ts';
import { type Batch, joinBatches } from '../../results/table.ts';
import { inOrder } from '../in-order.ts';
import { pickRows } from '../rows.ts';
import { compare, type Discrepancy } from './compare.ts';

/** A few rows of a sweep, to be run in f64 at different steps. */
export interface Trial {
  rows: number;
  run(step: number, refinement?: number): Promise<Batch>;
  /** The nominal time that `run` would take on `wasm`. */
  seconds(step: number, refinement?: number): number;
  compare(rough: Batch, fine: Batch): Discrepancy;
  /**
   * Which rows of `outputs` are wrongly marked as diverged. A step too long for a stiff model blows up at half the
   * length too, so agreement proves nothing; an adaptive method tells that from a true blow-up.
   */
  falselyDiverged(outputs: Batch): Promise<boolean[]>;
}

const PROBE_STEPS = 50_000;

export async function trialOf(
  plan: Plan,
  engine: Engine,
  kernel: Kernel,
  positions: readonly number[],
): Promise<Trial> {
  const { problem } = plan;
  const rows = positions.length;
  const inputs = await kernelInputs(plan, engine, pickRows(plan.rows, positions), rows);
  const initialSizes = problem.time ? largestInitialValues(plan, inputs, rows) : [];
  let adaptiveStatus: Promise<Float64Array> | undefined;

  async function probe(time: NonNullable<typeof problem.time>): Promise<Float64Array> {
    const adaptive = {
      ...problem,
      time: { ...time, method: 'dopri5' as const, rtol: 1e-6, maxSteps: PROBE_STEPS },
      reductions: [],
      measures: [],
    };
    const prober = await engine.loadExact((precision) => sweepProgram(adaptive, precision));
    const outputs = await prober.run({
      rows,
      inputs,
      settings: sweepSettings(adaptive, Infinity),
      outputs: problem.system.states.length + 1,
    });
    return outputs.subarray(outputs.length - rows);
  }

  return {
    rows,
    async run(step, refinement) {
      const settings = sweepSettings(problem, step, refinement);
      const batches: Batch[] = [];
      const compute = (start: number, count: number): Promise<Batch> =>
        computeRows(
          plan,
          kernel,
          settings,
          inputs.map((column) => column.slice(start, start + count)),
          count,
        );
      for await (const { result } of inOrder({ start: 0, end: rows }, kernel.pace(settings), compute))
        batches.push(result);
      return joinBatches(batches);
    },
    seconds: (step, refinement) =>
      (Math.max(rows, 4) * rowCost(kernel.listing, sweepSettings(problem, step, refinement))) /
      OPERATIONS_PER_SECOND.wasm,
    compare: (rough, fine) => compare(plan.outputs, rough, fine, initialSizes),
    async falselyDiverged(outputs) {
      const status = [...outputs[outputs.length - 1]];
      if (problem.time?.method !== 'rk4' || !status.includes(DIVERGED)) return status.map(() => false);
      adaptiveStatus ??= probe(problem.time);
      const adaptive = await adaptiveStatus;
      return status.map((code, row) => code === DIVERGED && adaptive[row] !== DIVERGED);
    },
  };
}

export function largestInitialValues({ problem }: Plan, inputs: Batch, rows: number): number[] {
  const initialValues = compileFunction(problem.system.initial, problem.inputs);
  const [values, sizes] = [problem.system.states.map(() => 0), problem.system.states.map(() => 0)];
  for (let row = 0; row < rows; row++) {
    initialValues(
      inputs.map((column) => column[row]),
      values,
    );
    for (const [i, value] of values.entries())
      if (Math.abs(value) > sizes[i] && Number.isFinite(value)) sizes[i] = Math.abs(value);
  }
  return sizes;
}

/** `compare`, with a falsely diverged row counted as wholly wrong. */
export async function judge(trial: Trial, rough: Batch, fine: Batch): Promise<Discrepancy> {
  const found = trial.compare(rough, fine);
  const isFalse = await trial.falselyDiverged(rough);
  if (!isFalse.includes(true)) return found;
  return { error: 1, column: 'status', byRow: found.byRow.map((error, row) => (isFalse[row] ? 1 : error)) };
}
