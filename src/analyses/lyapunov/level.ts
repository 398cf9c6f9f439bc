import { magnitudesOf, ROUNDING } from '../../../kernels/expression/magnitude.ts';
import type { System } from '../../dynamics/system.ts';
import { seededRandom } from '../../numerics/random/random.ts';
import { bisect } from '../../numerics/roots.ts';
import { climb, keepBest, type Score, type Scored } from './cma-es.ts';
import { pointDrawer } from './draw-points.ts';
import { dips, type Probe, rises } from './probe.ts';
import { along, type Region } from './region.ts';
import { climbingSteps, type Findings, type SearchSettings } from './search.ts';
import { slideToLeastLevel } from './slide.ts';

/** Of V less its value at the equilibrium. Each is Infinity if no such point was found. */
export interface Levels {
  /** The least at which the part of the level set around the equilibrium holds a point that fails. */
  failing: number;
  /** The least at which that part meets the edge of the region at a point where trajectories leave. */
  leaking: number;
}

const MARCHING_STEPS = 24;
/** Nine digits, where levels are printed with six. */
const ALONG_RAY = { relative: 2 ** -31, iterations: 120 };
const [STARTS, REFINED, EDGE_RAYS] = [5, 3, 1024];

const bestOf = (all: Scored[], count: number): Scored[] => all.sort((a, b) => b.score - a.score).slice(0, count);

/** Both levels are minimised over rays from the equilibrium, so a distant well of V is not taken for its own. */
export async function estimateLevels(
  system: System,
  probe: Probe,
  region: Region,
  findings: Findings,
  { seed, pause }: SearchSettings,
): Promise<Levels> {
  const random = seededRandom(seed + 2);
  const steps = Math.ceil(climbingSteps(probe, region) / 4);
  const { failingOn, firstFailure, leakingOn } = raysOf(system, probe, region);

  async function least(
    levelOn: Score,
    leaders: (Scored | undefined)[],
    refine?: (x: Float64Array) => number,
  ): Promise<number> {
    const starts = leaders.flatMap((leader) => (leader ? [{ x: leader.x, score: -levelOn(leader.x) }] : []));
    const ends: Scored[] = [];
    for (const { x } of bestOf(starts, STARTS)) {
      await pause(1);
      ends.push(climb(region, (point) => -levelOn(point), x, steps, random));
    }
    const lowest = Math.min(...bestOf(ends, REFINED).map(({ x, score }) => Math.min(-score, refine?.(x) ?? Infinity)));
    return lowest <= 4 * probe.at(region.anchor).valueError ? 0 : lowest;
  }

  function afterSliding(through: Float64Array): number {
    const start = along(region, through, firstFailure(through), through.slice());
    return region.admits(start) ? failingOn(slideToLeastLevel(probe, region, start, random)) : Infinity;
  }

  if (findings.rising.isNear || findings.dipping.isNear) return { failing: 0, leaking: Infinity };
  const draw = pointDrawer(region, seed + 3);
  const leaks: (Scored | undefined)[] = [];
  const x = region.anchor.slice();
  for (let index = 0; index < EDGE_RAYS; index++) if (draw(index, x)) keepBest(leaks, index % 8, x, -leakingOn(x));
  return { failing: await least(failingOn, findings.lowest, afterSliding), leaking: await least(leakingOn, leaks) };
}

/** Each function takes a point, and follows the ray from the equilibrium through it. */
function raysOf(
  system: System,
  probe: Probe,
  region: Region,
): Record<'firstFailure' | 'failingOn' | 'leakingOn', (through: Float64Array) => number> {
  const { anchor, low, high, free } = region;
  const { size, definition } = system;
  const [x, velocity] = [anchor.slice(), new Float64Array(2 * size)];
  const ratesAndMagnitudes = system.compile([...definition.rates, ...magnitudesOf(definition.rates)]);
  const moveTo = (through: Float64Array, share: number): boolean => region.admits(along(region, through, share, x));

  /** The last share that is still in the region. */
  function edgeOf(through: Float64Array): number {
    const walls = free.map((i) => ((through[i] > anchor[i] ? high : low)[i] - anchor[i]) / (through[i] - anchor[i]));
    const wall = (1 - 1e-15) * Math.min(...walls.filter((share) => share > 0));
    if (!(wall > 1 && wall < Infinity)) return 1;
    return moveTo(through, wall)
      ? wall
      : bisect((share) => !moveTo(through, share), { before: 1, past: wall }, ALONG_RAY).before;
  }

  /** V need not grow along a ray, and the level set holds a point only if it holds the way there. */
  function peakUpTo(through: Float64Array, end: number): number {
    let peak = 0;
    for (let step = 1; step <= MARCHING_STEPS; step++) {
      moveTo(through, (end * step) / MARCHING_STEPS);
      peak = Math.max(peak, probe.roughly(x)[0] || 0);
    }
    return peak;
  }

  /** The share at which it lies, or Infinity. */
  function firstFailure(through: Float64Array): number {
    const fails = (share: number): boolean => {
      if (!moveTo(through, share)) return false;
      const pair = probe.roughly(x);
      const reading = (pair[0] < 0 || pair[1] > 0) && probe.at(x);
      return reading && (rises(reading) || dips(reading));
    };
    // The point itself is one of the steps, since a thin failure could slip between any others.
    const edge = edgeOf(through);
    for (let step = 1, clear = 0; step <= 1.5 * MARCHING_STEPS; step++) {
      const share = step <= MARCHING_STEPS ? step / MARCHING_STEPS : edge ** ((2 * step) / MARCHING_STEPS - 2);
      if (fails(share)) return bisect(fails, { before: clear, past: share }, ALONG_RAY).past;
      clear = share;
    }
    return Infinity;
  }

  return {
    firstFailure,
    failingOn(through) {
      const share = firstFailure(through);
      return share < Infinity ? peakUpTo(through, share) : Infinity;
    },
    leakingOn(through) {
      const edge = edgeOf(through);
      moveTo(through, edge);
      ratesAndMagnitudes(x, velocity);
      for (const i of free) if (Math.abs(velocity[i]) <= ROUNDING * velocity[size + i]) velocity[i] = 0;
      const pace = Math.max(...free.map((i) => Math.abs(velocity[i]) / (high[i] - low[i])));
      if (!(pace > 0 && pace < Infinity)) return Infinity;
      for (const i of free) x[i] += (1e-7 * velocity[i]) / pace;
      return region.admits(x) ? Infinity : peakUpTo(through, edge);
    },
  };
}
