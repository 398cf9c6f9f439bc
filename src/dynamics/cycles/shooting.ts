import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';
import { extentAt, startOrbit, unitsOf, widen } from '../flow/orbit.ts';
import { distance, moved, type Space } from '../flow/phase-space.ts';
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
const [NEAR, CLOSED, SAME] = [0.03, 1e-8, 1e-5];
const OUTLINE_POINTS = 128;

/**
 * The attracting cycle that passes close to `point`, whose states range over `units`. It is `neutral` if the orbit is
 * closed but draws nothing in, like those around a centre.
 */
export function findCycle(
  space: Space,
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

/** Newton's method on the return map. */
function close(guess: Section): { section: Section; multiplier: number } | undefined {
  const { chart, units, space } = guess;
  const lu = createLu(chart.coordinates.length);
  let section = guess;
  for (let iteration = 0; iteration < 12; iteration++) {
    const local = linearise(section);
    if (!local || local.multiplier > HOPELESS) return undefined;
    const { miss, slopes, multiplier } = local;
    if (Math.hypot(...miss) < CLOSED * (Math.abs(multiplier - 1) < NEUTRAL ? 10 : 1)) return { section, multiplier };
    lu.matrix.set(slopes.flatMap((row, i) => row.map((slope, j) => Number(i === j) - slope)));
    if (!factor(lu)) return undefined;
    const step = Float64Array.from(miss);
    solve(lu, step);
    const point = moved(
      chart,
      section.point,
      step.map((entry, k) => entry * units[chart.coordinates[k]]),
    );
    // Further off lies the focus that a slow spiral winds into, which is a fixed point of the map too.
    if (!(distance(space.periods, point, guess.point, units) < 0.2)) return undefined;
    section = { ...section, point };
  }
  return undefined;
}

/** The cycle gone round once only. */
function describe(closed: Section): Cycle | undefined {
  const { space, point } = closed;
  const returns = crossings(closed, point, closed.turns, 4 * closed.steps + 200);
  const index = returns.findIndex(({ x }) => distance(space.periods, x, point, closed.units) < SAME);
  if (index < 0) return undefined;
  const { time: period, steps } = returns[index];
  const orbit = startOrbit(space, point, TOLERANCE);
  const [extent, path] = [extentAt(point), [Array.from(point)]];
  while (orbit.advance() && orbit.time < period) {
    widen(extent, orbit.x);
    path.push(Array.from(orbit.x));
  }
  const units = unitsOf(space, extent);
  if (!units.some((_, i) => extent.high[i] - extent.low[i] > 0.1 * closed.units[i])) return undefined;
  const outline = path.filter((_, k) => k % Math.ceil(path.length / OUTLINE_POINTS) === 0);
  return { period, outline, section: { ...closed, units, turns: index + 1, steps } };
}
