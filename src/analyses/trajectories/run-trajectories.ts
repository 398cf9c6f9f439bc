import { variable } from '../../../kernels/expression/graph.ts';
import { stepsToCover } from '../../../kernels/integrators/span.ts';
import { OK, STATUSES } from '../../../kernels/integrators/status.ts';
import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import { hasFixedStep } from '../../../kernels/integrators/stepping.ts';
import type { TimeGrid } from '../../../kernels/programs/trajectory.ts';
import { trajectoryProgram, trajectorySettings } from '../../../kernels/programs/trajectory.ts';
import type { Engine } from '../../backends/engine.ts';
import { gridValues } from '../../model/axis-values.ts';
import { isoDate } from '../../model/dates.ts';
import type { Value } from '../../model/document/sweep-document.ts';
import { fromPlain } from '../../model/document/tree.ts';
import { InputError } from '../../model/errors.ts';
import { atOption, flag } from '../../model/option-names.ts';
import type { Time } from '../../model/read-time.ts';
import { fixedNumberReader, readPositive } from '../../model/scopes.ts';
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
import { systemOf } from '../../run/problem.ts';
import { pickRows, rowsOf } from '../../run/rows.ts';
import type { Solver } from '../../run/solver.ts';
import { countStatuses, statusWarnings } from '../../run/warnings.ts';
import type { Plan } from '../sweep/plan.ts';
import { largestInitialValues, planSweep, rejectRepeatedColumns } from '../sweep/plan.ts';
import { sweepJob } from '../sweep/run-sweep.ts';

export interface TrajectoriesSummary {
  runs: number;
  rows: number;
  /** Each run's states and outputs at the last time. */
  final: Record<string, number | null>[];
}

const MOST_VALUES = 5e7;
const MOST_DEFAULT_INTERVALS = 200_000;
const MOST_DAYS = 1e6;
const ADAPTIVE_INTERVALS = 1000;
/** A step that is accurate enough may still be too long to draw a smooth curve with. */
const FEWEST_STEPS = 500;

/** The times to record. By default that is every step, within reason. */
export interface Recorded {
  /** How many evenly spaced times, both ends included. */
  points?: number;
  /** Or how far apart they are, from the start on: a number, or an expression in the parameters. */
  every?: Value;
}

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
  const { time, model, place } = study;
  const rows = rowsOf(study);
  if (!time)
    throw new InputError(`a trajectory needs a time span. Add "time: {end: ...}" or give ${flag('end')}.`, place);
  if (model.states.length === 0) throw new InputError('a trajectory needs "states" and "equations".', place);
  const asked = gridAskedFor(study, time, recorded);
  const width = model.states.length + study.outputs.length + 1;
  const fitting = Math.floor(MOST_VALUES / (width * Math.max(rows.count, 8))) - 1;
  if (fitting < (asked ? asked.intervals + 1 : 100)) {
    const reason = `${rows.count} trajectories would be too many values.`;
    throw new InputError(`${reason} Use fewer runs or ${flag('points')}, or "episweep run".`, place);
  }
  const plan = planSweep({ ...study, measures: [], reductions: [] }, rows);
  const span = time.end - time.start;
  function gridFor({ method, step }: Stepping): TimeGrid {
    const steps = hasFixedStep(method) ? stepsToCover(span, step) : ADAPTIVE_INTERVALS;
    const intervals = Math.ceil(steps / Math.ceil(steps / Math.min(fitting, MOST_DEFAULT_INTERVALS)));
    return asked ?? { intervals, last: (time as Time).end };
  }
  const pass = passOf(plan, time, gridFor, target);
  async function firstStep(limits: StepLimits): Promise<FirstStep> {
    const { step, passes } = await sweepJob(plan, engine).firstStep(limits);
    return { step: Math.min(step, roundStep(span / FEWEST_STEPS)), passes };
  }
  const passFor = (stepping: Stepping): Pass<TrajectoriesSummary> => {
    const { last, intervals } = gridFor(stepping);
    return { ...pass, span: (last - time.start) / intervals };
  };
  return drive({ study, rows, time, isSmall: true, firstStep, pass: passFor }, engine, target);
}

function gridAskedFor(
  { model, axes, cases }: Study,
  { start, end }: Time,
  { points, every }: Recorded,
): TimeGrid | undefined {
  if (points !== undefined && !(Number.isInteger(points) && points >= 2)) {
    throw new InputError(`the number of points must be a whole number, 2 or more, not ${points}.`);
  }
  if (every === undefined) return points === undefined ? undefined : { intervals: points - 1, last: end };
  const place = atOption('every');
  if (points !== undefined) throw new InputError(`give this or ${flag('points')}, not both.`, place);
  const read = fixedNumberReader(
    model,
    [...axes, ...(cases?.axes ?? [])].map(({ name }) => name),
  );
  const apart = readPositive(read, fromPlain(every, place), 'the time between points');
  const intervals = Math.floor(((end - start) / apart) * (1 + 1e-12));
  if (intervals < 1) throw new InputError(`${apart} is longer than the whole span, of ${end - start}.`, place);
  return { intervals, last: Math.min(end, Number((start + intervals * apart).toPrecision(15))) };
}

function passOf(
  plan: Plan,
  time: Time,
  gridFor: (stepping: Stepping) => TimeGrid,
  { onProgress }: Target,
): Omit<Pass<TrajectoriesSummary>, 'span'> {
  const { study } = plan;
  const { states, origin } = study.model;
  const { count, columns: swept } = plan.rows;
  // An output that only repeats a state has its column already.
  const shown = study.outputs.filter(({ name, value }) => !states.includes(name) || value !== variable(name));
  const { inputs, along, tracking } = systemOf(study, plan.rows.free);
  const outputs = along(shown.map(({ value }) => value));
  const problem = { inputs, system: tracking(outputs).system, outputs };
  const names = [...states, ...shown.map(({ name }) => name)];
  const compared = [...names.map((name) => ({ name })), { name: 'status', categories: STATUSES }];
  const width = compared.length;
  const endingOf = (run: Batch): number => run[width - 1].at(-1) as number;

  async function integrate(solver: Solver, rows: number[]): Promise<Batch[]> {
    const grid = gridFor(solver.stepping);
    const chunk = {
      rows: rows.length,
      inputs: pickRows(plan.rows, rows).slice(0, inputs.length),
      outputs: width * (grid.intervals + 1),
    };
    const values = await solver.run(chunk, (stepping) => trajectorySettings(problem, time, grid, stepping));
    return rows.map((_, run) => unpack(values, run, rows.length, width));
  }

  /** Compares whole trajectories. One that truly blows up is wrong at any step just before it does, so it is left out. */
  const sampleOf = (rows: number[], runs: Batch[]): RowSample => ({
    rows,
    statuses: runs.map(endingOf),
    async compare(fine) {
      const sizes = largestInitialValues(plan, plan.rows.take(0, count), count);
      const found = (await integrate(fine, rows)).map(
        (better, i): Discrepancy =>
          endingOf(runs[i]) === OK ? compare(compared, runs[i], better, sizes, fine.stepping) : { error: 0 },
      );
      return {
        ...found.reduce((worst, one) => (one.error > worst.error ? one : worst)),
        byRow: found.map(({ error }) => error),
      };
    },
  });

  function tableOf(runs: Batch[], { intervals, last }: TimeGrid): Batch[] {
    const timeAt = gridValues({ from: time.start, to: last, count: intervals + 1, scale: 'linear' });
    const times = Float64Array.from({ length: intervals + 1 }, (_, point) => timeAt(point));
    const days = dates.map(() => times.map((t) => Math.floor(t + 1e-9)));
    const values = plan.rows.take(0, count);
    const labelsOf = (run: number): number[] =>
      swept.length > 0 ? [run + 1, ...values.map((column) => column[run])] : [];
    return runs.map((run, i) => [
      times,
      ...days,
      ...run.slice(0, -1),
      ...labelsOf(i).map((label) => times.map(() => label)),
    ]);
  }

  const isTaken = (name: string): boolean => [...names, ...swept.map((column) => column.name)].includes(name);
  if (origin !== undefined && time.end > MOST_DAYS)
    throw new InputError('the span is too long for dates.', study.place);
  const datesFrom = (first: number): string[] =>
    Array.from({ length: Math.floor(time.end + 1e-9) + 1 }, (_, day) => isoDate(first + day));
  const dates =
    origin === undefined ? [] : [{ name: isTaken('date') ? 'calendar date' : 'date', categories: datesFrom(origin) }];
  // A parameter that is both swept and shown as it changes keeps its name for the latter.
  const labels = swept.map((column) =>
    shown.some(({ name }) => name === column.name) ? { ...column, name: `swept_${column.name}` } : column,
  );
  const columns = [
    { name: 't' },
    ...dates,
    ...names.map((name) => ({ name })),
    ...(swept.length > 0 ? [{ name: isTaken('run') ? 'run number' : 'run' }, ...labels] : []),
  ];
  rejectRepeatedColumns(columns, study);
  return {
    task: {
      system: problem.system,
      program: (method, precision) => trajectoryProgram(problem, method, precision),
      settings: (stepping) => trajectorySettings(problem, time, gridFor(stepping), stepping),
    },
    columns,
    metadata: describeStudy('trajectory', plan.study),
    sample: async (solver, rows) => sampleOf(rows, await integrate(solver, rows)),
    async run(solver) {
      const [rows, grid] = [[...Array(count).keys()], gridFor(solver.stepping)];
      const { intervals } = grid;
      onProgress?.({ done: 0, total: count });
      const runs = await integrate(solver, rows);
      onProgress?.({ done: count, total: count });
      const lastOf = (values: Float64Array): number | null =>
        Number.isNaN(values[intervals]) ? null : values[intervals];
      const final = runs.map((run) => Object.fromEntries(names.map((name, i) => [name, lastOf(run[i])])));
      const summary = { runs: count, rows: count * (intervals + 1), final };
      const warnings = statusWarnings(countStatuses(runs.map(endingOf)), 'run');
      return {
        sample: sampleOf(rows, runs),
        finish: async () => ({ summary, warnings, batches: tableOf(runs, grid) }),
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
    for (let i = 0; i < width - 1; i++) {
      const value = outputs[(point * width + i) * runs + run];
      columns[i][point] = status === OK && Number.isFinite(value) ? value : Number.NaN;
    }
    columns[width - 1][point] = status;
  }
  return columns;
}
