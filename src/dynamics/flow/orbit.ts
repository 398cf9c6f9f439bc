import { ERROR_WEIGHTS, STAGES, WEIGHTS } from '../../../kernels/integrators/dopri5.ts';
import { type PhaseSpace, wrapped } from './phase-space.ts';

/** One trajectory in double precision, with adaptive steps, for the few starts that are looked at closely. */
export interface Orbit {
  x: Float64Array;
  slope: Float64Array;
  /** Since the start. */
  time: number;
  lastStep: number;
  steps: number;
  /** False once the state is undefined or out of bounds. */
  advance(): boolean;
  /** Where and when `state` passed `level` in `direction` during the last step, if it did. */
  crossing(state: number, level: number, direction: number): Crossing | undefined;
}

export interface Crossing {
  x: Float64Array;
  time: number;
}

const TABLEAU = [...STAGES, WEIGHTS];

export function startOrbit(space: PhaseSpace, start: ArrayLike<number>, tolerance = 1e-8): Orbit {
  const { system, periods, scales, nonNegative, bound, horizon, effort } = space;
  const n = system.size;
  const [x, before, next, slope] = [Float64Array.from(start), ...[0, 0, 0].map(() => new Float64Array(n))];
  const stages = Array.from({ length: TABLEAU.length + 1 }, () => new Float64Array(n));
  // A population of 1e-20 may yet decide the outcome, so it keeps its own digits.
  const floors = scales.map((scale, i) => (nonNegative[i] ? 1e-280 : 1e-4 * scale));
  let wanted = 1e-6 * horizon;
  system.rates(x, slope);

  /** Steps from `before` into `next`. */
  function attempt(h: number): void {
    for (let s = 0; s < TABLEAU.length; s++) {
      const weights = TABLEAU[s];
      for (let i = 0; i < n; i++) {
        let sum = 0;
        for (let k = 0; k <= s; k++) sum += weights[k] * stages[k][i];
        next[i] = before[i] + h * sum;
      }
      system.rates(next, stages[s + 1]);
    }
  }

  function errorOf(h: number): number {
    let worst = 0;
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let k = 0; k < stages.length; k++) sum += ERROR_WEIGHTS[k] * stages[k][i];
      const floor = before[i] === 0 ? 1e-4 * scales[i] : floors[i];
      worst = Math.max(
        worst,
        Math.abs(h * sum) / (periods[i] || Math.max(Math.abs(before[i]), Math.abs(next[i])) + floor),
      );
    }
    return worst / tolerance;
  }

  const orbit: Orbit = {
    x,
    slope,
    time: 0,
    lastStep: 0,
    steps: 0,
    advance() {
      before.set(x);
      stages[0].set(slope);
      let h = Math.min(wanted, horizon + orbit.time, 1e6 * horizon);
      for (let i = 0; i < n; i++) if (periods[i]) h = Math.min(h, periods[i] / 16 / Math.abs(slope[i]));
      for (let tries = 0; tries < 60; tries++) {
        attempt(h);
        const error = errorOf(h);
        wanted = h * (error < 1e4 ? Math.min(4, 0.85 * error ** -0.2) : 0.15);
        if (error <= 1) {
          x.set(next);
          slope.set(stages[TABLEAU.length]);
          orbit.time += h;
          orbit.lastStep = h;
          orbit.steps++;
          effort.steps++;
          for (let i = 0; i < n; i++) if (!(Math.abs(x[i]) < bound)) return false;
          return true;
        }
        h = wanted;
      }
      return false;
    },
    crossing(state, level, direction) {
      const after = wrapped(x[state] - level, periods[state]);
      const rise = x[state] - before[state];
      if (!(direction * after >= 0 && direction * (after - rise) < 0)) return undefined;
      let h = orbit.lastStep * (1 - after / rise);
      for (let round = 0; ; round++) {
        attempt(h);
        const miss = next[state] - x[state] + after;
        if (round === 5 || Math.abs(miss) <= 1e-11 * Math.abs(rise)) break;
        h = Math.max(0, Math.min(orbit.lastStep, h - miss / stages[TABLEAU.length][state]));
      }
      return { x: next.slice(), time: orbit.time - orbit.lastStep + h };
    },
  };
  return orbit;
}

/** The least and greatest value of each state along a path. */
export interface Extent {
  low: Float64Array;
  high: Float64Array;
}

export const extentAt = (x: ArrayLike<number>): Extent => ({ low: Float64Array.from(x), high: Float64Array.from(x) });

export function widen({ low, high }: Extent, x: ArrayLike<number>): void {
  for (let i = 0; i < low.length; i++) {
    if (x[i] < low[i]) low[i] = x[i];
    if (x[i] > high[i]) high[i] = x[i];
  }
}

/** Widths that can serve as units: none is zero, and an angle's is at most its period. */
export function unitsOf({ periods, scales }: PhaseSpace, { low, high }: Extent): number[] {
  const widths = scales.map((_, i) => Math.min(high[i] - low[i], periods[i] || Infinity));
  const widest = Math.max(...widths.map((width, i) => width / scales[i])) || 1;
  return widths.map((width, i) => (width > 1e-7 * widest * scales[i] ? width : 0.1 * widest * scales[i]));
}
