import { findRoot } from '../../numerics/roots.ts';
import type { VectorField } from '../field.ts';
import { COINCIDENT } from './closeness.ts';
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
  /** The state at a time within the last step. The next call overwrites it. */
  stateAt(time: number): Float64Array;
  /** Where and when `state` passed `level` in `direction` during the last step, if it did. */
  crossing(state: number, level: number, direction: number): Crossing | undefined;
}

/** What an orbit needs to know of its phase space. */
export interface OrbitSetting
  extends Pick<PhaseSpace, 'step' | 'periods' | 'scales' | 'nonNegative' | 'bound' | 'horizon' | 'effort'> {
  system: VectorField;
}

export interface Crossing {
  x: Float64Array;
  time: number;
}

/** A state is held to the tolerance down to this share of its range. A population, even of 1e-20, may yet decide the outcome. */
const [FLOOR, POPULATION_FLOOR] = [1e-4, 1e-280];
/** Well below the distances that tell attractors apart. */
const USUAL_TOLERANCE = 1e-8;
/** As multiples of the horizon: the first step, and the longest. */
const [FIRST_STEP, LONGEST_STEP] = [1e-6, 1e6];
/** An angle takes at least this many steps to a turn, so that no crossing of a section is missed. */
const STEPS_TO_A_TURN = 16;
/** An error that is small by chance must not send the next step far ahead. */
const MOST_GROWTH = 4;
/** Enough rejections to shrink a step by far more than the digits of its time. */
const MOST_REJECTIONS = 60;
/** A crossing is placed to this share of its step, which is below the tightest tolerance in use. */
const CROSSING_TOLERANCE = 1e-11;

export function startOrbit(space: OrbitSetting, start: ArrayLike<number>, tolerance = USUAL_TOLERANCE): Orbit {
  const { system, step, periods, scales, nonNegative, bound, horizon, effort } = space;
  const n = system.size;
  const [x, slope, before, slopeBefore] = [Float64Array.from(start), ...[0, 0, 0].map(() => new Float64Array(n))];
  let [wanted, lastError] = [FIRST_STEP * horizon, 0];
  system.rates(x, slope);

  /** Orbits share one step, so each loads it anew. */
  function attempt(h: number): void {
    for (let i = 0; i < n; i++) {
      const floor = nonNegative[i] && before[i] !== 0 ? POPULATION_FLOOR : FLOOR * scales[i];
      step.states[i] = before[i];
      step.slopes[i] = slopeBefore[i];
      step.relative[i] = periods[i] ? 0 : tolerance;
      step.absolute[i] = tolerance * (periods[i] || floor);
    }
    step.attempt(h, lastError);
  }

  const orbit: Orbit = {
    x,
    slope,
    time: 0,
    lastStep: 0,
    steps: 0,
    advance() {
      before.set(x);
      slopeBefore.set(slope);
      let h = Math.min(wanted, horizon + orbit.time, LONGEST_STEP * horizon);
      for (let i = 0; i < n; i++) if (periods[i]) h = Math.min(h, periods[i] / STEPS_TO_A_TURN / Math.abs(slope[i]));
      for (let rejections = 0; rejections < MOST_REJECTIONS; rejections++, h = wanted) {
        attempt(h);
        wanted = h * Math.min(MOST_GROWTH, step.control[1]);
        if (!step.control[0]) continue;
        lastError = step.control[2];
        x.set(step.next);
        slope.set(step.nextSlopes);
        orbit.time += h;
        orbit.lastStep = h;
        orbit.steps++;
        effort.steps += 1 / step.effort;
        for (let i = 0; i < n; i++) if (!(Math.abs(x[i]) < bound)) return false;
        return true;
      }
      return false;
    },
    stateAt(time) {
      attempt(time - orbit.time + orbit.lastStep);
      return step.next;
    },
    crossing(state, level, direction) {
      const after = wrapped(x[state] - level, periods[state]);
      const rise = x[state] - before[state];
      if (!(direction * after >= 0 && direction * (after - rise) < 0)) return undefined;
      const { lastStep, time } = orbit;
      let taken = 0;
      const overshoot = (h: number): number => {
        attempt(h);
        taken = h;
        return direction * (step.next[state] - x[state] + after);
      };
      findRoot(
        overshoot,
        { before: 0, past: lastStep },
        {
          start: lastStep * (1 - after / rise),
          step: (_, value) => -value / (direction * step.nextSlopes[state]),
          absolute: CROSSING_TOLERANCE * lastStep,
        },
      );
      return { x: step.next.slice(), time: time - lastStep + taken };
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
  return widths.map((width, i) => (width > COINCIDENT * widest * scales[i] ? width : 0.1 * widest * scales[i]));
}
