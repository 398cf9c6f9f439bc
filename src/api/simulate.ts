import type { Recorded } from '../analyses/trajectories/run-trajectories.ts';
import { runTrajectories, type TrajectoriesSummary } from '../analyses/trajectories/run-trajectories.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { flag } from '../model/option-names.ts';
import type { Study } from '../model/study.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { checkDestination, plainOutput } from '../node/results/open-writer.ts';
import type { Completed } from '../run/driver.ts';
import type { StudyOptions, TableOptions, WithoutOut, WithTable } from './options.ts';

export interface SimulateOptions extends StudyOptions, EngineOptions, TableOptions, Recorded {}

export interface SimulateResult extends Completed<TrajectoriesSummary> {
  name: string;
  warnings: string[];
}

/** A file's own sweep is drawn only if it is this small. A larger one is meant for a map. */
const MOST_RUNS_FROM_FILE = 32;

/** Computes whole trajectories: one, or one for each row of a small sweep. */
export function simulate(source: Source, options?: WithoutOut<SimulateOptions>): Promise<WithTable<SimulateResult>>;
export function simulate(source: Source, options?: SimulateOptions): Promise<SimulateResult>;
export async function simulate(source: Source, options: SimulateOptions = {}): Promise<SimulateResult> {
  checkDestination(options.out);
  const whole = await loadStudy(source, options);
  const isForMap = !options.sweep && !options.sample && isLargeSweep(whole);
  const { sweep: _sweep, sample: _sample, cases: _cases, ...withoutSweep } = whole.document;
  const study = isForMap ? await loadStudy(withoutSweep) : whole;
  return withEngine(options, async (engine) => {
    const hint = `Give ${flag('sweep')} to compare a few runs.`;
    if (isForMap) engine.warnings.push(`The file's sweep is too large to draw, so it was left out. ${hint}`);
    const target = { ...plainOutput(options.out), onProgress: options.onProgress };
    const outcome = await runTrajectories(study, engine, target, options);
    return { name: study.name, ...outcome, warnings: [...whole.warnings, ...engine.warnings] };
  });
}

function isLargeSweep({ axes, sample, cases }: Study): boolean {
  const swept = sample?.count ?? axes.reduce((rows, { count = Infinity }) => rows * count, 1);
  return swept * (cases?.count ?? 1) > MOST_RUNS_FROM_FILE;
}
