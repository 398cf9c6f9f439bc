import { OK } from '../../../kernels/integrators/status.ts';
import type { Schedule } from '../../../kernels/programs/orbit.ts';
import type { Batch } from '../../results/table.ts';
import type { Progress } from '../../run/control.ts';
import type { Solver } from '../../run/solver.ts';
import { BEHAVIOURS, type Classification, createClassifier, hasFaded } from './behaviour.ts';
import { evenly } from './check.ts';
import type { OrbitPlan } from './plan.ts';
import { type Recording, recordInChunks } from './record.ts';

/** What is kept of the run at one value. */
export interface OrbitOutcome extends Classification {
  status: number;
  /** Its rows of the table. */
  batch: Batch;
  /** Where the run stopped. */
  final: number[];
  hasMissed: boolean;
  /** True if it was recorded after the end of the time span. */
  isExtended: boolean;
}

const CHECKED_ROWS = 32;
/** Each value keeps its last samples, fewer where there are so many values that the table would pass this size. */
const [MOST_SAMPLES, FEWEST_SAMPLES, MOST_TABLE_VALUES] = [400, 16, 3e7];
/** How many more time spans a run is given, in turn. In all it may last eight. */
const EXTENSIONS = [1, 2, 4];

/** Runs every value. `checked` holds the orbits for the accuracy check: a spread, and the first of each stretch of failures. */
export async function recordOutcomes(
  plan: OrbitPlan,
  solver: Solver,
  schedule: Schedule,
  onProgress?: (progress: Progress) => void,
): Promise<{ outcomes: OrbitOutcome[]; checked: Map<number, Recording> }> {
  const outcomeOf = createSummariser(plan, solver);
  const toCheck = new Set(evenly(plan.starts, CHECKED_ROWS));
  const [outcomes, checked] = [[] as OrbitOutcome[], new Map<number, Recording>()];
  for await (const orbits of recordInChunks(plan, solver, plan.starts, schedule)) {
    for (const orbit of orbits) {
      const startsFailing = orbit.status !== OK && outcomes.at(-1)?.status !== orbit.status;
      if (toCheck.has(orbit.start) || startsFailing) checked.set(outcomes.length, orbit);
      outcomes.push(outcomeOf(orbit));
    }
    onProgress?.({ done: outcomes.length, total: plan.starts.length });
  }
  return { outcomes, checked };
}

/**
 * Continues the runs that have not come to rest or to a cycle, and replaces the outcome of each that then does. A
 * chaotic transient ends at a time that rounding decides, so no fixed discard is enough for every value.
 */
export async function extendOrbits(
  plan: OrbitPlan,
  solver: Solver,
  schedule: Schedule,
  outcomes: OrbitOutcome[],
  onProgress?: (progress: Progress) => void,
): Promise<void> {
  const outcomeOf = createSummariser(plan, solver);
  const recorded = schedule.windows * schedule.length;
  const span = schedule.from + recorded - schedule.start;
  const hasArrived = ({ behaviour }: OrbitOutcome): boolean => behaviour === 'steady' || behaviour === 'periodic';
  const isOpen = (outcome: OrbitOutcome): boolean =>
    outcome.status === OK && (!hasArrived(outcome) || outcome.isClosingIn === true);
  let open = outcomes.flatMap((outcome, index) => (isOpen(outcome) ? [{ index, state: outcome.final }] : []));
  let start = schedule.from + recorded;
  for (const spans of EXTENSIONS) {
    const starts = open.map(({ index, state }) => ({ value: plan.starts[index].value, state }));
    const later = { ...schedule, start, from: start + spans * span - recorded };
    const stillOpen: typeof open = [];
    let done = 0;
    for await (const orbits of recordInChunks(plan, solver, starts, later)) {
      for (const outcome of orbits.map(outcomeOf)) {
        const { index } = open[done++];
        if (hasArrived(outcome)) outcomes[index] = { ...outcome, isExtended: true };
        if (isOpen(outcome)) stillOpen.push({ index, state: outcome.final });
      }
      onProgress?.({ done, total: open.length });
    }
    [open, start] = [stillOpen, start + spans * span];
  }
}

function createSummariser(plan: OrbitPlan, { kernel: { precision } }: Solver): (orbit: Recording) => OrbitOutcome {
  const classify = createClassifier(plan, precision);
  const fitting = Math.floor(MOST_TABLE_VALUES / plan.starts.length / (plan.turns.length + 5));
  const most = Math.max(FEWEST_SAMPLES, Math.min(MOST_SAMPLES, fitting));
  return (orbit) => {
    const [verdict, { status, final, missed }] = [classify(orbit), orbit];
    const hasMissed = missed > 0 && !hasFaded(plan, orbit, precision);
    return { ...verdict, status, batch: batchOf(plan, orbit, verdict, most), final, hasMissed, isExtended: false };
  };
}

/** A run with no extremum to show has one row, of its final state. A failed run has one of nulls. */
function batchOf(
  { period }: OrbitPlan,
  { start, samples, final, status }: Recording,
  { behaviour, cycleLength }: Classification,
  most: number,
): Batch {
  const last = { state: status === OK ? final : final.map(() => Number.NaN), extremum: Number.NaN };
  const shown = samples.length > 0 && behaviour !== 'steady' ? samples.slice(-most) : [last];
  const all = (value: number): Float64Array => new Float64Array(shown.length).fill(value);
  return [
    all(start.value),
    ...final.map((_, i) => new Float64Array(shown.map(({ state }) => state[i]))),
    ...(period === null ? [new Float64Array(shown.map(({ extremum }) => extremum))] : []),
    all(behaviour === null ? Number.NaN : BEHAVIOURS.indexOf(behaviour)),
    all(cycleLength ?? Number.NaN),
    all(status),
  ];
}
