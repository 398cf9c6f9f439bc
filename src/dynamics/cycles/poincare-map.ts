import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import { type Crossing, startOrbit } from '../flow/orbit.ts';
import { moved, type PhaseSpace, type Subspace, subspaceOf, wrapped } from '../flow/phase-space.ts';

/** A Poincaré section, and how to tell the return to it that closes a cycle from those on the way. */
export interface Section {
  space: PhaseSpace;
  point: Float64Array;
  state: number;
  direction: number;
  held: number[];
  subspace: Subspace;
  units: number[];
  /** Which crossing it is, from 1, and about how many steps that takes. */
  turns: number;
  steps: number;
}

/** Returns are integrated to the first, so that differences over the second give multipliers to about 1e-4. */
export const TOLERANCE = 1e-10;
const DIFFERENCE_STEP = 2e-6;

export function sectionAt(
  space: PhaseSpace,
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
    subspace: subspaceOf(space, [...held, state]),
    units,
    turns: 1,
    steps,
  };
}

export function crossings(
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
export function returnOf(section: Section, offset: number[]): number[] | undefined {
  const { space, point, subspace, turns, steps } = section;
  const last = crossings(section, moved(subspace, point, offset), turns, 4 * steps + 200)[turns - 1];
  return last && subspace.coordinates.map((i) => wrapped(last.x[i] - point[i], space.periods[i]));
}

/** The return map near the section's point, with each coordinate in its unit. */
export interface LocalMap {
  /** The image of the point itself. */
  miss: number[];
  slopes: number[][];
  multiplier: number;
}

/** Its differences are one-sided, since a population near zero cannot be nudged down. `isFine` makes them second order. */
export function linearise(section: Section, isFine = false): LocalMap | undefined {
  const units = section.subspace.coordinates.map((i) => section.units[i]);
  const imageOf = (k: number, nudge: number): number[] => {
    const offset = units.map((unit, j) => (j === k ? nudge * unit : 0));
    const image = returnOf(section, offset);
    return units.map((unit, j) => (image?.[j] ?? Number.NaN) / unit);
  };
  const miss = imageOf(0, 0);
  const differences = (nudge: number): number[][] =>
    units.map((_, k) => imageOf(k, nudge).map((entry, i) => (entry - miss[i]) / nudge));
  const near = differences(DIFFERENCE_STEP);
  const far = isFine ? differences(2 * DIFFERENCE_STEP) : near;
  const slopes = units.map((_, i) => units.map((_, k) => 2 * near[k][i] - far[k][i]));
  const spectrum = units.length > 0 ? eigenvaluesOf(Float64Array.from(slopes.flat()), units.length) : [];
  return spectrum && { miss, slopes, multiplier: Math.max(0, ...spectrum.map(([re, im]) => Math.hypot(re, im))) };
}
