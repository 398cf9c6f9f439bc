import { seededRandom } from '../../numerics/random/random.ts';
import { climb, keepBest, type Scored } from './cma-es.ts';
import { pointDrawer, STYLES } from './draw-points.ts';
import { AWAY, type Evidence, type Failures, gatherEvidence } from './evidence.ts';
import { principalDirections } from './principal-directions.ts';
import type { Probe, Reading } from './probe.ts';
import { along, type Region } from './region.ts';

export interface SearchSettings {
  count: number;
  seed: number;
  /** Lets other work in, and throws if the search should stop. `share` is how much of it is done. */
  pause(share: number): Promise<void>;
}

export interface Findings extends Evidence {
  /** How many evenly spread points lay in the region, and at how many V or dV/dt had no value or no error bound. */
  even: number;
  undefined: number;
  /** Whether V seems to be zero somewhere away from the equilibrium. */
  vanishes: boolean;
}

type Aim = (reading: Reading, distance: number) => number;

/** Each is positive just where a condition surely fails. None tends to 0 at the equilibrium, which would trap a climb. */
const AIMS: Aim[] = [
  ({ rate, rateError, value, valueError }) => (rate - rateError) / (Math.abs(value) + valueError),
  ({ rate, rateError }, distance) => (rate - rateError) / distance ** 2,
  ({ value, valueError }, distance) => (-value - valueError) / distance ** 2,
];
const DIP = 2;
const CLOSEST = 1e-12;
const GROUPS = 3 * STYLES.length;

/** Samples the region, looks along the principal directions at the equilibrium, and climbs from the best points. */
export async function search(probe: Probe, region: Region, { count, seed, pause }: SearchSettings): Promise<Findings> {
  const evidence = gatherEvidence(probe, region);
  const leaders = AIMS.map((): (Scored | undefined)[] => []);
  const x = region.anchor.slice();
  function consider(group: number, isEven = false): Reading {
    const [reading, distance] = [evidence.visit(x, group, isEven), region.distance(x)];
    if (distance > CLOSEST)
      for (const [k, aim] of AIMS.entries()) keepBest(leaders[k], group, x, aim(reading, distance));
    return reading;
  }

  const draw = pointDrawer(region, seed);
  const tally = { even: 0, undefined: 0 };
  for (let index = 0; index < count; index++) {
    if (index % 8192 === 0) await pause((0.5 * index) / count);
    if (!draw(index, x)) continue;
    const isEven = STYLES[index % STYLES.length] === 'even';
    const { value, valueError, rate, rateError } = consider(index % GROUPS, isEven);
    if (isEven) tally.even++;
    if (isEven && !Number.isFinite(value + valueError + rate + rateError)) tally.undefined++;
  }

  const directions = [
    ...principalDirections(region, (point) => probe.roughly(point)[1]),
    ...principalDirections(region, (point) => -probe.roughly(point)[0]),
  ];
  for (const [k, direction] of directions.entries()) {
    for (let length = 1; Math.abs(length) > CLOSEST; length /= -2) {
      for (let i = 0; i < x.length; i++) x[i] = region.anchor[i] + length * direction[i];
      if (region.admits(x)) consider(GROUPS + k);
    }
  }

  const random = seededRandom(seed + 1);
  const steps = climbingSteps(probe, region);
  const starts = leaders.flatMap((list, k) =>
    list.flatMap((leader, group) => (leader ? [{ ...leader, k, group }] : [])),
  );
  let vanishes = false;
  for (const [done, { x: start, k, group }] of starts.entries()) {
    await pause(0.5 + (0.5 * done) / starts.length);
    const score = (point: Float64Array): number => {
      const distance = region.distance(point);
      return distance > CLOSEST ? AIMS[k](evidence.visit(point, group), distance) : Number.NaN;
    };
    const top = climb(region, score, start, steps, random).x;
    // A cone that fails at one distance is likely to fail at others, both nearer and more plainly.
    for (let share = 2 ** 40; share > 2 ** -40; share /= 2) {
      if (region.admits(along(region, top, share, x))) evidence.visit(x, group);
    }
    if (k === DIP) vanishes ||= vanishesAlong(probe, region, start) || vanishesAlong(probe, region, top);
  }
  const enlarge = ({ worst, plain }: Failures, size: (reading: Reading) => number): void => {
    if (worst && !plain) climb(region, (point) => size(evidence.visit(point, 0)), worst.x, steps, random);
  };
  enlarge(evidence.rising, ({ rate, rateError }) => rate - rateError);
  enlarge(evidence.dipping, ({ value, valueError }) => -value - valueError);
  return Object.assign(evidence, tally, { vanishes });
}

/** Enough to learn a ridge, but fewer in a model so large that they would take minutes. */
export function climbingSteps({ cost }: Probe, { free }: Region): number {
  return Math.round(Math.max(200, Math.min(300 * free.length, 1e7 / (cost + 3 * free.length ** 2))));
}

/** Whether V is nothing in the direction of `x`, beside what the same move gives in any one state alone. */
function vanishesAlong(probe: Probe, region: Region, x: Float64Array): boolean {
  const far = along(region, x, Math.max(1, (10 * AWAY) / region.distance(x)), x.slice());
  if (!region.admits(far)) return false;
  const alone = region.free.map((i) => {
    const moved = region.anchor.slice();
    moved[i] = far[i];
    region.admits(moved);
    return Math.abs(probe.at(moved).value) || 0;
  });
  const { value, valueError } = probe.at(far);
  return Math.abs(value) - valueError <= 1e-12 * Math.max(...alone.filter(Number.isFinite)) && valueError < Infinity;
}
