import { range } from 'd3';
import { runTrajectories } from '../../analyses/trajectories/run-trajectories.ts';
import type { Engine } from '../../backends/engine.ts';
import { InputError, RunError } from '../../model/errors.ts';
import type { Study } from '../../model/study.ts';
import { memoryWriter } from '../../results/in-memory.ts';
import type { Batch } from '../../results/table.ts';
import { joinBatches } from '../../results/table.ts';
import type { Target } from '../../run/driver.ts';
import { namesOf } from './dataset.ts';

/** Each run of a study at evenly spaced times, as a function from a column's name to its values. */
export async function runAgain(
  study: Study,
  engine: Engine,
  points: number,
): Promise<((name: string) => Float64Array)[]> {
  let [names, table]: [string[], Batch] = [[], []];
  const openWriter: Target['openWriter'] = async (columns) =>
    memoryWriter(async (batches) => {
      [names, table] = [namesOf(columns), joinBatches(batches)];
      return undefined;
    });
  const { runs } = await runTrajectories(study, engine, { canStartOver: true, openWriter }, { points });
  return range(runs).map((run) => (name) => table[names.indexOf(name)].subarray(run * points, (run + 1) * points));
}

/** Undefined if the runs cannot be made, since the table itself can still be drawn. */
export const unlessRefused = <Result>(work: Promise<Result>): Promise<Result | undefined> =>
  work.catch((error: unknown) => {
    if (error instanceof InputError || error instanceof RunError) return undefined;
    throw error;
  });
