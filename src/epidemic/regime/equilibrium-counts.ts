import { createPseudoTransient } from '../../dynamics/equilibria/pseudo-transient.ts';
import { createSolver } from '../../dynamics/equilibria/solver.ts';
import { createStabilityTest } from '../../dynamics/equilibria/stability.ts';
import { writeStart, writeStartOn } from '../../dynamics/equilibria/starts.ts';
import type { Face } from '../../dynamics/faces.ts';
import { scaleOf } from '../../dynamics/field.ts';
import type { System } from '../../dynamics/system.ts';
import { NOISE } from '../../dynamics/tolerances.ts';

/** The distinct equilibria found for one row, counted by what they mean for its regime. */
const NONE = {
  endemic: 0,
  stableEndemic: 0,
  stableDiseaseFree: 0,
  /** Those that only an eigenvalue with no real part keeps from being stable. */
  neutralEndemic: 0,
  neutralDiseaseFree: 0,
  /** Endemic ones with a real unstable direction where continuation expected none: other branches cross there. */
  branchCrossings: 0,
  /** Those where the rates have no derivative. */
  unclassified: 0,
};

export interface EquilibriumCounts extends Record<keyof typeof NONE, number> {
  clear(): void;
  /** `slope` is that of the growth rate in prevalence, or NaN. */
  add(x: Float64Array, slope: number): void;
  /** Newton's method from a large outbreak. True if that finds an endemic equilibrium not yet counted. */
  probe(population: Float64Array): boolean;
  /** Counts an equilibrium, unless it has been counted. */
  include(x: Float64Array): void;
  /** Seeded searches: on each of some faces, and then from many starts anywhere. */
  searchFaces(faces: readonly Face[], population: Float64Array): void;
  search(population: Float64Array): void;
}

const CAPACITY = 48;
const STARTS_ON_A_FACE = 16;
/** Relative distances: within the first two points are one, and within the second if they are equally stable. */
const [SAME, CLOSE] = [1e-10, 0.01];
/** The size of a state that is zero, in units of the initial state. */
const SIZE_OF_ZERO = 1e-20;
/** The range of the shares of the population that starts infect. */
const [LARGE_OUTBREAK, SMALL_OUTBREAK] = [0.6, 1e-3];

export function createEquilibriumCounts(system: System, entries: readonly number[]): EquilibriumCounts {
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
    const floor = SIZE_OF_ZERO * scaleOf(system);
    for (let p = 0; p < count; p++) {
      let gap = 0;
      for (let i = 0; i < n; i++) gap = Math.max(gap, Math.abs(point[i] - points[p][i]) / (Math.abs(point[i]) + floor));
      if (gap < SAME || (gap < CLOSE && stability.run(point) && stability.unstable === unstableCounts[p])) return true;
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
      if (isClassified && unstable === 0) counts[neutral > 0 ? 'neutralDiseaseFree' : 'stableDiseaseFree']++;
      return;
    }
    counts.endemic++;
    if (!isClassified) counts.unclassified++;
    else if (unstable > 0) {
      for (let i = 0; slope < 0 && i < spectrum.size; i++)
        if (spectrum.re[i] > 0 && spectrum.im[i] === 0) counts.branchCrossings++;
    }
    // One eigenvalue too small to read has the sign of the slope, which is known far more precisely.
    else if (neutral === 0 || (neutral === 1 && slope < 0)) counts.stableEndemic++;
    else if (!(neutral === 1 && slope > 0)) counts.neutralEndemic++;
  }

  function tryFromX(iterations: number, face?: Face): void {
    if (!solver.converge(x, true, iterations, face && { face })) return;
    // Beside a root at infinity, the whole population is rounding noise.
    for (let i = 0; i < n; i++) if (NOISE * x[i] > scaleOf(system)) return;
    include(x);
  }

  function include(point: Float64Array): void {
    if (!isKnown(point)) add(point, Number.NaN);
  }

  function searchFaces(faces: readonly Face[], population: Float64Array): void {
    for (const face of faces) {
      for (let index = 0; index < (face.absent.length < n ? STARTS_ON_A_FACE : 1); index++) {
        writeStartOn(face, system, scaleOf(system, population), 1, index, x);
        tryFromX(30, face);
      }
    }
  }

  /** Puts a share of the population into the entry `only`, or into every infected state. */
  function startOutbreak(population: Float64Array, share: number, only = -1): void {
    const each = (share * scaleOf(system, population)) / infected.length;
    for (let i = 0; i < n; i++) x[i] = population[i] * (1 - share);
    for (let i = 0; i < infected.length; i++) x[infected[i]] = only < 0 || infected[i] === only ? each : 0;
  }

  function probe(population: Float64Array): boolean {
    const before = counts.endemic;
    startOutbreak(population, LARGE_OUTBREAK);
    tryFromX(12);
    return counts.endemic > before;
  }

  function search(population: Float64Array): void {
    for (let e = -1; e < entries.length; e++) {
      for (let share = LARGE_OUTBREAK; share > SMALL_OUTBREAK; share /= 20) {
        startOutbreak(population, share, e < 0 ? -1 : entries[e]);
        if (share < LARGE_OUTBREAK) followFlow(x);
        tryFromX(100);
      }
    }
    const scale = scaleOf(system, population);
    for (let index = 0; index < 16; index++) {
      writeStart(system, scale, 1, index, x);
      tryFromX(60);
    }
    // What invades an unstable equilibrium leads to a stable one, if there is any.
    for (let p = 0; p < count; p++) {
      for (let side = -1; unstableCounts[p] > 0 && side <= 1; side += 2) {
        for (let i = 0; i < n; i++) x[i] = points[p][i] * (1 + (0.2 * side) / (1 + (i % 3))) || SMALL_OUTBREAK * scale;
        followFlow(x);
        tryFromX(100);
      }
    }
  }

  function clear(): void {
    count = 0;
    Object.assign(counts, NONE);
  }

  const counts: EquilibriumCounts = { ...NONE, clear, add, include, probe, searchFaces, search };
  return counts;
}
