import { stepsToCover } from '../../../kernels/integrators/span.ts';
import { OK } from '../../../kernels/integrators/status.ts';
import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import { hasFixedStep } from '../../../kernels/integrators/stepping.ts';
import { trajectoryProgram, trajectorySettings } from '../../../kernels/programs/trajectory.ts';
import type { Engine } from '../../backends/engine.ts';
import { gridValues } from '../../model/axis-values.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import type { Time } from '../../model/read-time.ts';
import type { Study } from '../../model/study.ts';
import { describeStudy } from '../../results/metadata.ts';
import type { Batch } from '../../results/table.ts';
import { compare } from '../../run/accuracy/compare.ts';
import type { StepLimits } from '../../run/accuracy/search-step.ts';
import { roundStep } from '../../run/accuracy/search-step.ts';
import type { Discrepancy, RowSample } from '../../run/accuracy/trial.ts';
import type { Completed, Target } from '../../run/driver.ts';
import { drive } from '../../run/driver.ts';
import type { FirstStep, Pass } from '../../run/job.ts';
import { pickRows, rowsOf } from '../../run/rows.ts';
import type { Solver } from '../../run/solver.ts';
import { countStatuses, statusWarnings } from '../../run/warnings.ts';
import type { Plan } from '../sweep/plan.ts';
import { largestInitialValues, planSweep } from '../sweep/plan.ts';
import { sweepJob } from '../sweep/run-sweep.ts';

export interface TrajectoriesSummary {
  runs: number;
  rows: number;
  /** Each run's state at the end. */
  final: Record<string, number | null>[];
}

const MOST_VALUES = 5e7;
const MOST_DEFAULT_INTERVALS = 200_000;
const ADAPTIVE_INTERVALS = 1000;
/** A step that is accurate enough may still be too long to draw a smooth curve with. */
const FEWEST_STEPS = 500;

/**
 * A trajectory for each row of a study, at `points` evenly spaced times; by default at every step, within reason. The
 * columns are `t` and the states, which are null from where a run fails; then `run` (from 1) and any swept values.
 */
export function runTrajectories(
  study: Study,
  engine: Engine,
  target: Target,
  points?: number,
): Promise<Completed<TrajectoriesSummary>> {
  const { time, model, place } = study;
  const rows = rowsOf(study);
  if (!time)
    throw new InputError(`a trajectory needs a time span. Add "time: {end: ...}" or give ${flag('end')}.`, place);
  if (model.states.length === 0) throw new InputError('a trajectory needs "states" and "equations".', place);
  if (points !== undefined && !(Number.isInteger(points) && points >= 2)) {
    throw new InputError(`the number of points must be a whole number, 2 or more, not ${points}.`);
  }
  const fitting = Math.floor(MOST_VALUES / ((model.states.length + 1) * Math.max(rows.count, 8))) - 1;
  if (fitting < (points ?? 100)) {
    const reason = `${rows.count} trajectories would be too many values.`;
    throw new InputError(`${reason} Use fewer runs or ${flag('points')}, or "episweep run".`, place);
  }
  const plan = planSweep({ ...study, measures: [], reductions: [] }, rows);
  const span = time.end - time.start;
  function intervalsFor({ method, step }: Stepping): number {
    const steps = hasFixedStep(method) ? stepsToCover(span, step) : ADAPTIVE_INTERVALS;
    return points ? points - 1 : Math.ceil(steps / Math.ceil(steps / Math.min(fitting, MOST_DEFAULT_INTERVALS)));
  }
  const pass = passOf(plan, time, intervalsFor, target);
  async function firstStep(limits: StepLimits): Promise<FirstStep> {
    const { step, passes } = await sweepJob(plan, engine).firstStep(limits);
    return { step: Math.min(step, roundStep(span / FEWEST_STEPS)), passes };
  }
  const passFor = (stepping: Stepping): Pass<TrajectoriesSummary> => ({ ...pass, span: span / intervalsFor(stepping) });
  return drive({ study, rows, time, isSmall: true, firstStep, pass: passFor }, engine, target);
}

function passOf(
  plan: Plan,
  time: Time,
  intervalsFor: (stepping: Stepping) => number,
  { onProgress }: Target,
): Omit<Pass<TrajectoriesSummary>, 'span'> {
  const { inputs, system } = plan.problem;
  const { count, columns: swept } = plan.rows;
  const width = system.states.length + 1;
  const endingOf = (run: Batch): number => run[width - 1].at(-1) as number;

  async function integrate(solver: Solver, rows: number[]): Promise<Batch[]> {
    const intervals = intervalsFor(solver.stepping);
    const chunk = {
      rows: rows.length,
      inputs: pickRows(plan.rows, rows).slice(0, inputs.length),
      outputs: width * (intervals + 1),
    };
    const outputs = await solver.run(chunk, (stepping) => trajectorySettings(system, time, intervals, stepping));
    return rows.map((_, run) => unpack(outputs, run, rows.length, width));
  }

  /** Compares whole trajectories. One that truly blows up is wrong at any step just before it does, so it is left out. */
  const sampleOf = (rows: number[], runs: Batch[]): RowSample => ({
    rows,
    statuses: runs.map(endingOf),
    async compare(fine) {
      const sizes = largestInitialValues(plan, plan.rows.take(0, count), count);
      const found = (await integrate(fine, rows)).map(
        (better, i): Discrepancy =>
          endingOf(runs[i]) === OK ? compare(plan.outputs, runs[i], better, sizes, fine.stepping) : { error: 0 },
      );
      return {
        ...found.reduce((worst, one) => (one.error > worst.error ? one : worst)),
        byRow: found.map(({ error }) => error),
      };
    },
  });

  function tableOf(runs: Batch[], intervals: number): Batch[] {
    const timeAt = gridValues({ from: time.start, to: time.end, count: intervals + 1, scale: 'linear' });
    const times = Float64Array.from({ length: intervals + 1 }, (_, point) => timeAt(point));
    const values = plan.rows.take(0, count);
    const labelsOf = (run: number): number[] =>
      swept.length > 0 ? [run + 1, ...values.map((column) => column[run])] : [];
    return runs.map((run, i) => [times, ...run.slice(0, -1), ...labelsOf(i).map((label) => times.map(() => label))]);
  }

  const isTaken = [...system.states, ...swept.map(({ name }) => name)].includes('run');
  return {
    task: {
      system,
      program: (method, precision) => trajectoryProgram(inputs, system, method, precision),
      settings: (stepping) => trajectorySettings(system, time, intervalsFor(stepping), stepping),
    },
    columns: [
      ...['t', ...system.states].map((name) => ({ name })),
      ...(swept.length > 0 ? [{ name: isTaken ? 'run number' : 'run' }, ...swept] : []),
    ],
    metadata: describeStudy('trajectory', plan.study),
    sample: async (solver, rows) => sampleOf(rows, await integrate(solver, rows)),
    async run(solver) {
      const [rows, intervals] = [[...Array(count).keys()], intervalsFor(solver.stepping)];
      onProgress?.({ done: 0, total: count });
      const runs = await integrate(solver, rows);
      onProgress?.({ done: count, total: count });
      const lastOf = (values: Float64Array): number | null =>
        Number.isNaN(values[intervals]) ? null : values[intervals];
      const final = runs.map((run) => Object.fromEntries(system.states.map((name, i) => [name, lastOf(run[i])])));
      const summary = { runs: count, rows: count * (intervals + 1), final };
      const warnings = statusWarnings(countStatuses(runs.map(endingOf)), 'run');
      return {
        sample: sampleOf(rows, runs),
        finish: async () => ({ summary, warnings, batches: tableOf(runs, intervals) }),
      };
    },
  };
}

/** One run's states and status, each as a column over time. */
function unpack(outputs: Float64Array, run: number, runs: number, width: number): Batch {
  const points = outputs.length / (runs * width);
  const columns = Array.from({ length: width }, () => new Float64Array(points));
  for (let point = 0; point < points; point++) {
    const status = outputs[((point + 1) * width - 1) * runs + run];
    for (let i = 0; i < width - 1; i++)
      columns[i][point] = status === OK ? outputs[(point * width + i) * runs + run] : Number.NaN;
    columns[width - 1][point] = status;
  }
  return columns;
}
