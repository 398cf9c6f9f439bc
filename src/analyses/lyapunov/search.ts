import { seededRandom } from '../../numerics/random/random.ts';
import { type Control, pausing } from '../../run/control.ts';
import { keepBest, maximise, type Scored } from './cma-es.ts';
import { pointDrawer, STYLES } from './draw-points.ts';
import type { CandidateEvaluator, Evaluation } from './evaluator.ts';
import { type Evidence, type Failures, gatherEvidence } from './evidence.ts';
import { principalDirections } from './principal-directions.ts';
import type { Problem } from './problem.ts';
import { AWAY, along, NEGLIGIBLE, type Region } from './region.ts';

export interface Findings extends Evidence {
  /** How many evenly spread points lay in the region, and at how many V or dV/dt had no value or no error bound. */
  even: number;
  undefined: number;
  /** Whether V seems to be zero somewhere away from the equilibrium. */
  vanishes: boolean;
}

type Objective = (evaluation: Evaluation, distance: number) => number;

/** Positive just where a condition surely fails. None tends to 0 at the equilibrium, where CMA-ES would stick. */
const OBJECTIVES: Objective[] = [
  ({ rate, rateError, value, valueError }) => (rate - rateError) / (Math.abs(value) + valueError),
  ({ rate, rateError }, distance) => (rate - rateError) / distance ** 2,
  ({ value, valueError }, distance) => (-value - valueError) / distance ** 2,
];
/** The one that looks for a negative V. */
const LEAST_V = 2;
const GROUPS = 3 * STYLES.length;
/** Points between two reports of progress. */
const BATCH = 8192;
/** A ray is scanned this far either way by halving, which spans the distances that are not negligible. */
const RAY_SPAN = 2 ** 40;
/** Operations for each run of CMA-ES. */
const BUDGET = 1e7;

/** Multistart: samples the region and the principal directions at the equilibrium, then refines the best by CMA-ES. */
export async function search({ evaluator, region, count, seed }: Problem, control: Control): Promise<Findings> {
  const pause = pausing(control.signal);
  const report = (share: number): Promise<void> => {
    control.onProgress?.({ done: Math.round(share * count), total: count });
    return pause();
  };
  const evidence = gatherEvidence(evaluator, region);
  const incumbents = OBJECTIVES.map((): (Scored | undefined)[] => []);
  const x = region.anchor.slice();
  function consider(group: number, isEven = false): Evaluation {
    const [evaluation, distance] = [evidence.visit(x, group, isEven), region.distance(x)];
    if (distance > NEGLIGIBLE)
      for (const [k, objective] of OBJECTIVES.entries())
        keepBest(incumbents[k], group, x, objective(evaluation, distance));
    return evaluation;
  }

  const draw = pointDrawer(region, seed);
  const tally = { even: 0, undefined: 0 };
  for (let index = 0; index < count; index++) {
    if (index % BATCH === 0) await report((0.5 * index) / count);
    if (!draw(index, x)) continue;
    const isEven = STYLES[index % STYLES.length] === 'even';
    const { value, valueError, rate, rateError } = consider(index % GROUPS, isEven);
    if (isEven) tally.even++;
    if (isEven && !Number.isFinite(value + valueError + rate + rateError)) tally.undefined++;
  }

  const directions = [
    ...principalDirections(region, (point) => evaluator.values(point)[1]),
    ...principalDirections(region, (point) => -evaluator.values(point)[0]),
  ];
  for (const [k, direction] of directions.entries()) {
    for (let length = 1; Math.abs(length) > NEGLIGIBLE; length /= -2) {
      for (let i = 0; i < x.length; i++) x[i] = region.anchor[i] + length * direction[i];
      if (region.admits(x)) consider(GROUPS + k);
    }
  }

  const random = seededRandom(seed + 1);
  const steps = localSteps(evaluator, region);
  const starts = incumbents.flatMap((list, k) => list.flatMap((best, group) => (best ? [{ ...best, k, group }] : [])));
  let vanishes = false;
  for (const [done, { x: start, k, group }] of starts.entries()) {
    await report(0.5 + (0.5 * done) / starts.length);
    const score = (point: Float64Array): number => {
      const distance = region.distance(point);
      return distance > NEGLIGIBLE ? OBJECTIVES[k](evidence.visit(point, group), distance) : Number.NaN;
    };
    const top = maximise(region, score, start, steps, random).x;
    // A cone that fails at one distance is likely to fail at others, both nearer and more plainly.
    for (let share = RAY_SPAN; share > 1 / RAY_SPAN; share /= 2) {
      if (region.admits(along(region, top, share, x))) evidence.visit(x, group);
    }
    if (k === LEAST_V) vanishes ||= vanishesAlong(evaluator, region, start) || vanishesAlong(evaluator, region, top);
  }
  const findWorst = ({ worst, plain }: Failures, size: (evaluation: Evaluation) => number): void => {
    if (worst && !plain) maximise(region, (point) => size(evidence.visit(point, 0)), worst.x, steps, random);
  };
  findWorst(evidence.increasing, ({ rate, rateError }) => rate - rateError);
  findWorst(evidence.negative, ({ value, valueError }) => -value - valueError);
  await report(1);
  return Object.assign(evidence, tally, { vanishes });
}

/** Enough to learn a ridge, but fewer in a model so large that they would take minutes. */
export function localSteps({ cost }: CandidateEvaluator, { free }: Region): number {
  return Math.round(Math.max(200, Math.min(300 * free.length, BUDGET / (cost + 3 * free.length ** 2))));
}

/** Whether V is nothing in the direction of `x`, beside what the same move gives in any one state alone. */
function vanishesAlong(evaluator: CandidateEvaluator, region: Region, x: Float64Array): boolean {
  const far = along(region, x, Math.max(1, (10 * AWAY) / region.distance(x)), x.slice());
  if (!region.admits(far)) return false;
  const alone = region.free.map((i) => {
    const moved = region.anchor.slice();
    moved[i] = far[i];
    region.admits(moved);
    return Math.abs(evaluator.at(moved).value) || 0;
  });
  const { value, valueError } = evaluator.at(far);
  return (
    Math.abs(value) - valueError <= NEGLIGIBLE * Math.max(...alone.filter(Number.isFinite)) && valueError < Infinity
  );
}
