import { METHODS } from '../../../kernels/integrators/stepping.ts';
import { defaultStarts } from '../../dynamics/equilibria/find-equilibria.ts';
import { findEquilibria } from '../../epidemic/equilibria.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import { createExplorer, type Explorer } from './explorer.ts';
import { follow, USUAL_WINDOWS } from './follow.ts';
import { fastestRate, pilotRun } from './pilot-run.ts';
import { caseRows, pilotRows, type Row, rowNear, startOf } from './pilots.ts';
import type { BasinsPlan } from './plan.ts';
import type { AttractorRegistry } from './registry.ts';

/** The search for the attractors of one slice. */
export interface Survey extends Explorer {
  /** One of its rows. Give it to the system before using `space`. */
  row: Row;
  /** A fixed step that suits the trajectories seen. */
  step: number;
}

/** After this many starts have led nowhere, the rest are followed only briefly. */
const PATIENCE = 4;
/** So they are after this many steps, shared among the slices. Undecided rows are searched again later. */
const [MOST_STEPS, FEWEST_STEPS] = [2e6, 5e5];
/** Beyond this many stable equilibria, only those that some start is seen to reach get a trap. */
const MOST_SEEDED = 8;

/** Looks for attractors from the equations, and by following some of the rows. `pause` is called between them. */
export async function surveySlice(
  plan: BasinsPlan,
  slice: number,
  previous: AttractorRegistry | undefined,
  pause: () => Promise<void>,
): Promise<Survey> {
  const { system } = plan;
  const rows = pilotRows(plan, slice);
  const starts = rows.map((row) => startOf(plan, row)).filter((start) => start.every(Number.isFinite));
  const row = rows[rows.length >> 2];
  const everyCase = system.conserved.length > 0 ? caseRows(plan, row).map((one) => startOf(plan, one)) : [];
  system.setFree(row);
  const fixedTotals = system.conserved
    .map(({ weights }) => weights)
    .filter((weights) => isFixed(weights, [...starts, ...everyCase]));
  const totalsVary = fixedTotals.length < system.conserved.length;
  const search = {
    guesses: previous?.equilibria.map(({ point }) => point),
    starts: Math.ceil(defaultStarts(system) / (previous ? 6 : 1)),
  };
  const found = plan.isForced ? [] : findEquilibria(system, search);
  const { space, step } = pilotRun(
    plan,
    starts,
    found.map(({ point }) => point),
  );
  const equilibria = totalsVary ? [] : found;
  const registry: AttractorRegistry = {
    attractors: [],
    traps: [],
    familyPoints: [],
    clouds: [],
    equilibria,
    scales: space.scales,
    bound: space.bound,
  };
  const explorer = createExplorer({ ...space, fixedTotals, totalsVary }, registry);

  const stable = equilibria.filter(({ stability }) => stability === 'stable');
  if (stable.length <= MOST_SEEDED) for (const equilibrium of stable) explorer.addEquilibrium(equilibrium, []);
  const budget = Math.max(FEWEST_STEPS, MOST_STEPS / plan.slices.length);
  const nearby = equilibria.map(({ point }) => startOf(plan, rowNear(plan, row, point)));
  // Starts inside come first, so that an attractor is not taken for one that only a face leads to.
  const zeros = (start: number[]): number => start.filter((value) => value === 0).length;
  let failures = 0;
  for (const start of [...new Map([...starts, ...nearby].map((one) => [one.join(), one])).values()].sort(
    (a, b) => zeros(a) - zeros(b),
  )) {
    await pause();
    system.setFree(row);
    const isPatient = failures < PATIENCE && space.effort.steps < budget;
    const { kind } = follow(explorer, start, isPatient ? USUAL_WINDOWS : 3);
    if (kind !== 'arrived' && kind !== 'diverged') failures++;
  }
  for (const equilibrium of stable) explorer.list(equilibrium);
  return { ...explorer, row, step: Math.min(step, stableStep(plan, explorer)) };
}

/** Starts whose totals differ by more than rounding have equilibria of their own. */
const SAME_TOTAL = 1e-12;

function isFixed(weights: number[], starts: number[][]): boolean {
  const size = (start: number[]): number => dot(weights.map(Math.abs), start.map(Math.abs));
  return starts.every((start) => Math.abs(dot(weights, start) - dot(weights, starts[0])) <= SAME_TOTAL * size(start));
}

/** A step beyond the method's stability limit leaves even a stable equilibrium. At about half of it, it damps best. */
const STABLE_SHARE = 0.54;

function stableStep({ time }: BasinsPlan, { space, registry }: Explorer): number {
  const points = registry.attractors.map(({ point }) => point);
  return (STABLE_SHARE * METHODS[time.method].stabilityLimit) / fastestRate(space.system, points);
}
