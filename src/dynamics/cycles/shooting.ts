import { createNewton } from '../../numerics/newton.ts';
import { RECURRENT } from '../flow/closeness.ts';
import { extentAt, startOrbit, unitsOf, widen } from '../flow/orbit.ts';
import { distance, moved, type PhaseSpace } from '../flow/phase-space.ts';
import type { LocalMap } from './poincare-map.ts';
import { crossings, linearise, type Section, sectionAt, TOLERANCE } from './poincare-map.ts';

export interface Cycle {
  period: number;
  outline: number[][];
  /** Through a point of the cycle, which its return map brings back after one period. */
  section: Section;
}

/** Multipliers this close to 1 cannot be told from it. */
export const NEUTRAL = 2e-4;
/** A return that stretches this much is part of chaos, and no attracting cycle is near. */
const HOPELESS = 10;
/** As shares of the cycle's size: a return worth a try, one that closes it, and how far Newton's method may go. */
const [NEAR, CLOSED, FURTHEST] = [0.03, 1e-8, 0.2];
/** A cycle that has shrunk below this share of the path that led to it is an equilibrium. */
const SMALLEST = 0.1;
const OUTLINE_POINTS = 128;

/**
 * The attracting cycle that passes close to `point`, whose states range over `units`. It is `neutral` if the orbit is
 * closed but draws nothing in, like those around a centre.
 */
export function findCycle(
  space: PhaseSpace,
  point: Float64Array,
  units: number[],
  face: number[],
  steps: number,
): Cycle | 'neutral' | undefined {
  const first = sectionAt(space, point, units, face, steps);
  if (!first) return undefined;
  const returns = crossings(first, point, 64, 2 * steps);
  const gaps = returns.map(({ x }) => distance(space.periods, x, point, units));
  // The first near return may be half of a doubled cycle, so the nearest of all is tried too.
  const tries = [
    gaps.findIndex((gap) => gap < NEAR),
    gaps.findIndex((gap) => gap < NEAR && gap <= 3 * Math.min(...gaps)),
  ];
  for (const index of new Set(tries.filter((one) => one >= 0))) {
    const closed = close({ ...first, turns: index + 1, steps: returns[index].steps });
    if (!closed) continue;
    if (Math.abs(closed.multiplier - 1) < NEUTRAL) return 'neutral';
    const cycle = closed.multiplier < 1 ? describe(closed.section) : undefined;
    if (cycle) return cycle;
  }
  return undefined;
}

/** Single shooting: Newton's method for a fixed point of the Poincaré map (Parker and Chua 1989, chapter 5). */
function close(guess: Section): { section: Section; multiplier: number } | undefined {
  const { subspace, units, space } = guess;
  const size = subspace.coordinates.length;
  let [section, local]: [Section, LocalMap | undefined] = [guess, undefined];
  const newton = createNewton({
    size,
    residual(_, out) {
      local = linearise(section);
      if (!local || local.multiplier > HOPELESS) return 'failed';
      out.set(local.miss);
      const allowed = CLOSED * (Math.abs(local.multiplier - 1) < NEUTRAL ? 10 : 1);
      return Math.hypot(...local.miss) < allowed ? 'converged' : undefined;
    },
    jacobian: (_, out) =>
      out.set(local?.slopes.flatMap((row, i) => row.map((slope, j) => slope - Number(i === j))) ?? []),
    update(offset, correction) {
      for (let k = 0; k < size; k++) offset[k] -= correction[k] * units[subspace.coordinates[k]];
      section = { ...guess, point: moved(subspace, guess.point, offset) };
      // Further off lies the focus that a slow spiral winds into, which is a fixed point of the map too.
      return distance(space.periods, section.point, guess.point, units) < FURTHEST ? undefined : 'failed';
    },
  });
  return newton.solve(new Float64Array(size), 12)
    ? { section, multiplier: (local as LocalMap | undefined)?.multiplier ?? 0 }
    : undefined;
}

/** The cycle gone round once only. */
function describe(closed: Section): Cycle | undefined {
  const { space, point } = closed;
  const returns = crossings(closed, point, closed.turns, 4 * closed.steps + 200);
  const index = returns.findIndex(({ x }) => distance(space.periods, x, point, closed.units) < RECURRENT);
  if (index < 0) return undefined;
  const { time: period, steps } = returns[index];
  const orbit = startOrbit(space, point, TOLERANCE);
  const [extent, path] = [extentAt(point), [Array.from(point)]];
  while (orbit.advance() && orbit.time < period) {
    widen(extent, orbit.x);
    path.push(Array.from(orbit.x));
  }
  const units = unitsOf(space, extent);
  if (!units.some((_, i) => extent.high[i] - extent.low[i] > SMALLEST * closed.units[i])) return undefined;
  const outline = path.filter((_, k) => k % Math.ceil(path.length / OUTLINE_POINTS) === 0);
  return { period, outline, section: { ...closed, units, turns: index + 1, steps } };
}
