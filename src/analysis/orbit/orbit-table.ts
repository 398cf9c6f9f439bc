import { orbitSettings, type Schedule } from '../../../kernels/programs/orbit.ts';
import { DIVERGED, OK, STATUSES } from '../../../kernels/programs/status.ts';
import type { Engine } from '../../backends/engine.ts';
import type { Kernel } from '../../backends/kernel.ts';
import type { Accuracy, Computation } from '../../results/metadata.ts';
import { ownColumn } from '../../results/own-column.ts';
import type { Batch, Column } from '../../results/table.ts';
import { toleranceFor } from '../../sweep/accuracy/compare.ts';
import { roundStep } from '../../sweep/accuracy/search-step.ts';
import type { Progress } from '../../sweep/run-sweep.ts';
import { accuracyWarnings, statusWarnings } from '../../sweep/warnings.ts';
import { BEHAVIOURS, createJudge, hasFaded, type Verdict } from './behaviour.ts';
import { checkOrbits, evenly } from './check.ts';
import { chooseSchedule, firstStep, shorterStep } from './pilot.ts';
import { type OrbitPlan, scheduleOf } from './plan.ts';
import { EXTREMA, type Orbit, recordInChunks } from './record.ts';

/** Neighbouring values of the parameter that behave alike. */
export interface OrbitRange {
  from: number;
  to: number;
  /** How many values it holds. */
  values: number;
  behaviour: (typeof BEHAVIOURS)[number] | 'failed';
  cycle_length: number | null;
}

export interface OrbitTable {
  columns: Column[];
  batches: Batch[];
  ranges: OrbitRange[];
  /** The times between which samples were taken. */
  recorded: [number, number];
  computation: Computation;
}

interface Pass {
  batches: Batch[];
  verdicts: (Verdict & { status: number; hasMissed: boolean })[];
  /** The orbits that the accuracy check is to look at. */
  checked: Orbit[];
}

const CHECKED_ROWS = 32;
const MOST_REPEATS = 3;
/** Each value keeps its last samples, fewer where there are so many values that the table would pass this size. */
const [MOST_SAMPLES, FEWEST_SAMPLES, MOST_TABLE_VALUES] = [400, 16, 3e7];
const FIXED_COLUMNS = ['extremum', 'behaviour', 'cycle_length', 'status'];

/** The orbit diagram, with `parameter` as its first column. What is doubtful goes to the engine's warnings. */
export async function computeOrbits(
  plan: OrbitPlan,
  parameter: string,
  engine: Engine,
  onProgress?: (progress: Progress) => void,
): Promise<OrbitTable> {
  const { problem, program, starts, period } = plan;
  const { time, system } = problem;
  const workload = { rows: starts.length, settings: orbitSettings(problem, scheduleOf(plan, firstStep(plan), 1)) };
  onProgress?.({ done: 0, total: starts.length });
  const exact = await engine.loadExact(program, workload);
  let { schedule, windows } = await chooseSchedule(plan, exact, toleranceFor(time, engine.options.precision ?? 'f64'));
  const kernel = await engine.load(program, { ...workload, settings: orbitSettings(problem, schedule) });
  const tolerance = toleranceFor(time, kernel.precision);

  let pass: Pass;
  let accuracy: Accuracy;
  for (let repeats = 0; ; repeats++) {
    pass = await runAll(plan, kernel, schedule, onProgress);
    const { error, column } = await checkOrbits(plan, { kernel, exact }, pass.checked, schedule);
    accuracy = { error, ok: error <= tolerance, tolerance, rows_checked: pass.checked.length, column };
    const mayHelp = !accuracy.ok && repeats < MOST_REPEATS && (kernel.precision === 'f64' || column === 'status');
    const shorter = mayHelp && shorterStep(plan, schedule.step, error, tolerance / 4);
    if (!shorter) break;
    schedule = scheduleOf(plan, shorter, windows);
  }
  const step = time.method === 'rk4' ? Number(schedule.step.toPrecision(15)) : null;
  if (!accuracy.ok) accuracy.advice = adviceFor(accuracy, step, kernel);
  engine.warnings.push(...warningsOf(pass), ...accuracyWarnings(accuracy));

  const names = [parameter, ...system.states];
  const end = schedule.from + schedule.windows * schedule.length;
  const [from, to] = [schedule.from + (period ?? 0), end].map((moment) => Number(moment.toPrecision(12)));
  return {
    columns: [
      ...names.map((name) => ({ name: ownColumn(name, FIXED_COLUMNS, names) })),
      ...(period === null ? [{ name: 'extremum', categories: EXTREMA }] : []),
      { name: 'behaviour', categories: BEHAVIOURS },
      { name: 'cycle_length' },
      { name: 'status', categories: STATUSES },
    ],
    batches: pass.batches,
    ranges: rangesOf(plan, pass.verdicts),
    recorded: [from, to],
    computation: { backend: kernel.backend, device: kernel.device, precision: kernel.precision, step, accuracy },
  };
}

async function runAll(
  plan: OrbitPlan,
  kernel: Kernel,
  schedule: Schedule,
  onProgress?: (progress: Progress) => void,
): Promise<Pass> {
  const { starts, turns } = plan;
  const judge = createJudge(plan, kernel.precision);
  const fitting = Math.floor(MOST_TABLE_VALUES / starts.length / (turns.length + 5));
  const most = Math.max(FEWEST_SAMPLES, Math.min(MOST_SAMPLES, fitting));
  const toCheck = new Set(evenly(starts, CHECKED_ROWS));
  const pass: Pass = { batches: [], verdicts: [], checked: [] };
  for await (const orbits of recordInChunks(plan, kernel, starts, schedule)) {
    const verdicts = orbits.map(judge);
    pass.batches.push(batchOf(plan, orbits, verdicts, most));
    for (const [i, orbit] of orbits.entries()) {
      const startsFailing = orbit.status === DIVERGED && pass.verdicts.at(-1)?.status !== DIVERGED;
      if (toCheck.has(orbit.start) || startsFailing) pass.checked.push(orbit);
      const hasMissed = orbit.missed > 0 && !hasFaded(plan, orbit, kernel.precision);
      pass.verdicts.push({ ...verdicts[i], status: orbit.status, hasMissed });
    }
    onProgress?.({ done: pass.verdicts.length, total: starts.length });
  }
  return pass;
}

/** A run with no extremum to show has one row, of its final state. A failed run has one of nulls. */
function batchOf({ period, turns }: OrbitPlan, orbits: Orbit[], verdicts: Verdict[], most: number): Batch {
  const shown = orbits.map(({ samples, final, status }, i) => {
    if (samples.length > 0 && verdicts[i].behaviour !== 'steady') return samples.slice(-most);
    return [{ state: status === OK ? final : final.map(() => Number.NaN), extremum: Number.NaN }];
  });
  const rows = shown.reduce((sum, samples) => sum + samples.length, 0);
  const [parameter, extrema, behaviours, lengths, statuses, ...states] = Array.from(
    { length: turns.length + 5 },
    () => new Float64Array(rows),
  );
  let row = 0;
  for (const [i, samples] of shown.entries()) {
    const { behaviour, cycleLength } = verdicts[i];
    const extent = [row, row + samples.length];
    parameter.fill(orbits[i].start.value, ...extent);
    behaviours.fill(behaviour === null ? Number.NaN : BEHAVIOURS.indexOf(behaviour), ...extent);
    lengths.fill(cycleLength ?? Number.NaN, ...extent);
    statuses.fill(orbits[i].status, ...extent);
    for (const { state, extremum } of samples) {
      for (let j = 0; j < state.length; j++) states[j][row] = state[j];
      extrema[row++] = extremum;
    }
  }
  return [parameter, ...states, ...(period === null ? [extrema] : []), behaviours, lengths, statuses];
}

function rangesOf({ starts }: OrbitPlan, verdicts: Verdict[]): OrbitRange[] {
  const ranges: OrbitRange[] = [];
  for (const [i, { behaviour: found, cycleLength }] of verdicts.entries()) {
    const [behaviour, { value }, last] = [found ?? 'failed', starts[i], ranges.at(-1)] as const;
    if (last?.behaviour === behaviour && last.cycle_length === cycleLength)
      [last.to, last.values] = [value, last.values + 1];
    else ranges.push({ from: value, to: value, values: 1, behaviour, cycle_length: cycleLength });
  }
  return ranges;
}

function warningsOf({ verdicts }: Pass): string[] {
  const count = (test: (verdict: Pass['verdicts'][number]) => boolean): number => verdicts.filter(test).length;
  const statuses = Object.fromEntries(STATUSES.map((name, code) => [name, count(({ status }) => status === code)]));
  const [unsettled, missed] = [
    count(({ behaviour }) => behaviour === 'unsettled'),
    count(({ hasMissed }) => hasMissed),
  ];
  const warnings = statusWarnings(statuses, 'run');
  // A few are unavoidable, since settling takes ever longer near a bifurcation.
  if (unsettled > 0.1 * verdicts.length) {
    warnings.push(
      `${unsettled} of ${verdicts.length} runs had not settled, so their rows show a transient. Give a later --end and --discard.`,
    );
  }
  if (missed > 0) {
    warnings.push(
      `In ${missed} of ${verdicts.length} runs some extrema came too close together to record them all. Record a shorter time, with a later --discard.`,
    );
  }
  return warnings;
}

function adviceFor({ error, tolerance }: Accuracy, step: number | null, { precision }: Kernel): string {
  const shorter = step && roundStep(step * Math.min(0.5, (tolerance / (4 * error)) ** 0.25));
  return `Try ${precision === 'f32' ? '--precision f64 or ' : ''}${shorter ? `--step ${shorter}` : 'a smaller time.rtol'}.`;
}
