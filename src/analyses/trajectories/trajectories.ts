import { stepsToCover } from '../../../kernels/integrators/span.ts';
import { OK, STATUSES } from '../../../kernels/programs/status.ts';
import { trajectoryProgram, trajectorySettings } from '../../../kernels/programs/trajectory.ts';
import type { Engine, ProgramFor } from '../../backends/engine.ts';
import type { Kernel } from '../../backends/kernel.ts';
import { gridValues } from '../../model/axis-values.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import type { Time } from '../../model/read-time.ts';
import type { Study } from '../../model/study.ts';
import type { Accuracy, Computation } from '../../results/metadata.ts';
import type { Batch, Column } from '../../results/table.ts';
import { chooseStep } from '../../run/accuracy/choose-step.ts';
import { compare, toleranceFor } from '../../run/accuracy/compare.ts';
import { roundStep } from '../../run/accuracy/search-step.ts';
import { largestInitialValues, trialOf } from '../../run/accuracy/trial.ts';
import type { Rows } from '../../run/rows.ts';
import { accuracyWarnings, statusWarnings } from '../../run/warnings.ts';
import { type Plan, planSweep } from '../sweep/plan.ts';

export interface Trajectories extends Computation {
  /** `t` and the states; then, if anything is swept, `run` (from 1) and the swept values. */
  columns: Column[];
  /** One for each run. States are null from where a run fails. */
  batches: Batch[];
}

const MOST_VALUES = 5e7;
const MOST_DEFAULT_INTERVALS = 200_000;
const ADAPTIVE_INTERVALS = 1000;
const MOST_HALVINGS = 6;

/** A trajectory for each of `rows`, at `points` evenly spaced times. The default is every step, within reason. */
export async function computeTrajectories(
  study: Study,
  rows: Rows,
  engine: Engine,
  points?: number,
): Promise<Trajectories> {
  const { time, model, place } = study;
  if (!time)
    throw new InputError(`a trajectory needs a time span. Add "time: {end: ...}" or give ${flag('end')}.`, place);
  if (model.states.length === 0) throw new InputError('a trajectory needs "states" and "equations".', place);
  if (points !== undefined && !(Number.isInteger(points) && points >= 2)) {
    throw new InputError(`the number of points must be a whole number, 2 or more, not ${points}.`);
  }
  const plan = planSweep({ ...study, measures: [], reductions: [] }, rows);
  const span = time.end - time.start;
  const width = model.states.length + 1;
  const fitting = Math.floor(MOST_VALUES / (width * Math.max(rows.count, 8))) - 1;
  if (fitting < (points ?? 100))
    throw new InputError(
      `${rows.count} trajectories would be too many values. Use fewer runs or ${flag('points')}, or "episweep run".`,
      place,
    );

  // A step that is accurate enough may still be too long to draw a smooth curve with.
  let step = time.step ?? Math.min(await chooseStep(plan, engine), roundStep(span / 500));
  const steps = time.method === 'rk4' ? stepsToCover(span, step) : ADAPTIVE_INTERVALS;
  const intervals = points
    ? points - 1
    : Math.ceil(steps / Math.ceil(steps / Math.min(fitting, MOST_DEFAULT_INTERVALS)));
  const stepsInEach = (): number => stepsToCover(span / intervals, step);
  const { inputs, system } = plan.problem;
  const program: ProgramFor = (precision) => trajectoryProgram(inputs, system, time.method, precision);
  const workload = { rows: rows.count, settings: trajectorySettings(system, time, intervals, stepsInEach()) };
  const isAuto = (engine.options.backend ?? 'auto') === 'auto';
  const exact = await engine.loadExact(program);
  const kernel = isAuto && engine.options.precision !== 'f32' ? exact : await engine.load(program, workload);
  const swept = rows.take(0, rows.count);

  async function integrate(on: Kernel, refinement: number): Promise<Batch[]> {
    const settings = trajectorySettings(system, time as Time, intervals, stepsInEach(), refinement);
    const outputs = await on.run({
      rows: rows.count,
      inputs: swept.slice(0, inputs.length),
      settings,
      outputs: width * (intervals + 1),
    });
    return Array.from({ length: rows.count }, (_, run) => unpack(outputs, run, rows.count, width));
  }

  let [runs, fine] = await Promise.all([integrate(kernel, 1), integrate(exact, 2)]);
  const sizes = largestInitialValues(plan, swept.slice(0, inputs.length), rows.count);
  let accuracy = await assess(plan, engine, runs, fine, sizes, toleranceFor(time, kernel.precision));
  const isOurChoice = time.method === 'rk4' && !time.step && kernel.precision === 'f64';
  for (let halving = 0; isOurChoice && !accuracy.ok && halving < MOST_HALVINGS && span / step < 1e6; halving++) {
    step = span / intervals / stepsInEach() / 2;
    [runs, fine] = [fine, await integrate(exact, 2)];
    accuracy = await assess(plan, engine, runs, fine, sizes, accuracy.tolerance);
  }
  const taken = time.method === 'rk4' ? Number((span / intervals / stepsInEach()).toPrecision(15)) : null;
  if (!accuracy.ok) accuracy.advice = adviceFor(accuracy, taken, kernel);
  const endings = runs.map((run) => STATUSES[run[width - 1][intervals]]);
  const counts = Object.fromEntries(
    STATUSES.map((status) => [status, endings.filter((ending) => ending === status).length]),
  );
  engine.warnings.push(...statusWarnings(counts, 'run'), ...accuracyWarnings(accuracy));

  const timeAt = gridValues({ from: time.start, to: time.end, count: intervals + 1, scale: 'linear' });
  const times = Float64Array.from({ length: intervals + 1 }, (_, point) => timeAt(point));
  const isSwept = rows.columns.length > 0;
  const isTaken = (name: string): boolean =>
    [...model.states, ...rows.columns.map((column) => column.name)].includes(name);
  const labelsOf = (run: number): number[] => (isSwept ? [run + 1, ...swept.map((column) => column[run])] : []);
  return {
    columns: [
      ...['t', ...model.states].map((name) => ({ name })),
      ...(isSwept ? [{ name: isTaken('run') ? 'run number' : 'run' }, ...rows.columns] : []),
    ],
    batches: runs.map((run, i) => [times, ...run.slice(0, -1), ...labelsOf(i).map((label) => times.map(() => label))]),
    backend: kernel.backend,
    device: kernel.device,
    precision: kernel.precision,
    step: taken,
    accuracy,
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

/** Compares whole trajectories. One that truly blows up is wrong at any step just before it does, so it is left out. */
async function assess(
  plan: Plan,
  engine: Engine,
  runs: Batch[],
  fine: Batch[],
  sizes: number[],
  tolerance: number,
): Promise<Accuracy> {
  const status = Float64Array.from(runs, (run) => run[run.length - 1].at(-1) as number);
  let worst: { error: number; column?: string } = { error: 0 };
  for (const [i, run] of runs.entries()) {
    const found = status[i] === OK ? compare(plan.outputs, run, fine[i], sizes) : worst;
    if (found.error > worst.error) worst = found;
  }
  if (status.some((code) => code !== OK)) {
    const trial = await trialOf(plan, engine, await engine.loadExact(plan.program), [...status.keys()]);
    if ((await trial.falselyDiverged([status])).includes(true)) worst = { error: 1, column: 'status' };
  }
  return {
    error: worst.error,
    ok: worst.error <= tolerance,
    tolerance,
    rows_checked: runs.length,
    column: worst.column,
  };
}

function adviceFor({ error, tolerance }: Accuracy, step: number | null, { precision }: Kernel): string {
  const shorter = step && roundStep(step * Math.min(0.5, (tolerance / (4 * error)) ** 0.25));
  const remedies = [
    ...(precision === 'f32' ? [`${flag('precision')} f64`] : []),
    shorter ? `${flag('step')} ${shorter}` : 'a smaller time.rtol',
  ];
  return `Try ${remedies.join(' or ')}. If that does not help, the model may be chaotic or stiff.`;
}
