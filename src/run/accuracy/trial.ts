import { rowCost } from '../../../kernels/compile/cost.ts';
import { DIVERGED, STEP_LIMIT, UNDEFINED } from '../../../kernels/integrators/status.ts';
import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import { refined, steppingOf, stiffMethodFor } from '../../../kernels/integrators/stepping.ts';
import { OPERATIONS_PER_SECOND } from '../../backends/cpu-kernel.ts';
import type { Engine } from '../../backends/engine.ts';
import { loadSolver } from '../recovery.ts';
import type { Solver, Task } from '../solver.ts';

export interface Discrepancy {
  /** At most 1. */
  error: number;
  column?: string;
  /** The largest error in each row, if rows can be judged one by one. */
  byRow?: number[];
}

/** Some rows of a job, as one solver computed them. */
export interface RowSample {
  /** Their positions in the job. */
  rows: number[];
  statuses: number[];
  /** How many have values to compare, if not all that are `ok`. */
  comparable?: number;
  /** True if the error is a share of the rows, and not the largest in any. */
  isShare?: boolean;
  /** The error of those that are `ok`, judged by a solver with half the step. */
  compare(fine: Solver): Promise<Discrepancy>;
}

/** How an analysis runs a few of its rows on any solver. Steps are chosen and checked through this alone. */
export interface Trial {
  task: Task;
  sample(solver: Solver, rows: number[]): Promise<RowSample>;
}

/** A trial on the CPU in f64. */
export interface Judge {
  sample(rows: number[], stepping: Stepping): Promise<RowSample>;
  /** The error of a sample that was computed with `stepping`. */
  errorOf(sample: RowSample, stepping: Stepping): Promise<Discrepancy>;
  /** The same for rows that it computes itself, with no second method to fall back on. They must all finish. */
  tryOut(rows: number[], stepping: Stepping): Promise<Discrepancy>;
  /** The nominal time of `tryOut` on `wasm`. */
  seconds(rows: number[], stepping: Stepping): Promise<number>;
}

/** Tighter than any run that it may have to overrule by default. */
const CONFIRMING_RTOL = 1e-9;

export const hasBlownUp = (status: number): boolean => status === DIVERGED || status === UNDEFINED;

/** With `isPortable` it runs on `wasm`, so that every shard on every machine finds the same. */
export function judgeOf({ task, sample }: Trial, engine: Engine, isPortable: boolean): Judge {
  const load = (stepping: Stepping, rows?: number[]): Promise<Solver> =>
    loadSolver(engine, task, stepping, { rows: isPortable ? undefined : rows?.length, isExact: true });
  const confirmed = new Map<number, boolean>();

  /** A step too long for a stiff model blows up at half the length too, so it takes the stiff method to tell. */
  async function falseFailures(failed: number[]): Promise<number[]> {
    const unknown = failed.filter((row) => !confirmed.has(row));
    if (unknown.length > 0 && task.system) {
      const stiff = steppingOf({ method: stiffMethodFor(task.system), rtol: CONFIRMING_RTOL });
      const { statuses } = await sample(await load(stiff), unknown);
      for (const [i, row] of unknown.entries()) confirmed.set(row, hasBlownUp(statuses[i]));
    }
    return failed.filter((row) => !confirmed.get(row));
  }

  async function errorOf(
    { rows, statuses, isShare, compare }: RowSample,
    stepping: Stepping,
    mustFinish = false,
  ): Promise<Discrepancy> {
    const found = await compare(await load(refined(stepping), rows));
    const wrong = new Set(await falseFailures(rows.filter((_, i) => hasBlownUp(statuses[i]))));
    for (const [i, row] of rows.entries()) if (mustFinish && statuses[i] === STEP_LIMIT) wrong.add(row);
    const error = isShare ? wrong.size / rows.length : 1;
    if (wrong.size === 0 || error < found.error) return found;
    return { error, column: 'status', byRow: found.byRow?.map((own, i) => (wrong.has(rows[i]) ? 1 : own)) };
  }

  const sampleBy = async (rows: number[], stepping: Stepping): Promise<RowSample> =>
    sample(await load(stepping, rows), rows);
  return {
    sample: sampleBy,
    errorOf,
    async tryOut(rows, asked) {
      const stepping = { ...asked, isAuto: false };
      return errorOf(await sampleBy(rows, stepping), stepping, true);
    },
    async seconds(rows, stepping) {
      const { kernel } = await load(stepping, rows);
      // One run at the step and one at half of it, in whole vectors.
      return (
        (3 * Math.max(rows.length, 4) * rowCost(kernel.listing, task.settings(stepping))) / OPERATIONS_PER_SECOND.wasm
      );
    },
  };
}
