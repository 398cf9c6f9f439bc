import type { QuantilesSummary } from '../analyses/trajectories/run-quantiles.ts';
import { runQuantiles } from '../analyses/trajectories/run-quantiles.ts';
import { runTrajectories, type TrajectoriesSummary } from '../analyses/trajectories/run-trajectories.ts';
import type { Recorded } from '../analyses/trajectories/time-grid.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { InputError } from '../model/errors.ts';
import { flag } from '../model/option-names.ts';
import type { Study } from '../model/study.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { fitIn, loadStudy, type Source } from '../node/files/load-study.ts';
import { checkDestination, plainOutput } from '../node/results/open-writer.ts';
import type { Completed } from '../run/driver.ts';
import { isLargeSweep, usualCommand } from '../viewer/data/what-to-run.ts';
import type { StudyOptions, TableOptions, WithoutOut, WithTable } from './options.ts';
import { USUAL_QUANTILES } from './options.ts';

export interface SimulateOptions extends StudyOptions, EngineOptions, TableOptions, Recorded {
  /** Each from 0 to 1. The table then has these quantiles over all the rows of the sweep, in place of the runs. */
  quantiles?: number[];
}

/** The fields that only quantiles have are absent from a table of runs. */
export interface SimulateResult
  extends Completed<TrajectoriesSummary>,
    Partial<Omit<QuantilesSummary, keyof TrajectoriesSummary>> {
  name: string;
  warnings: string[];
}

/** Computes whole trajectories: one, one for each row of a small sweep, or quantiles over a sweep of any size. The result of a fit runs at its best values, or for quantiles at its draws. */
export function simulate(source: Source, options?: WithoutOut<SimulateOptions>): Promise<WithTable<SimulateResult>>;
export function simulate(source: Source, options?: SimulateOptions): Promise<SimulateResult>;
export async function simulate(source: Source, options: SimulateOptions = {}): Promise<SimulateResult> {
  checkDestination(options.out);
  const whole = await studyToSimulate(source, options);
  const isTooLarge = !options.sweep && !options.sample && isLargeSweep(whole);
  const isUncertain = whole.axes.some(({ distribution }) => distribution);
  const quantiles = options.quantiles ?? (isTooLarge && isUncertain ? USUAL_QUANTILES : undefined);
  const isForMap = isTooLarge && quantiles === undefined;
  const { sweep: _sweep, sample: _sample, cases: _cases, ...withoutSweep } = whole.document;
  const study = isForMap ? await loadStudy(withoutSweep) : whole;
  return withEngine(options, async (engine) => {
    const hint = `Give ${flag('sweep')} to compare a few runs, or ${flag('quantiles')} 0.025,0.5,0.975 to summarise them all.`;
    if (isForMap && (whole.axes.length > 0 || whole.cases))
      engine.warnings.push(
        usualCommand(whole, {}) === 'fit'
          ? 'This run has the values in the file, not fitted ones. For those, run "episweep fit" and simulate its result file.'
          : `The file's sweep is too large to draw, so it was left out. ${hint}`,
      );
    if (quantiles && study.cases && study.cases.count > 1 && study.sample)
      engine.warnings.push(
        'The quantiles combine all the cases. "episweep plot" draws a separate band for each case, up to eight.',
      );
    const target = { ...plainOutput(options.out), onProgress: options.onProgress };
    const outcome = await (quantiles === undefined
      ? runTrajectories(study, engine, target, options)
      : runQuantiles(study, engine, target, quantiles, options));
    return { name: study.name, ...outcome, warnings: [...whole.warnings, ...engine.warnings] };
  });
}

async function studyToSimulate(source: Source, options: SimulateOptions): Promise<Study> {
  const fitted = await fitIn(source);
  if (!fitted) return loadStudy(source, options);
  const { sweep = {}, set, quantiles } = options;
  if (quantiles && !fitted.posterior && !options.sweep)
    throw new InputError(`this fit has no draws to take quantiles of. Fit again with ${flag('posterior')} 2000.`, {
      file: `${source}`,
    });
  if (quantiles && fitted.posterior) return loadStudy({ model: `${source}`, cases: `${source}` }, options);
  const best = Object.entries(fitted.best).filter(([name]) => !(name in sweep));
  return loadStudy(source, { ...options, set: { ...Object.fromEntries(best), ...set } });
}
