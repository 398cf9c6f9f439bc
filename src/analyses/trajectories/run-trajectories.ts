import { stepsToCover } from '../../../kernels/integrators/span.ts';
import { hasFixedStep } from '../../../kernels/integrators/stepping.ts';
import type { TimeGrid } from '../../../kernels/programs/trajectory.ts';
import type { Engine } from '../../backends/engine.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import type { Study } from '../../model/study.ts';
import { describeStudy } from '../../results/metadata.ts';
import type { Batch } from '../../results/table.ts';
import type { Completed, Target } from '../../run/driver.ts';
import { drive } from '../../run/driver.ts';
import { rowsOf } from '../../run/rows.ts';
import { countStatuses, statusWarnings } from '../../run/warnings.ts';
import { endingOf, finalValues, MOST_VALUES, recorderOf, recordingJob, spanOf } from './recorder.ts';
import type { Recorded } from './time-grid.ts';
import { gridAskedFor, timeColumns, timeValues } from './time-grid.ts';

export interface TrajectoriesSummary {
  runs: number;
  rows: number;
  /** The states and outputs at the last time, of each run or of each quantile. */
  final: Record<string, number | null>[];
}

const MOST_DEFAULT_INTERVALS = 200_000;
const ADAPTIVE_INTERVALS = 1000;

/**
 * A trajectory for each row of a study. The columns are `t`, any `date`, the states and the outputs, which are null
 * from where a run fails; then `run` (from 1) and any swept values.
 */
export function runTrajectories(
  study: Study,
  engine: Engine,
  target: Target,
  recorded: Recorded = {},
): Promise<Completed<TrajectoriesSummary>> {
  const rows = rowsOf(study);
  const { count, columns: swept } = rows;
  const time = spanOf(study);
  const asked = gridAskedFor(study, time, recorded);
  const width = study.model.states.length + study.outputs.length + 1;
  const fitting = Math.floor(MOST_VALUES / (width * Math.max(count, 8))) - 1;
  if (fitting < (asked ? asked.intervals + 1 : 100)) {
    const fix = `Use fewer runs or ${flag('points')}, or "episweep run", or summarise them with ${flag('quantiles')}.`;
    throw new InputError(`${count} trajectories would be too many values. ${fix}`, study.place);
  }
  const recorder = recorderOf(study, rows, engine, ({ method, step }) => {
    const steps = hasFixedStep(method) ? stepsToCover(time.end - time.start, step) : ADAPTIVE_INTERVALS;
    const intervals = Math.ceil(steps / Math.ceil(steps / Math.min(fitting, MOST_DEFAULT_INTERVALS)));
    return asked ?? { intervals, last: time.end };
  });
  const { names } = recorder;

  function tableOf(runs: Batch[], grid: TimeGrid): Batch[] {
    const [times, values] = [timeValues(study, time, grid), rows.take(0, count)];
    const labelsOf = (run: number): number[] =>
      swept.length > 0 ? [run + 1, ...values.map((column) => column[run])] : [];
    return runs.map((run, i) => [
      ...times,
      ...run.slice(0, -1),
      ...labelsOf(i).map((label) => times[0].map(() => label)),
    ]);
  }

  const taken = [...names, ...swept.map(({ name }) => name)];
  // A parameter that is both swept and shown as it changes keeps its name for the latter.
  const labels = swept.map((column) =>
    names.includes(column.name, study.model.states.length) ? { ...column, name: `swept_${column.name}` } : column,
  );
  const job = recordingJob<TrajectoriesSummary>(recorder, engine, {
    columns: [
      ...timeColumns(study, time, taken),
      ...names.map((name) => ({ name })),
      ...(swept.length > 0 ? [{ name: taken.includes('run') ? 'run number' : 'run' }, ...labels] : []),
    ],
    metadata: describeStudy('trajectory', study),
    async run(solver) {
      const [all, grid] = [[...Array(count).keys()], recorder.gridFor(solver.stepping)];
      target.onProgress?.({ done: 0, total: count });
      const runs = await recorder.integrate(solver, all);
      target.onProgress?.({ done: count, total: count });
      const final = runs.map((run) => finalValues(names, run));
      const summary = { runs: count, rows: count * (grid.intervals + 1), final };
      const warnings = statusWarnings(countStatuses(runs.map(endingOf)), 'run');
      return {
        sample: recorder.sampleOf(all, runs),
        finish: async () => ({ summary, warnings, batches: tableOf(runs, grid) }),
      };
    },
  });
  return drive({ ...job, isSmall: true }, engine, target);
}
