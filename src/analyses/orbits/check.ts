import { stepsToCover } from '../../../kernels/integrators/span.ts';
import { OK } from '../../../kernels/integrators/status.ts';
import { hasFixedStep } from '../../../kernels/integrators/stepping.ts';
import type { Schedule } from '../../../kernels/programs/orbit.ts';
import { upperMedian } from '../../numerics/median.ts';
import { richardson } from '../../run/accuracy/compare.ts';
import type { Discrepancy } from '../../run/accuracy/trial.ts';
import type { Solver } from '../../run/solver.ts';
import { createClassifier, gapBetween, sizesOf } from './behaviour.ts';
import type { OrbitPlan, OrbitStart } from './plan.ts';
import { MAXIMUM, type Recording, record } from './record.ts';

const OPENING_STEPS = 64;

/**
 * The relative error of `orbits`, at most 1. Two chaotic runs part however short the step, so no run is compared with
 * another from start to end. Each is restarted, at its own step and at half that, and compared in what the step must
 * get right: a cycle's samples, or else one oscillation.
 */
export async function checkOrbits(
  plan: OrbitPlan,
  solver: Solver,
  refinedSolver: Solver,
  orbits: readonly Recording[],
  schedule: Schedule,
): Promise<Discrepancy> {
  const { start, from, windows, length, step } = schedule;
  const isFixed = hasFixedStep(solver.stepping.method);
  const end = from + windows * length;
  const classify = createClassifier(plan, solver.kernel.precision);
  const sound = orbits.filter(({ status }) => status === OK);
  const behaviours = new Map(sound.map((orbit) => [orbit, classify(orbit).behaviour]));
  const having = (...wanted: string[]): Recording[] =>
    sound.filter((orbit) => wanted.includes(behaviours.get(orbit) as string));
  const onwards = ({ start, final }: Recording): OrbitStart => ({ value: start.value, state: final });
  const twice = (starts: OrbitStart[], on: Schedule): Promise<[Recording[], Recording[]]> =>
    Promise.all([record(plan, solver, starts, on), record(plan, refinedSolver, starts, on)]);

  async function shortly(
    some: Recording[],
    startOf: (orbit: Recording) => OrbitStart,
    time: number,
    span: number,
  ): Promise<number[]> {
    const whole = isFixed ? step * stepsToCover(span, step) : span;
    const [rough, fine] = await twice(some.map(startOf), { start: time, from: time, windows: 1, length: whole, step });
    return some.map((orbit, i) => {
      if (rough[i].status !== OK || fine[i].status !== OK) return Number(rough[i].status !== fine[i].status);
      const sizes = sizesOf(orbit).map((size, j) =>
        Math.max(size, Math.abs(startOf(orbit).state[j]), Math.abs(fine[i].final[j])),
      );
      return gapBetween(plan, rough[i].final, fine[i].final, sizes);
    });
  }

  const cycles = having('periodic');
  const [rough, fine] = await twice(cycles.map(onwards), { ...schedule, start: end, from: end });
  const lasts = cycles.map((_, i) => classify(rough[i]).behaviour === 'periodic');
  const ofCycles = cycles.flatMap((_, i) => (lasts[i] ? [cycleGap(plan, rough[i], fine[i])] : []));

  const oscillation =
    plan.period ?? (end - from) / Math.max(10, upperMedian(having('periodic', 'irregular', 'unsettled').map(maximaIn)));
  const irregular = [...having('irregular'), ...cycles.filter((_, i) => !lasts[i])];
  // One oscillation that brushes a saddle magnifies any error, so the middle row speaks for the chaotic ones.
  const ofChaos = upperMedian(await shortly(irregular, onwards, end, oscillation));
  const ofTransients = await shortly(having('unsettled'), onwards, end, oscillation);
  // A long step damps an oscillation, and at rest nothing shows of that any more.
  const opening = isFixed ? Math.min(OPENING_STEPS * step, end - start) : oscillation;
  const ofOpenings = await shortly(having('steady', 'unsettled'), (orbit) => orbit.start, start, opening);

  const error = richardson(solver.stepping) * Math.max(ofChaos, ...ofCycles, ...ofTransients, ...ofOpenings);
  return { error: Number.isNaN(error) ? 1 : Math.min(error, 1), column: plan.problem.system.states[plan.watched] };
}

/** How far the last samples of `rough` are from the nearest late ones of `fine`, whatever their phase. */
function cycleGap(plan: OrbitPlan, rough: Recording, fine: Recording): number {
  const sizes = sizesOf(rough);
  // At an extremum only its own state is at rest; the others carry the error in its time.
  const judged = plan.period === null ? { ...plan, compared: [plan.watched] } : plan;
  const late = fine.samples.slice(fine.samples.length >> 2);
  const gaps = rough.samples
    .slice(-Math.min(16, Math.ceil(rough.samples.length / 4)))
    .map(({ state }) =>
      late.reduce((least, other) => Math.min(least, gapBetween(judged, state, other.state, sizes)), 1),
    );
  return Math.max(...gaps);
}

export const maximaIn = ({ samples, missed }: Recording): number =>
  missed + samples.filter(({ extremum }) => extremum === MAXIMUM).length;

/** At most `count` of `items`, evenly spread, with the first and the last. */
export function evenly<Item>(items: readonly Item[], count: number): Item[] {
  if (items.length <= count) return [...items];
  return Array.from({ length: count }, (_, k) => items[Math.round((k * (items.length - 1)) / (count - 1))]);
}
