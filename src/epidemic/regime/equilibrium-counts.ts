import { createPseudoTransient } from '../../dynamics/equilibria/pseudo-transient.ts';
import { createSolver } from '../../dynamics/equilibria/solver.ts';
import { createStabilityTest } from '../../dynamics/equilibria/stability.ts';
import { writeStart } from '../../dynamics/equilibria/starts.ts';
import { scaleOf } from '../../dynamics/field.ts';
import type { System } from '../../dynamics/system.ts';

/** The distinct equilibria found for one row, counted by what they mean for its regime. */
export interface Census {
  endemic: number;
  stableEndemic: number;
  stableDiseaseFree: number;
  /** Those that only an eigenvalue with no real part keeps from being stable. */
  neutralEndemic: number;
  neutralDiseaseFree: number;
  /** Endemic ones with a real unstable direction where the scan expected none: other branches cross there. */
  surprises: number;
  /** Those where the rates have no derivative. */
  unclassified: number;
  clear(): void;
  /** `slope` is that of the scan's growth rate, or NaN. */
  add(x: Float64Array, slope: number): void;
  /** Newton's method from a large outbreak. True if that finds an endemic equilibrium not yet counted. */
  probe(population: Float64Array): boolean;
  /** A seeded search from many starts. */
  search(population: Float64Array): void;
}

const CAPACITY = 48;

export function createCensus(system: System, entries: readonly number[]): Census {
  const { size: n, infected } = system;
  const solver = createSolver(system);
  const followFlow = createPseudoTransient(system, solver);
  const stability = createStabilityTest(system);
  const points = Array.from({ length: CAPACITY }, () => new Float64Array(n));
  const unstableCounts = new Int32Array(CAPACITY);
  const x = new Float64Array(n);
  let count = 0;

  /** Next to a fold two equilibria are very close, and only their stability tells them apart. */
  function isKnown(point: Float64Array): boolean {
    const floor = 1e-20 * scaleOf(system);
    for (let p = 0; p < count; p++) {
      let gap = 0;
      for (let i = 0; i < n; i++) gap = Math.max(gap, Math.abs(point[i] - points[p][i]) / (Math.abs(point[i]) + floor));
      if (gap < 1e-10 || (gap < 0.01 && stability.run(point) && stability.unstable === unstableCounts[p])) return true;
    }
    return false;
  }

  function add(point: Float64Array, slope: number): void {
    let isEndemic = false;
    for (let i = 0; i < infected.length; i++) if (point[infected[i]] > 0) isEndemic = true;
    const isClassified = stability.run(point);
    const { unstable, neutral, spectrum } = stability;
    if (count < CAPACITY) {
      unstableCounts[count] = unstable;
      points[count++].set(point);
    }
    if (!isEndemic) {
      if (isClassified && unstable === 0) census[neutral > 0 ? 'neutralDiseaseFree' : 'stableDiseaseFree']++;
      return;
    }
    census.endemic++;
    if (!isClassified) census.unclassified++;
    else if (unstable > 0) {
      for (let i = 0; slope < 0 && i < spectrum.size; i++)
        if (spectrum.re[i] > 0 && spectrum.im[i] === 0) census.surprises++;
    }
    // One eigenvalue too small to read has the sign of the slope, which is known far more precisely.
    else if (neutral === 0 || (neutral === 1 && slope < 0)) census.stableEndemic++;
    else if (!(neutral === 1 && slope > 0)) census.neutralEndemic++;
  }

  function tryFromX(iterations: number): void {
    if (!solver.converge(x, true, iterations)) return;
    for (let i = 0; i < n; i++) if (x[i] > 1e13 * scaleOf(system)) return;
    if (!isKnown(x)) add(x, Number.NaN);
  }

  function sizeOf(population: Float64Array): number {
    let total = 0;
    for (let i = 0; i < n; i++) total += population[i];
    return total > 0 ? total : scaleOf(system);
  }

  /** Puts a share of the population into the entry `only`, or into every infected state. */
  function startOutbreak(population: Float64Array, share: number, only = -1): void {
    const each = (share * sizeOf(population)) / infected.length;
    for (let i = 0; i < n; i++) x[i] = population[i] * (1 - share);
    for (let i = 0; i < infected.length; i++) x[infected[i]] = only < 0 || infected[i] === only ? each : 0;
  }

  function probe(population: Float64Array): boolean {
    const before = census.endemic;
    startOutbreak(population, 0.6);
    tryFromX(12);
    return census.endemic > before;
  }

  function search(population: Float64Array): void {
    for (let e = -1; e < entries.length; e++) {
      for (let share = 0.6; share > 1e-3; share /= 20) {
        startOutbreak(population, share, e < 0 ? -1 : entries[e]);
        if (share < 0.6) followFlow(x);
        tryFromX(100);
      }
    }
    const scale = sizeOf(population);
    for (let index = 0; index < 16; index++) {
      writeStart(system, scale, 1, index, x);
      tryFromX(60);
    }
    // What invades an unstable equilibrium leads to a stable one, if there is any.
    for (let p = 0; p < count; p++) {
      for (let side = -1; unstableCounts[p] > 0 && side <= 1; side += 2) {
        for (let i = 0; i < n; i++) x[i] = points[p][i] * (1 + (0.2 * side) / (1 + (i % 3))) || 1e-3 * scale;
        followFlow(x);
        tryFromX(100);
      }
    }
  }

  const census: Census = {
    endemic: 0,
    stableEndemic: 0,
    stableDiseaseFree: 0,
    neutralEndemic: 0,
    neutralDiseaseFree: 0,
    surprises: 0,
    unclassified: 0,
    clear() {
      count = census.endemic = census.stableEndemic = census.stableDiseaseFree = 0;
      census.neutralEndemic = census.neutralDiseaseFree = census.surprises = census.unclassified = 0;
    },
    add,
    probe,
    search,
  };
  return census;
}
