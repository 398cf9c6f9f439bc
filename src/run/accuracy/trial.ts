import { rowCost } from '../../../kernels/compile/cost.ts';
import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import { DEFAULT_ADAPTIVE_METHOD, hasFixedStep, refined, steppingOf } from '../../../kernels/integrators/stepping.ts';
import { OPERATIONS_PER_SECOND } from '../../backends/cpu-kernel.ts';
import type { Engine } from '../../backends/engine.ts';
import type { Solver, Task } from '../solver.ts';
import { loadSolver } from '../solver.ts';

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
  diverged: number[];
  /** The error if none of those truly diverges. It is 1 unless the analysis judges shares of its rows. */
  divergedShare?: number;
  /** Their error, judged by a solver with half the step. */
  compare(fine: Solver): Promise<Discrepancy>;
}

/** How an analysis runs a few of its rows on any solver. Steps are chosen and checked through this alone. */
export interface Trial {
  task: Task;
  sample(solver: Solver, rows: number[]): Promise<RowSample>;
}

/** A trial on the CPU in f64. */
export interface Judge {
  /** The error of a sample that was computed with `stepping`. */
  errorOf(sample: RowSample, stepping: Stepping): Promise<Discrepancy>;
  /** The same for rows that it computes itself. */
  tryOut(rows: number[], stepping: Stepping): Promise<Discrepancy>;
  /** The nominal time of `tryOut` on `wasm`. */
  seconds(rows: number[], stepping: Stepping): Promise<number>;
}

/** Only the fate of these rows is wanted, and running out of steps already shows that a row is stiff. */
const CONFIRMING = steppingOf({ method: DEFAULT_ADAPTIVE_METHOD, rtol: 1e-6, maxSteps: 50_000 });

/** With `isPortable` it runs on `wasm`, so that every shard on every machine finds the same. */
export function judgeOf({ task, sample }: Trial, engine: Engine, isPortable: boolean): Judge {
  const load = (stepping: Stepping, rows?: number[]): Promise<Solver> =>
    loadSolver(engine, task, stepping, { rows: isPortable ? undefined : rows?.length, isExact: true });
  const trulyDiverges = new Map<number, boolean>();

  /** A step too long for a stiff model blows up at half the length too, so it takes another method to tell. */
  async function falselyDiverged(diverged: number[]): Promise<number[]> {
    const unknown = diverged.filter((row) => !trulyDiverges.has(row));
    const confirmed = unknown.length > 0 ? (await sample(await load(CONFIRMING), unknown)).diverged : [];
    for (const row of unknown) trulyDiverges.set(row, confirmed.includes(row));
    return diverged.filter((row) => !trulyDiverges.get(row));
  }

  async function errorOf(
    { rows, diverged, divergedShare = 1, compare }: RowSample,
    stepping: Stepping,
  ): Promise<Discrepancy> {
    const found = await compare(await load(refined(stepping), rows));
    const wrong = hasFixedStep(stepping.method) ? await falselyDiverged(diverged) : [];
    const error = divergedShare < 1 ? (divergedShare * wrong.length) / diverged.length : 1;
    if (wrong.length === 0 || error < found.error) return found;
    return { error, column: 'status', byRow: found.byRow?.map((own, i) => (wrong.includes(rows[i]) ? 1 : own)) };
  }

  return {
    errorOf,
    tryOut: async (rows, stepping) => errorOf(await sample(await load(stepping, rows), rows), stepping),
    async seconds(rows, stepping) {
      const { kernel } = await load(stepping, rows);
      // One run at the step and one at half of it, in whole vectors.
      return (
        (3 * Math.max(rows.length, 4) * rowCost(kernel.listing, task.settings(stepping))) / OPERATIONS_PER_SECOND.wasm
      );
    },
  };
}
