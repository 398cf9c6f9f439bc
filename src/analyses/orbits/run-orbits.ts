import { STATUSES } from '../../../kernels/integrators/status.ts';
import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import type { Schedule } from '../../../kernels/programs/orbit.ts';
import { orbitProgram, orbitSettings } from '../../../kernels/programs/orbit.ts';
import type { Engine } from '../../backends/engine.ts';
import { flag } from '../../model/option-names.ts';
import type { OrbitMetadata } from '../../results/kinds.ts';
import { describeStudy } from '../../results/metadata.ts';
import { ownColumn } from '../../results/own-column.ts';
import type { StepLimits } from '../../run/accuracy/search-step.ts';
import { pilotStep } from '../../run/accuracy/search-step.ts';
import type { RowSample, Trial } from '../../run/accuracy/trial.ts';
import type { Completed, Target } from '../../run/driver.ts';
import { drive } from '../../run/driver.ts';
import type { FirstStep, Pass, PassResult } from '../../run/job.ts';
import type { Solver } from '../../run/solver.ts';
import { countStatuses, statusWarnings } from '../../run/warnings.ts';
import { BEHAVIOURS, type Classification } from './behaviour.ts';
import { checkOrbits, evenly } from './check.ts';
import { extendOrbits, type OrbitOutcome, recordOutcomes } from './outcomes.ts';
import { longestStep, windowsFor } from './pilot.ts';
import { MOST_WINDOWS, type OrbitPlan, scheduleOf } from './plan.ts';
import type { Recording } from './record.ts';
import { EXTREMA, record } from './record.ts';

/** Neighbouring values of the parameter that behave alike. */
export interface OrbitRange {
  from: number;
  to: number;
  /** How many values it holds. */
  values: number;
  behaviour: (typeof BEHAVIOURS)[number] | 'failed';
  cycle_length: number | null;
}

export interface OrbitSummary extends Pick<OrbitMetadata, 'kind' | 'parameter' | 'period' | 'variable'> {
  /** How many values of the parameter were run. */
  values: number;
  rows: number;
  /** The times between which samples were taken. */
  recorded: [number, number];
  /** How many runs were recorded later than that, having settled only then. */
  extended: number;
  ranges: OrbitRange[];
}

const PILOT_ROWS = 16;
const FEWEST_WINDOWS = 256;
/** The pilot's aim, as a share of the tolerance. */
const AIM = 0.1;
const FIXED_COLUMNS = ['extremum', 'behaviour', 'cycle_length', 'status'];

/** The orbit diagram: for each value of the parameter, samples of where its run goes in the long run. */
export function runOrbits(plan: OrbitPlan, engine: Engine, target: Target): Promise<Completed<OrbitSummary>> {
  const { problem, starts, period, study } = plan;
  const { onProgress } = target;
  const pilotRows = evenly([...starts.keys()], PILOT_ROWS);
  let windows = FEWEST_WINDOWS;

  const sampleOf = (solver: Solver, orbits: Map<number, Recording>, schedule: Schedule): RowSample => ({
    rows: [...orbits.keys()],
    statuses: [...orbits.values()].map(({ status }) => status),
    compare: (fine) => checkOrbits(plan, solver, fine, [...orbits.values()], schedule),
  });
  const trial: Trial = {
    task: {
      system: problem.system,
      program: (method, precision) => orbitProgram(problem, method, precision),
      settings: (stepping) => orbitSettings(problem, scheduleOf(plan, stepping.step, 1), stepping),
    },
    /** It also shortens the windows until each holds one maximum. */
    async sample(solver, rows) {
      for (;;) {
        const schedule = scheduleOf(plan, solver.stepping.step, windows);
        const orbits = await record(
          plan,
          solver,
          rows.map((row) => starts[row]),
          schedule,
        );
        const wanted = windowsFor(plan, orbits, schedule, windows, solver.kernel.precision);
        if (wanted <= windows) return sampleOf(solver, new Map(rows.map((row, i) => [row, orbits[i]])), schedule);
        windows = wanted;
      }
    },
  };

  const names = [plan.parameter, ...problem.system.states];
  const own = names.map((name) => ownColumn(name, FIXED_COLUMNS, names));
  const drawn = { kind: 'orbit', parameter: own[0], period, variable: own[1 + plan.watched] } as const;
  const pass = ({ step }: Stepping): Pass<OrbitSummary> => ({
    ...trial,
    columns: [
      ...own.map((name) => ({ name })),
      ...(period === null ? [{ name: 'extremum', categories: EXTREMA }] : []),
      { name: 'behaviour', categories: BEHAVIOURS },
      { name: 'cycle_length' },
      { name: 'status', categories: STATUSES },
    ],
    metadata: { ...describeStudy('orbit', study), ...drawn },
    span: scheduleOf(plan, step, 1).step,
    async run(solver) {
      if (period === null) await trial.sample(solver, pilotRows);
      solver.recomputed = 0;
      const schedule = scheduleOf(plan, step, windows);
      const { outcomes, checked } = await recordOutcomes(plan, solver, schedule, onProgress);
      // The pilot saw only a few values, and others may have extrema closer together.
      const isStale = windows < MOST_WINDOWS && outcomes.some(({ hasMissed }) => hasMissed);
      if (isStale) windows = MOST_WINDOWS;

      async function finish(): ReturnType<PassResult<OrbitSummary>['finish']> {
        if (plan.mayExtend) await extendOrbits(plan, solver, schedule, outcomes, onProgress);
        const moments = [schedule.from + (period ?? 0), schedule.from + schedule.windows * schedule.length];
        const recorded = moments.map((moment) => Number(moment.toPrecision(12))) as [number, number];
        const extended = outcomes.filter(({ isExtended }) => isExtended).length;
        const batches = outcomes.map(({ batch }) => batch);
        const rows = batches.reduce((sum, [first]) => sum + first.length, 0);
        const summary = { ...drawn, recorded, extended, values: starts.length, rows, ranges: rangesOf(plan, outcomes) };
        return {
          summary,
          warnings: warningsOf(outcomes),
          metadata: { recorded, extended, extend: plan.mayExtend },
          batches,
        };
      }
      return { sample: sampleOf(solver, checked, schedule), isStale, finish };
    },
  });
  onProgress?.({ done: 0, total: starts.length });
  const firstStep = (limits: StepLimits): Promise<FirstStep> =>
    pilotStep(trial, engine, pilotRows, problem.time, { ...limits, from: longestStep(plan), share: AIM });
  return drive({ study, rows: plan.rows, time: problem.time, firstStep, pass }, engine, target);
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
  const [unsettled, missed] = [
    count(({ behaviour }) => behaviour === 'unsettled'),
    count(({ hasMissed }) => hasMissed),
  ];
  const warnings = statusWarnings(countStatuses(verdicts.map(({ status }) => status)), 'run');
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
