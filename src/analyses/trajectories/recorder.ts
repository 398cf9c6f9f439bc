import { variable } from '../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { OK, STATUSES } from '../../../kernels/integrators/status.ts';
import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import type { TimeGrid } from '../../../kernels/programs/trajectory.ts';
import { trajectoryProgram, trajectorySettings } from '../../../kernels/programs/trajectory.ts';
import type { Engine } from '../../backends/engine.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { REPRODUCTION_NUMBER } from '../../model/read-outputs.ts';
import type { Time } from '../../model/read-time.ts';
import type { Study } from '../../model/study.ts';
import type { Batch } from '../../results/table.ts';
import { compare } from '../../run/accuracy/compare.ts';
import { roundStep } from '../../run/accuracy/search-step.ts';
import type { Discrepancy, RowSample, Trial } from '../../run/accuracy/trial.ts';
import type { Job, Pass } from '../../run/job.ts';
import { systemOf } from '../../run/problem.ts';
import type { Rows } from '../../run/rows.ts';
import { pickRows, spreadOf } from '../../run/rows.ts';
import type { Solver, Task } from '../../run/solver.ts';
import { inputSource } from '../sweep/compute-rows.ts';
import type { Plan } from '../sweep/plan.ts';
import { largestInitialValues, planSweep, rejectRepeatedColumns } from '../sweep/plan.ts';
import { sweepJob } from '../sweep/run-sweep.ts';

/** A job holds no more values than this in memory. */
export const MOST_VALUES = 5e7;
/** A step that is accurate enough may still be too long to draw a smooth curve with. */
const FEWEST_STEPS = 500;
/** The rows whose initial values set the scale of the accuracy check. */
const SIZED_ROWS = 1024;

/** Records and checks whole trajectories. Each is a batch: a column over time for each name, and last the status. */
export interface Recorder extends Trial {
  plan: Plan;
  time: Time;
  /** The states, then the outputs. */
  names: string[];
  gridFor(stepping: Stepping): TimeGrid;
  /** What the kernel gives for some rows: for each time, a column over the rows for each name and for the status. */
  record(solver: Solver, columns: Batch, rows: number): Promise<Float64Array>;
  /** One row of that. Its values are null from where it fails. */
  unpack(recorded: Float64Array, row: number, rows: number): Batch;
  integrate(solver: Solver, rows: number[]): Promise<Batch[]>;
  sampleOf(rows: number[], runs: Batch[]): RowSample;
}

export const endingOf = (run: Batch): number => run[run.length - 1].at(-1) as number;

/** The values at the last time, by name. */
export const finalValues = (names: readonly string[], run: Batch): Record<string, number | null> =>
  Object.fromEntries(names.map((name, i) => [name, Number.isNaN(run[i].at(-1)) ? null : (run[i].at(-1) as number)]));

/** Refuses a study that has no trajectory. */
export function spanOf({ time, model, place }: Study): Time {
  if (!time)
    throw new InputError(`a trajectory needs a time span. Add "time: {end: ...}" or give ${flag('end')}.`, place);
  if (model.states.length === 0) throw new InputError('a trajectory needs "states" and "equations".', place);
  return time;
}

export function recorderOf(study: Study, rows: Rows, engine: Engine, gridFor: Recorder['gridFor']): Recorder {
  const time = spanOf(study);
  const { states } = study.model;
  // An output that only repeats a state has its column already.
  const shown = study.outputs.filter(({ name, value }) => !states.includes(name) || value !== variable(name));
  const { along, tracking } = systemOf(study, rows.free);
  const outputs = along(shown.map(({ value }) => value));
  const { system, trackers } = tracking(outputs);
  const used = variablesOf([...outputs, ...trackers.flatMap((one) => (one.kind === 'count' ? [] : one.argument))]);
  const { name } = REPRODUCTION_NUMBER;
  const measures = used.has(name) ? [{ name, value: REPRODUCTION_NUMBER, place: study.place }] : [];
  const plan = planSweep({ ...study, measures, reductions: [] }, rows);
  const problem = { inputs: plan.problem.inputs, system, outputs };
  const { inputsOf } = inputSource(plan, engine);
  const names = [...states, ...shown.map(({ name }) => name)];
  const compared = [...names.map((name) => ({ name })), { name: 'status', categories: STATUSES }];
  const width = compared.length;
  const sized = spreadOf({ start: 0, end: rows.count }, SIZED_ROWS);
  const sizes = largestInitialValues(plan, pickRows(rows, sized), sized.length);
  const task: Task = {
    system: problem.system,
    program: (method, precision) => trajectoryProgram(problem, method, precision),
    settings: (stepping) => trajectorySettings(problem, time, gridFor(stepping), stepping),
  };

  async function record(solver: Solver, columns: Batch, count: number): Promise<Float64Array> {
    const grid = gridFor(solver.stepping);
    const chunk = { rows: count, inputs: await inputsOf(columns, count), outputs: width * (grid.intervals + 1) };
    // A row that is computed again by another method keeps these times.
    return solver.run(chunk, (stepping) => trajectorySettings(problem, time, grid, stepping));
  }

  function unpack(recorded: Float64Array, row: number, count: number): Batch {
    const points = recorded.length / (count * width);
    const columns = Array.from({ length: width }, () => new Float64Array(points));
    for (let point = 0; point < points; point++) {
      const status = recorded[((point + 1) * width - 1) * count + row];
      for (let i = 0; i < width - 1; i++) {
        const value = recorded[(point * width + i) * count + row];
        columns[i][point] = status === OK && Number.isFinite(value) ? value : Number.NaN;
      }
      columns[width - 1][point] = status;
    }
    return columns;
  }

  async function integrate(solver: Solver, picked: number[]): Promise<Batch[]> {
    const recorded = await record(solver, pickRows(rows, picked), picked.length);
    return picked.map((_, row) => unpack(recorded, row, picked.length));
  }

  /** Compares whole trajectories. One that truly blows up is wrong at any step just before it does, so it is left out. */
  const sampleOf = (picked: number[], runs: Batch[]): RowSample => ({
    rows: picked,
    statuses: runs.map(endingOf),
    async compare(fine) {
      const found = (await integrate(fine, picked)).map(
        (better, i): Discrepancy =>
          endingOf(runs[i]) === OK ? compare(compared, runs[i], better, sizes, fine.stepping) : { error: 0 },
      );
      return {
        ...found.reduce((worst, one) => (one.error > worst.error ? one : worst)),
        byRow: found.map(({ error }) => error),
      };
    },
  });
  const sample: Trial['sample'] = async (solver, picked) => sampleOf(picked, await integrate(solver, picked));
  return { plan, time, names, gridFor, task, record, unpack, integrate, sampleOf, sample };
}

/** The job of making some table from a recorder's trajectories. */
export function recordingJob<Summary>(
  { plan, time, gridFor, task, sample }: Recorder,
  engine: Engine,
  table: Pick<Pass<Summary>, 'columns' | 'metadata' | 'run'>,
): Job<Summary> {
  rejectRepeatedColumns(table.columns, plan.study);
  return {
    study: plan.study,
    rows: plan.rows,
    time,
    async firstStep(limits) {
      const { step, passes } = await sweepJob(plan, engine).firstStep(limits);
      return { step: Math.min(step, roundStep((time.end - time.start) / FEWEST_STEPS)), passes };
    },
    pass(stepping) {
      const { last, intervals } = gridFor(stepping);
      return { ...table, task, sample, span: (last - time.start) / intervals };
    },
  };
}
