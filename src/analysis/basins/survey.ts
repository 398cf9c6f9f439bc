import { defaultStarts, findEquilibria } from '../equilibria/find-equilibria.ts';
import { eigenvaluesOf } from '../linear-algebra/eigenvalues.ts';
import type { Atlas } from './atlas.ts';
import { dot } from './ellipsoid.ts';
import { createExplorer, type Explorer } from './explorer.ts';
import { follow, USUAL_WINDOWS } from './follow.ts';
import { extentAt, startOrbit, widen } from './orbit.ts';
import { pilotRows, type Row, rowNear, startOf } from './pilots.ts';
import type { BasinsPlan } from './plan.ts';
import { faceOf, type Space } from './space.ts';

/** The search for the attractors of one slice. */
export interface Survey extends Explorer {
  /** One of its rows. Give it to the system before using `space`. */
  row: Row;
  /** A fixed step that suits the trajectories seen. */
  step: number;
}

/** A state this many times larger than every start and equilibrium has diverged. */
const FAR = 1e6;
const [SCOUTS, SCOUT_STEPS] = [12, 1500];
/** After this many starts have led nowhere, the rest are followed only briefly. */
const PATIENCE = 4;

/** Looks for attractors from the equations, and by following some of the rows. `pause` is called between them. */
export async function surveySlice(
  plan: BasinsPlan,
  slice: number,
  previous: Atlas | undefined,
  pause: () => Promise<void>,
): Promise<Survey> {
  const { system } = plan;
  const rows = pilotRows(plan, slice);
  const starts = rows.map((row) => startOf(plan, row)).filter((start) => start.every(Number.isFinite));
  const row = rows[rows.length >> 2];
  system.setFree(row);
  const fixedTotals = system.conserved.map(({ weights }) => weights).filter((weights) => isFixed(weights, starts));
  const totalsVary = fixedTotals.length < system.conserved.length;
  const search = {
    guesses: previous?.equilibria.map(({ point }) => point),
    starts: Math.ceil(defaultStarts(system) / (previous ? 6 : 1)),
  };
  const found = plan.isForced ? [] : findEquilibria(system, search);
  const { space, step } = scout(
    plan,
    starts,
    found.map(({ point }) => point),
  );
  const equilibria = totalsVary ? [] : found;
  const atlas: Atlas = {
    attractors: [],
    traps: [],
    familyPoints: [],
    clouds: [],
    equilibria,
    scales: space.scales,
    bound: space.bound,
  };
  const explorer = createExplorer({ ...space, fixedTotals, totalsVary }, atlas);

  for (const equilibrium of [...equilibria]) explorer.addEquilibrium(equilibrium, []);
  const nearby = equilibria.slice(0, 16).map(({ point }) => startOf(plan, rowNear(plan, row, point)));
  // Starts inside come first, so that an attractor is not taken for one that only a face leads to.
  const zeros = (start: number[]): number => start.filter((value) => value === 0).length;
  let failures = 0;
  for (const start of [...starts, ...nearby].sort((a, b) => zeros(a) - zeros(b))) {
    await pause();
    system.setFree(row);
    const { kind } = follow(explorer, start, failures < PATIENCE ? USUAL_WINDOWS : 3);
    if (kind !== 'arrived' && kind !== 'diverged') failures++;
  }
  return { ...explorer, row, step: Math.min(step, stableStep(explorer)) };
}

function isFixed(weights: number[], starts: number[][]): boolean {
  const size = (start: number[]): number => dot(weights.map(Math.abs), start.map(Math.abs));
  return starts.every((start) => Math.abs(dot(weights, start) - dot(weights, starts[0])) <= 1e-12 * size(start));
}

/** Follows a few starts to the horizon, to learn how far each state ranges and how fast. */
function scout(plan: BasinsPlan, starts: number[][], equilibria: number[][]): { space: Space; step: number } {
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
  const bound = Math.min(1e30, FAR * Math.max(largest, drift));
  const space: Space = { ...rough, periods, nonNegative, fixedTotals: [], totalsVary: false, bound, horizon };

  const [ranges, steps] = [[] as number[][], [horizon / 100]];
  for (const start of starts.filter((_, k) => k % Math.ceil(starts.length / SCOUTS) === 0)) {
    const [orbit, extent, taken] = [startOrbit(space, start), extentAt(start), [] as number[]];
    let isBounded = true;
    while (isBounded && orbit.time < horizon && orbit.steps < SCOUT_STEPS) {
      isBounded = orbit.advance();
      widen(extent, orbit.x);
      // The first few steps are still growing to their natural length.
      if (orbit.steps > 8) taken.push(orbit.lastStep);
    }
    if (!isBounded) continue;
    ranges.push(periods.map((_, i) => extent.high[i] - extent.low[i]));
    steps.push(quantile(taken, 0.2) ?? Infinity);
  }
  const scales = periods.map((period, i) => {
    const range = Math.max(
      box.high[i] - box.low[i],
      quantile(
        ranges.map((one) => one[i]),
        0.5,
      ) ?? 0,
    );
    return period || Math.max(range, 1e-3 * sizes[i]) || rough.scales[i];
  });
  return { space: { ...space, scales }, step: Math.min(horizon / 100, quantile(steps, 0.2) as number) };
}

function quantile(values: number[], share: number): number | undefined {
  return values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
}

/** RK4 leaves even a stable equilibrium if its step is longer than 2.8 over the fastest rate there. */
function stableStep({ space: { system }, atlas }: Explorer): number {
  const slopes = new Float64Array(system.size ** 2);
  const rates = atlas.attractors.flatMap(({ point }) => {
    system.jacobian(point, slopes);
    return (eigenvaluesOf(slopes, system.size) ?? []).map(([re, im]) => Math.hypot(re, im));
  });
  return 1.5 / Math.max(0, ...rates);
}
