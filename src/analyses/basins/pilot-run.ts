import { faceOf } from '../../dynamics/faces.ts';
import { extentAt, startOrbit, widen } from '../../dynamics/flow/orbit.ts';
import type { PhaseSpace } from '../../dynamics/flow/phase-space.ts';
import type { System } from '../../dynamics/system.ts';
import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import type { BasinsPlan } from './plan.ts';

/** A state this many times larger than every start and equilibrium has diverged. */
const FAR = 1e6;
/** But the bound stays within single precision. */
const FURTHEST = 1e30;
const [PILOTS, PILOT_STEPS] = [12, 1500];
/** The fixed step is this quantile of the adaptive ones, so that only brief fast phases are under-resolved. */
const STEP_QUANTILE = 0.2;
/** A state that hardly moves still has a range of this share of its size. */
const LEAST_RANGE = 1e-3;
/** Steps have stalled below these shares of the horizon and of the longest step. */
const [STALLED, STALLED_OF_LONGEST] = [1e-8, 1e-4];

/** Follows a few starts to the horizon, to learn how far each state ranges and how fast. */
export function pilotRun(
  plan: BasinsPlan,
  starts: number[][],
  equilibria: number[][],
): { space: PhaseSpace; step: number } {
  const { system, periods, time } = plan;
  const box = extentAt(starts[0] ?? system.initial);
  for (const start of starts) widen(box, start);
  const sizes = periods.map((_, i) => Math.max(Math.abs(box.low[i]), Math.abs(box.high[i])) || 0);
  const largest = Math.max(1, ...sizes, ...equilibria.flat().map(Math.abs));
  const horizon = time.end - time.start;
  const rough = { system, scales: sizes.map((size) => size || Math.max(...sizes) || 1) };
  const nonNegative = periods.map((period, i) => {
    const staysZero = (): boolean =>
      faceOf(
        rough,
        rough.scales.map((scale, j) => (i === j ? 0 : scale)),
      ).length > 0;
    return !period && box.low[i] >= 0 && (system.infected.includes(i) || staysZero());
  });
  const drift = plan.isForced || periods.some(Boolean) ? horizon : 0;
  const bound = Math.min(FURTHEST, FAR * Math.max(largest, drift));
  const space: PhaseSpace = {
    ...rough,
    step: plan.step,
    box,
    periods,
    nonNegative,
    fixedTotals: [],
    totalsVary: false,
    bound,
    horizon,
    effort: { steps: 0 },
  };

  const [ranges, steps] = [[] as number[][], [horizon / 100]];
  // Starts that diverge or stall tell nothing of the basins, so others take their place.
  const stride = Math.ceil(starts.length / PILOTS);
  for (const k of [...starts.keys()].sort((a, b) => (a % stride) - (b % stride))) {
    if (ranges.length >= starts.length / stride) break;
    const start = starts[k];
    const [orbit, extent, taken] = [startOrbit(space, start), extentAt(start), [] as number[]];
    let isBounded = true;
    while (isBounded && orbit.time < horizon && orbit.steps < PILOT_STEPS * plan.step.effort) {
      isBounded = orbit.advance();
      widen(extent, orbit.x);
      // The first few steps are still growing to their natural length.
      if (orbit.steps > 8) taken.push(orbit.lastStep);
    }
    if (!isBounded || hasStalled(taken, horizon)) continue;
    ranges.push(periods.map((_, i) => extent.high[i] - extent.low[i]));
    steps.push(quantile(taken, STEP_QUANTILE) ?? Infinity);
  }
  const scales = periods.map((period, i) => {
    const range = Math.max(
      box.high[i] - box.low[i],
      quantile(
        ranges.map((one) => one[i]),
        0.5,
      ) ?? 0,
    );
    return period || Math.max(range, LEAST_RANGE * sizes[i]) || rough.scales[i];
  });
  // A basin too small for any start to hit still needs a step that resolves the motion around its equilibrium.
  if (ranges.length === 0) steps.push(0.1 / fastestRate(system, equilibria));
  return { space: { ...space, scales }, step: Math.min(horizon / 100, quantile(steps, STEP_QUANTILE) as number) };
}

/** At a pole of the rates, or sliding along a jump, steps shrink to nothing. No fixed step should follow them there. */
function hasStalled(steps: number[], horizon: number): boolean {
  const late = quantile(steps.slice(-100), 0.5) ?? Infinity;
  return late < STALLED * horizon && late < STALLED_OF_LONGEST * Math.max(...steps);
}

/** The largest size of an eigenvalue of the Jacobian at any of `points`. */
export function fastestRate(system: System, points: readonly number[][]): number {
  const slopes = new Float64Array(system.size ** 2);
  const rates = points.flatMap((point) => {
    system.jacobian(point, slopes);
    return (eigenvaluesOf(slopes, system.size) ?? []).map(([re, im]) => Math.hypot(re, im));
  });
  return Math.max(0, ...rates);
}

function quantile(values: number[], share: number): number | undefined {
  return values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
}
