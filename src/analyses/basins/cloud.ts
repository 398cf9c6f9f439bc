import { IMPERCEPTIBLE, RECURRENT } from '../../dynamics/flow/closeness.ts';
import { extentAt, type Orbit, unitsOf, widen } from '../../dynamics/flow/orbit.ts';
import { distance, type PhaseSpace, wrapped } from '../../dynamics/flow/phase-space.ts';

/** Bounded motion that never settles, such as chaos, as an ε-net of a long run: the points within `radius` of it. */
export interface Cloud {
  attractor: number;
  points: number[][];
  units: number[];
  radius: number;
  /** It holds only for rows that start with these states at zero. */
  held: number[];
  /** The states that are well away from zero at times. A row that lacks one is elsewhere, however near it passes. */
  present: number[];
  /** How long a row must stay in it: a few swings. */
  stay: number;
}

type Net = Pick<Cloud, 'points' | 'units' | 'radius'>;

export function mayJoin({ held, present }: Cloud, start: ArrayLike<number>, end: ArrayLike<number>): boolean {
  return held.every((i) => start[i] === 0) && present.every((i) => end[i] !== 0);
}

export interface CloudIndex {
  has(x: ArrayLike<number>): boolean;
  add(point: number[]): void;
}

/** Points are filed in cells by their first three states. */
export function indexCloud({ points, units, radius }: Net, periods: readonly number[]): CloudIndex {
  const cells = new Map<number, number[][]>();
  const filed = Math.min(3, units.length);
  /** Cells are two radii wide, so a ball meets at most two along each state. Each bit of `corner` picks the other. */
  function keyOf(x: ArrayLike<number>, corner: number): number {
    let key = 0;
    for (let i = 0; i < filed; i++) {
      const position = wrapped(x[i], periods[i]) / (2 * radius * units[i]);
      const cell = Math.floor(position);
      key = (key << 10) | ((cell + ((corner >> i) & 1 ? (position - cell < 0.5 ? -1 : 1) : 0)) & 1023);
    }
    return key;
  }
  function add(point: number[]): void {
    const key = keyOf(point, 0);
    if (!cells.get(key)?.push(point)) cells.set(key, [point]);
  }
  function has(x: ArrayLike<number>): boolean {
    for (let corner = 0; corner < 1 << filed; corner++) {
      for (const point of cells.get(keyOf(x, corner)) ?? [])
        if (distance(periods, point, x, units) < radius) return true;
    }
    return false;
  }
  points.forEach(add);
  return { has, add };
}

const [STEPS, KEPT_EVERY] = [240_000, 6];
const RADII = [0.03, 0.06, 0.12, 0.25, 0.5];

/** Enough peaks for a quarter of them to show their range. */
const FEWEST_PEAKS = 40;
/** Volumes that shrink by less than this in a swing are conserved, as far as the integration can tell. */
const LEAST_DISSIPATION = 1e-3;
/** A net is built from this share of the run, and may miss this share of the rest. */
const [TRAINING_SHARE, MISSED_SHARE] = [0.8, 0.001];

/**
 * Follows an orbit for a long time, unless `isTrapped` ends it. It is on an attractor if its end covers the same ground
 * as its beginning and volumes shrink along it. Where they do not, the motion is `neutral`: it attracts nothing.
 */
export function findCloud(
  space: PhaseSpace,
  orbit: Orbit,
  isTrapped: () => boolean,
): Omit<Cloud, 'attractor' | 'held'> | 'neutral' | undefined {
  const { system, periods } = space;
  const n = system.size;
  const slopes = new Float64Array(n * n);
  const path: number[][] = [];
  const peaks: number[][] = periods.map(() => []);
  const [rising, extent, began] = [orbit.slope.slice(), extentAt(orbit.x), orbit.time];
  let shrinkage = 0;
  for (let step = 0; step < STEPS; step++) {
    if (!orbit.advance() || isTrapped()) return undefined;
    widen(extent, orbit.x);
    if (step % KEPT_EVERY === 0) path.push(Array.from(orbit.x));
    system.jacobian(orbit.x, slopes);
    for (let i = 0; i < n; i++) {
      shrinkage -= slopes[i * n + i] * orbit.lastStep;
      const [was, is] = [rising[i], orbit.slope[i]];
      if (was > 0 && is <= 0)
        peaks[i].push(wrapped(orbit.x[i] + (is * is * orbit.lastStep) / (2 * (was - is)), periods[i]));
      rising[i] = is;
    }
  }
  const moving = peaks.filter(
    ({ length }, i) => length >= FEWEST_PEAKS && extent.high[i] - extent.low[i] > RECURRENT * space.scales[i],
  );
  if (moving.length === 0 || !moving.every(isSteady)) return undefined;
  const swings = Math.min(...moving.map(({ length }) => length));
  if (shrinkage < LEAST_DISSIPATION * swings) return 'neutral';
  const units = unitsOf(space, extent);
  const split = Math.floor(TRAINING_SHARE * path.length);
  for (const radius of RADII) {
    const net = thinned(path.slice(0, split), units, radius, periods);
    const { has } = indexCloud(net, periods);
    if (path.slice(split).filter((x) => !has(x)).length < MISSED_SHARE * (path.length - split)) {
      return {
        ...thinned([...net.points, ...path.slice(split)], units, radius, periods),
        present: [...periods.keys()].filter(
          (i) => Math.max(extent.high[i], -extent.low[i]) > IMPERCEPTIBLE * space.scales[i],
        ),
        stay: (3 * (orbit.time - began)) / swings,
      };
    }
  }
  return undefined;
}

/** False for the peaks of a slow spiral or a drift, whose late values no longer mingle with the early ones. */
function isSteady(peaks: number[]): boolean {
  const quarter = peaks.length >> 2;
  const [early, late] = [peaks.slice(0, quarter), peaks.slice(-quarter)].map((some) => some.sort((a, b) => a - b));
  const [low, high] = [
    [early[0], late[0]],
    [early[quarter - 1], late[quarter - 1]],
  ];
  return Math.min(...high) - Math.max(...low) >= 0.5 * (Math.max(...high) - Math.min(...low));
}

function thinned(path: number[][], units: number[], radius: number, periods: readonly number[]): Net {
  const index = indexCloud({ points: [], units, radius: radius / 2 }, periods);
  const points: number[][] = [];
  for (const x of path) {
    if (index.has(x)) continue;
    index.add(x);
    points.push(x);
  }
  return { points, units, radius };
}
