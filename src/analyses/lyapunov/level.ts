import { magnitudesOf, ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { seededRandom } from '../../numerics/random/random.ts';
import { bisect } from '../../numerics/roots.ts';
import type { Pause } from '../../run/control.ts';
import { keepBest, maximise, type Score, type Scored } from './cma-es.ts';
import { pointDrawer } from './draw-points.ts';
import { increases, isNegative } from './evaluator.ts';
import type { Problem } from './problem.ts';
import { along } from './region.ts';
import { type Findings, localSteps } from './search.ts';
import { minimiseOnSurface, NUDGE } from './surface-minimum.ts';

/** Of V less its value at the equilibrium. Each is Infinity if no such point was found. */
export interface Levels {
  /** The least at which the part of the level set around the equilibrium holds a point that fails. */
  failing: number;
  /** The least at which that part meets the edge of the region at a point where trajectories leave. */
  escape: number;
}

const MARCHING_STEPS = 24;
/** Nine digits, where levels are printed with six. */
const ALONG_RAY = { relative: 2 ** -31, iterations: 120 };
/** Keeps the end of a ray inside the box, despite rounding. */
const JUST_INSIDE = 1 - 1e-15;
const [STARTS, REFINED, EDGE_RAYS] = [5, 3, 1024];

const bestOf = (all: Scored[], count: number): Scored[] => all.sort((a, b) => b.score - a.score).slice(0, count);

/** Both levels are minimised over rays from the equilibrium, so a distant well of V is not taken for its own. */
export async function estimateLevels(problem: Problem, findings: Findings, pause: Pause): Promise<Levels> {
  const { evaluator, region, seed } = problem;
  const random = seededRandom(seed + 2);
  const steps = Math.ceil(localSteps(evaluator, region) / 4);
  const { failingOn, firstFailure, escapeOn } = raysOf(problem);

  async function least(levelOn: Score, incumbents: (Scored | undefined)[], refine?: Score): Promise<number> {
    const starts = incumbents.flatMap((incumbent) =>
      incumbent ? [{ x: incumbent.x, score: -levelOn(incumbent.x) }] : [],
    );
    const ends: Scored[] = [];
    for (const { x } of bestOf(starts, STARTS)) {
      await pause();
      ends.push(maximise(region, (point) => -levelOn(point), x, steps, random));
    }
    const lowest = Math.min(...bestOf(ends, REFINED).map(({ x, score }) => Math.min(-score, refine?.(x) ?? Infinity)));
    return lowest <= 4 * evaluator.at(region.anchor).valueError ? 0 : lowest;
  }

  function onSurface(through: Float64Array): number {
    const start = along(region, through, firstFailure(through), through.slice());
    return region.admits(start) ? failingOn(minimiseOnSurface(problem, start, random)) : Infinity;
  }

  if (findings.increasing.isNear || findings.negative.isNear) return { failing: 0, escape: Infinity };
  const draw = pointDrawer(region, seed + 3);
  const escapes: (Scored | undefined)[] = [];
  const x = region.anchor.slice();
  for (let index = 0; index < EDGE_RAYS; index++) if (draw(index, x)) keepBest(escapes, index % 8, x, -escapeOn(x));
  return { failing: await least(failingOn, findings.lowest, onSurface), escape: await least(escapeOn, escapes) };
}

/** Each function takes a point, and follows the ray from the equilibrium through it. */
function raysOf({ system, evaluator, region }: Problem): Record<'firstFailure' | 'failingOn' | 'escapeOn', Score> {
  const { anchor, low, high, free } = region;
  const { size, definition } = system;
  const [x, velocity] = [anchor.slice(), new Float64Array(2 * size)];
  const ratesAndMagnitudes = system.compile([...definition.rates, ...magnitudesOf(definition.rates)]);
  const moveTo = (through: Float64Array, share: number): boolean => region.admits(along(region, through, share, x));

  /** The last share that is still in the region. */
  function edgeOf(through: Float64Array): number {
    const faces = free.map((i) => ((through[i] > anchor[i] ? high : low)[i] - anchor[i]) / (through[i] - anchor[i]));
    const face = JUST_INSIDE * Math.min(...faces.filter((share) => share > 0));
    if (!(face > 1 && face < Infinity)) return 1;
    if (moveTo(through, face)) return face;
    return bisect((share) => !moveTo(through, share), { before: 1, past: face }, ALONG_RAY).before;
  }

  /** V need not grow along a ray, and the level set holds a point only if it holds the way there. */
  function peakUpTo(through: Float64Array, end: number): number {
    let peak = 0;
    for (let step = 1; step <= MARCHING_STEPS; step++) {
      moveTo(through, (end * step) / MARCHING_STEPS);
      peak = Math.max(peak, evaluator.values(x)[0] || 0);
    }
    return peak;
  }

  /** The share at which it lies, or Infinity. */
  function firstFailure(through: Float64Array): number {
    const fails = (share: number): boolean => {
      if (!moveTo(through, share)) return false;
      const pair = evaluator.values(x);
      const evaluation = (pair[0] < 0 || pair[1] > 0) && evaluator.at(x);
      return evaluation && (increases(evaluation) || isNegative(evaluation));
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
    escapeOn(through) {
      const edge = edgeOf(through);
      moveTo(through, edge);
      ratesAndMagnitudes(x, velocity);
      for (const i of free) if (Math.abs(velocity[i]) <= ROUNDING * velocity[size + i]) velocity[i] = 0;
      const speed = Math.max(...free.map((i) => Math.abs(velocity[i]) / (high[i] - low[i])));
      if (!(speed > 0 && speed < Infinity)) return Infinity;
      for (const i of free) x[i] += (NUDGE * velocity[i]) / speed;
      return region.admits(x) ? Infinity : peakUpTo(through, edge);
    },
  };
}
