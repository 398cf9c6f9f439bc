import { orbitSettings } from '../../../kernels/programs/orbit.ts';
import { STATUSES } from '../../../kernels/programs/status.ts';
import type { Engine } from '../../backends/engine.ts';
import type { Kernel } from '../../backends/kernel.ts';
import { flag } from '../../model/option-names.ts';
import type { Accuracy, Computation } from '../../results/metadata.ts';
import { ownColumn } from '../../results/own-column.ts';
import type { Batch, Column } from '../../results/table.ts';
import { toleranceFor } from '../../run/accuracy/compare.ts';
import { roundStep } from '../../run/accuracy/search-step.ts';
import type { Progress } from '../../run/control.ts';
import { accuracyWarnings, statusWarnings } from '../../run/warnings.ts';
import { BEHAVIOURS, type Classification } from './behaviour.ts';
import { checkOrbits } from './check.ts';
import { chooseSchedule, firstStep, shorterStep } from './pilot.ts';
import { MOST_WINDOWS, type OrbitPlan, scheduleOf } from './plan.ts';
import { EXTREMA } from './record.ts';
import { extendOrbits, type OrbitOutcome, runOrbits } from './run-orbits.ts';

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
  /** How many runs were recorded later than that, having settled only then. */
  extended: number;
  computation: Computation;
}

const MOST_REPEATS = 3;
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

  let pass: Awaited<ReturnType<typeof runOrbits>>;
  let accuracy: Accuracy;
  for (let repeats = 0; ; repeats++) {
    pass = await runOrbits(plan, kernel, schedule, onProgress);
    // The trial saw only a few values, and others may have extrema closer together.
    if (windows < MOST_WINDOWS && pass.outcomes.some(({ hasMissed }) => hasMissed)) {
      windows = MOST_WINDOWS;
      schedule = scheduleOf(plan, schedule.step, windows);
      continue;
    }
    const { error, column } = await checkOrbits(plan, { kernel, exact }, pass.checked, schedule);
    accuracy = { error, ok: error <= tolerance, tolerance, rows_checked: pass.checked.length, column };
    const mayHelp = !accuracy.ok && repeats < MOST_REPEATS && (kernel.precision === 'f64' || column === 'status');
    const shorter = mayHelp && shorterStep(plan, schedule.step, error, tolerance / 4);
    if (!shorter) break;
    schedule = scheduleOf(plan, shorter, windows);
  }
  const { outcomes } = pass;
  if (plan.mayExtend) await extendOrbits(plan, kernel, schedule, outcomes, onProgress);
  const step = time.method === 'rk4' ? Number(schedule.step.toPrecision(15)) : null;
  if (!accuracy.ok) accuracy.advice = adviceFor(accuracy, step, kernel);
  engine.warnings.push(...warningsOf(outcomes), ...accuracyWarnings(accuracy));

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
    batches: outcomes.map(({ batch }) => batch),
    ranges: rangesOf(plan, outcomes),
    extended: outcomes.filter(({ isExtended }) => isExtended).length,
    recorded: [from, to],
    computation: { backend: kernel.backend, device: kernel.device, precision: kernel.precision, step, accuracy },
  };
}

function rangesOf({ starts }: OrbitPlan, verdicts: Classification[]): OrbitRange[] {
  const ranges: OrbitRange[] = [];
  for (const [i, { behaviour: found, cycleLength }] of verdicts.entries()) {
    const [behaviour, { value }, last] = [found ?? 'failed', starts[i], ranges.at(-1)] as const;
    if (last?.behaviour === behaviour && last.cycle_length === cycleLength)
      [last.to, last.values] = [value, last.values + 1];
    else ranges.push({ from: value, to: value, values: 1, behaviour, cycle_length: cycleLength });
  }
  return ranges;
}

function warningsOf(verdicts: OrbitOutcome[]): string[] {
  const count = (test: (verdict: OrbitOutcome) => boolean): number => verdicts.filter(test).length;
  const statuses = Object.fromEntries(STATUSES.map((name, code) => [name, count(({ status }) => status === code)]));
  const [unsettled, missed] = [
    count(({ behaviour }) => behaviour === 'unsettled'),
    count(({ hasMissed }) => hasMissed),
  ];
  const warnings = statusWarnings(statuses, 'run');
  // A few are unavoidable, since settling takes ever longer near a bifurcation.
  if (unsettled > 0.1 * verdicts.length) {
    warnings.push(
      `${unsettled} of ${verdicts.length} runs had not settled, so their rows show a transient. Give a later ${flag('end')} and ${flag('discard')}.`,
    );
  }
  if (missed > 0) {
    warnings.push(
      `In ${missed} of ${verdicts.length} runs some extrema came too close together to record them all. Record a shorter time, with a later ${flag('discard')}.`,
    );
  }
  return warnings;
}

function adviceFor({ error, tolerance }: Accuracy, step: number | null, { precision }: Kernel): string {
  const shorter = step && roundStep(step * Math.min(0.5, (tolerance / (4 * error)) ** 0.25));
  return `Try ${precision === 'f32' ? `${flag('precision')} f64 or ` : ''}${shorter ? `${flag('step')} ${shorter}` : 'a smaller time.rtol'}.`;
}
