import type { InitialValueProblem } from '../../kernels/integrators/integrator.ts';
import { mayBeSingular, movesIn } from '../../kernels/integrators/integrator.ts';
import { DIVERGED, OK, UNDEFINED } from '../../kernels/integrators/status.ts';
import type { Stepping } from '../../kernels/integrators/stepping.ts';
import { hasFixedStep, stiffMethodFor } from '../../kernels/integrators/stepping.ts';
import type { Engine } from '../backends/engine.ts';
import type { Chunk } from '../backends/kernel.ts';
import { columnsOf } from '../backends/kernel.ts';
import type { Batch } from '../results/table.ts';
import { inChunks } from './in-order.ts';
import type { Placement, Solver, Task } from './solver.ts';
import { loadPlainSolver } from './solver.ts';

/** Enough to see a blow-up in a tenth of the steps. It is worth another pass only in a job of more than `FEW_ROWS`. */
const [SCREENING_RTOL, FEW_ROWS] = [1e-4, 1024];
/** The share of a job's rows that is expected to fail, for choosing the back end that computes them again. */
const FAILING_SHARE = 1 / 16;

/** One more try at the rows that are still failing. */
interface Retry {
  load(): Promise<Solver>;
  /** By status: the rows that it takes, and the outcomes that it may settle. The default is all. */
  takes?: number;
  settles?: number;
  /** Whether the rows keep their values, and take only the status. */
  isRelabelling?: boolean;
}

/**
 * A solver that computes its failed rows again: in f64 where single precision was episweep's choice, and by the stiff
 * method where the method was. What happens to a row depends on that row alone.
 */
export async function loadSolver(
  engine: Engine,
  task: Task,
  stepping: Stepping,
  placement: Placement,
): Promise<Solver> {
  const first = await loadPlainSolver(engine, task, stepping, placement);
  const { system } = task;
  if (!system) return first;
  const isOurBackend = (engine.options.backend ?? 'auto') === 'auto';
  const where = {
    rows: placement.rows && Math.ceil(FAILING_SHARE * placement.rows),
    isExact: placement.isExact || isOurBackend,
  };
  const once = (other: Stepping): Retry['load'] => {
    let solver: Promise<Solver> | undefined;
    return () => (solver ??= loadPlainSolver(engine, task, other, where));
  };

  function retriesFor(system: InitialValueProblem): Retry[] {
    const stiff = { ...stepping, method: stiffMethodFor(system), step: Infinity };
    const screen = once({ ...stiff, rtol: Math.max(stiff.rtol, SCREENING_RTOL) });
    const inDouble = first.kernel.precision === 'f32' && isOurBackend ? [{ load: once(stepping) }] : [];
    if (stepping.isAuto && stepping.method !== stiff.method) {
      const isLarge = (placement.rows ?? 0) > FEW_ROWS;
      return [
        ...inDouble,
        ...(isLarge ? [{ load: screen, takes: DIVERGED, settles: DIVERGED }] : []),
        { load: once(stiff) },
      ];
    }
    // A fixed step cannot tell an undefined rate from a blow-up.
    const isAmbiguous = hasFixedStep(stepping.method) && mayBeSingular(system.rates, movesIn(system));
    return [
      ...inDouble,
      ...(isAmbiguous ? [{ load: screen, takes: DIVERGED, settles: UNDEFINED, isRelabelling: true }] : []),
    ];
  }
  let retries: Retry[] | undefined;

  const solver: Solver = {
    ...first,
    async run(chunk, settings) {
      const outputs = await first.run(chunk, settings);
      const columns = columnsOf(outputs, chunk.rows);
      const status = columns[columns.length - 1];
      const failed: number[] = [];
      for (let row = 0; row < chunk.rows; row++) if (status[row] !== OK) failed.push(row);
      if (failed.length === 0) return outputs;

      const open = new Set(failed);
      retries ??= retriesFor(system);
      for (const { load, takes, settles, isRelabelling } of retries) {
        const rows = [...open].filter((row) => status[row] === (takes ?? status[row]));
        if (rows.length === 0) continue;
        const next = await load();
        const again = await runRows(next, chunk, rows, settings);
        for (const [k, row] of rows.entries()) {
          const outcome = again[again.length - 1][k];
          if (outcome !== (settles ?? outcome)) continue;
          for (const [i, column] of columns.entries())
            if (!isRelabelling || column === status) column[row] = again[i][k];
          if (outcome === OK || outcome === settles) open.delete(row);
        }
        for (const state of isRelabelling ? [] : next.negative) solver.negative.add(state);
      }
      solver.recomputed += failed.filter((row) => status[row] === OK).length;
      return outputs;
    },
  };
  return solver;
}

/** Some rows of a chunk, in chunks of the size that suits this solver. */
async function runRows(
  solver: Solver,
  { inputs, outputs }: Omit<Chunk, 'settings'>,
  rows: number[],
  settings?: Task['settings'],
): Promise<Batch> {
  const picked = inputs.map((column) => Float64Array.from(rows, (row) => column[row]));
  return inChunks(picked, rows.length, solver.pace(settings), async (some, count) =>
    columnsOf(await solver.run({ rows: count, inputs: some, outputs }, settings), count),
  );
}
