import { Matrix } from 'ml-matrix';
import type { Trap } from '../../../kernels/programs/basins-traps.ts';
import { eigenvaluesOf } from '../linear-algebra/eigenvalues.ts';
import { createLu, factor, solve } from '../linear-algebra/lu.ts';
import { directions, fitEllipsoid, resized, safeRadius, solveStein, times, trapOf, WIDEST } from './ellipsoid.ts';
import { type Crossing, extentAt, startOrbit, unitsOf, widen } from './orbit.ts';
import { type Chart, chartOf, distance, moved, type Space, wrapped } from './space.ts';

export interface Cycle {
  period: number;
  /** The size of the largest Floquet multiplier across the cycle: the share of a disturbance left after one turn. */
  multiplier: number;
  outline: number[][];
  trap: Omit<Trap, 'attractor'>;
}

/** A plane across the flow, and how to tell the return to it that closes a cycle from those on the way. */
interface Section {
  space: Space;
  point: Float64Array;
  state: number;
  direction: number;
  held: number[];
  chart: Chart;
  units: number[];
  /** Which crossing it is, from 1, and about how many steps that takes. */
  turns: number;
  steps: number;
}

const TOLERANCE = 1e-10;
/** Multipliers this close to 1 cannot be told from it. */
const NEUTRAL = 2e-4;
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
  const returns = crossings(first, point, 64, 3 * steps);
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

function sectionAt(
  space: Space,
  point: Float64Array,
  units: number[],
  held: number[],
  steps: number,
): Section | undefined {
  const rates = new Float64Array(point.length);
  space.system.rates(point, rates);
  const speeds = Array.from(rates, (rate, i) => Math.abs(rate) / units[i]);
  // An angle that turns at a fixed rate, as the time of a forced model does, crosses its plane once a turn.
  const clock = space.periods.findIndex(
    (period, i) => period && rates[i] && space.system.definition.rates[i].op === 'constant',
  );
  const state = clock >= 0 ? clock : speeds.indexOf(Math.max(...speeds));
  if (!(speeds[state] > 0)) return undefined;
  return {
    space,
    point,
    state,
    direction: Math.sign(rates[state]),
    held,
    chart: chartOf(space, [...held, state]),
    units,
    turns: 1,
    steps,
  };
}

function crossings(
  { space, point, state, direction }: Section,
  from: Float64Array,
  count: number,
  steps: number,
): (Crossing & { steps: number })[] {
  const orbit = startOrbit(space, from, TOLERANCE);
  const found = [];
  // The start is on the plane, and rounding must not make its first step a crossing.
  for (orbit.advance(); found.length < count && orbit.steps < steps && orbit.advance(); ) {
    const crossing = orbit.crossing(state, point[state], direction);
    if (crossing) found.push({ ...crossing, steps: orbit.steps });
  }
  return found;
}

/** The return map, from and to offsets from the section's point. */
function returnOf(section: Section, offset: number[]): number[] | undefined {
  const { space, point, chart, turns, steps } = section;
  const last = crossings(section, moved(chart, point, offset), turns, 4 * steps + 200)[turns - 1];
  return last && chart.coordinates.map((i) => wrapped(last.x[i] - point[i], space.periods[i]));
}

/** The return map near the section's point, with each coordinate in its unit. */
function linearise(section: Section): { miss: number[]; slopes: number[][]; multiplier: number } | undefined {
  const units = section.chart.coordinates.map((i) => section.units[i]);
  const NUDGE = 2e-6;
  const images = [-1, ...units.keys()].map((k) =>
    returnOf(
      section,
      units.map((unit, j) => (j === k ? NUDGE * unit : 0)),
    )?.map((entry, j) => entry / units[j]),
  );
  if (!images.every((image) => image !== undefined)) return undefined;
  const [miss, ...nudged] = images;
  const slopes = units.map((_, i) => nudged.map((image) => (image[i] - miss[i]) / NUDGE));
  const spectrum = units.length > 0 ? eigenvaluesOf(Float64Array.from(slopes.flat()), units.length) : [];
  return spectrum && { miss, slopes, multiplier: Math.max(0, ...spectrum.map(([re, im]) => Math.hypot(re, im))) };
}

/** Newton's method on the return map. */
function close(guess: Section): { section: Section; multiplier: number } | undefined {
  const { chart, units, space } = guess;
  const lu = createLu(chart.coordinates.length);
  let section = guess;
  for (let iteration = 0; iteration < 12; iteration++) {
    const local = linearise(section);
    if (!local) return undefined;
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

/** The cycle gone round once only, with a trap in the whole space if it attracts there, and else on its face. */
function describe(closed: Section): Cycle | undefined {
  const { space, point, state } = closed;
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
  for (const held of closed.held.length > 0 ? [[], closed.held] : [[]]) {
    const found = sectionTrap({
      ...closed,
      held,
      chart: chartOf(space, [...held, state]),
      units,
      turns: index + 1,
      steps,
    });
    if (found) return { period, outline, ...found };
  }
  return undefined;
}

/** An ellipsoid in the section that the return map is seen to draw inwards. */
function sectionTrap(section: Section): Pick<Cycle, 'trap' | 'multiplier'> | undefined {
  const { space, point, chart, held, state, direction } = section;
  const local = linearise(section);
  if (!local || local.multiplier > 1 - NEUTRAL) return undefined;
  const { multiplier, slopes } = local;
  const size = chart.coordinates.length;
  const where = { section: { state, direction } };
  if (size === 0) return { multiplier, trap: { ...trapOf(point, held, chart), ...where } };
  const isOneSided = space.nonNegative.map((is, i) => is && point[i] < 1e-6 * section.units[i]);
  const limits = section.units.map((unit, i) =>
    Math.min(WIDEST * unit, space.nonNegative[i] && !isOneSided[i] ? point[i] / 2 : Infinity),
  );
  const P = solveStein(new Matrix(slopes).div((1 + multiplier) / 2), Matrix.eye(size));
  const shape =
    P &&
    fitEllipsoid(
      P,
      chart.coordinates.map((i) => section.units[i]),
      chart,
      limits,
    );
  if (!shape) return undefined;
  const spread = directions(size, Math.min(40, 6 * size));
  const radius = safeRadius((shell) =>
    spread.every((z) => {
      const offset = times(shape.axes, z).map(
        (entry, k) => shell * (isOneSided[chart.coordinates[k]] ? Math.abs(entry) : entry),
      );
      const image = returnOf(section, offset);
      const [from, to] = [offset, image ?? []].map((one) => Math.hypot(...times(shape.factor, one)));
      return to < from * (1 - (1 - multiplier) / 8);
    }),
  );
  return radius ? { multiplier, trap: { ...trapOf(point, held, chart, resized(shape, radius)), ...where } } : undefined;
}
