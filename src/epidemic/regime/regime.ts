import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { createStabilityTest } from '../../dynamics/equilibria/stability.ts';
import type { Face } from '../../dynamics/faces.ts';
import { invariantFaces } from '../../dynamics/faces.ts';
import { scaleOf } from '../../dynamics/field.ts';
import type { System } from '../../dynamics/system.ts';
import type { DiseaseFree } from '../reproduction/disease-free.ts';
import { JUMP, type NextGeneration, NO_PERIOD } from '../reproduction/next-generation.ts';
import { burnsOut } from './burns-out.ts';
import { createEquilibriumCounts } from './equilibrium-counts.ts';
import { compilePrevalenceContinuation } from './prevalence-continuation.ts';

export const REGIMES = ['disease-free', 'endemic', 'bistable', 'no-stable-equilibrium', 'critical'] as const;
export type Regime = (typeof REGIMES)[number];
export const [DISEASE_FREE, ENDEMIC, BISTABLE, NO_STABLE_EQUILIBRIUM] = REGIMES.keys();
const CRITICAL = REGIMES.indexOf('critical');

/** An R0 this near to 1 is 1, as far as its rounding lets anyone tell. */
const CRITICAL_BAND = 1e-12;
/** As shares of the initial state: a trace of infection, and a population too small to dwarf that trace. */
const [TRACE, EMPTY] = [1e-30, 1e-20];

export interface RegimeTest {
  /** Why the last result was NaN. */
  reason?: string;
  /** An index into `REGIMES`, or NaN. `R0` must be what the next-generation matrix has just returned. `others` are equilibria that a wider search has found. */
  classify(R0: number, others?: readonly Equilibrium[]): number;
}

/**
 * The faces that could hold an equilibrium off the curve that leaves the disease-free state. There are none if that
 * state is the only one without infection, and any infection brings every state with it.
 */
export function facesToSearch(system: System, { isLinear }: DiseaseFree): Face[] {
  const faces = invariantFaces(system, isLinear ? system.infected : undefined);
  return isLinear && faces.length <= 1 ? [] : faces;
}

export function compileRegime(system: System, nextGeneration: NextGeneration): RegimeTest {
  const { diseaseFree, transmission } = nextGeneration;
  const entries = transmission.entries;
  const followBranch = compilePrevalenceContinuation(system, entries);
  const counts = createEquilibriumCounts(system, entries);
  const stability = createStabilityTest(system);
  const nudged = new Float64Array(system.size);
  // With one way in and one disease-free state, every endemic equilibrium lies on the continued branch.
  const isOneCurve = entries.length === 1 && diseaseFree.isLinear;
  const faces = facesToSearch(system, diseaseFree);
  const hasNoEndemic = burnsOut(system);

  function fail(reason: string): number {
    test.reason = reason;
    return Number.NaN;
  }

  function isContinuationEnough(R0: number): boolean {
    if (!followBranch(diseaseFree.state, counts.add)) return false;
    if (counts.branchCrossings > 0 || (R0 > 1 && counts.endemic === 0 && !isOneCurve)) return false;
    return isOneCurve || (counts.endemic <= 1 && !counts.probe(diseaseFree.state));
  }

  /** Where the incidence has no derivative at the disease-free state, as with sqrt(I), looks just beside it. */
  function isRepellingNearby(): boolean {
    nudged.set(diseaseFree.state);
    for (const i of system.infected) nudged[i] = TRACE * scaleOf(system);
    return nudged.some((value) => value > EMPTY * scaleOf(system)) && stability.run(nudged) && stability.unstable > 0;
  }

  function hasRates(): boolean {
    nudged.fill(scaleOf(system) / (system.size + 1));
    system.rates(nudged, nudged);
    return nudged.every(Number.isFinite) && system.initial.every(Number.isFinite);
  }

  function classify(R0: number, others: readonly Equilibrium[] = []): number {
    if (!system.autonomous) return fail(NO_PERIOD);
    if (nextGeneration.reason === JUMP) return fail(JUMP);
    if (Math.abs(R0 - 1) <= CRITICAL_BAND) return CRITICAL;
    const hasR0 = !Number.isNaN(R0);
    if (hasR0 && hasNoEndemic) return R0 < 1 ? DISEASE_FREE : NO_STABLE_EQUILIBRIUM;
    const population = nextGeneration.hasDiseaseFree ? diseaseFree.state : system.initial;
    if (!hasR0 && !hasRates()) return fail('the rates are not finite numbers');
    counts.clear();
    if (!hasR0 && nextGeneration.hasDiseaseFree) {
      if (stability.run(population)) counts.add(population, Number.NaN);
      else if (!isRepellingNearby()) return fail('the rates have no derivative at the disease-free state');
    }
    const isEnough = hasR0 && isContinuationEnough(R0);
    const known = counts.endemic;
    counts.searchFaces(faces, population);
    if (!isEnough || counts.endemic > known) counts.search(population);
    for (const { point, family } of others) if (!family) counts.include(Float64Array.from(point));
    if (counts.unclassified > 0) return fail('the rates have no derivative at an endemic equilibrium');

    const canDieOut = R0 < 1 || counts.stableDiseaseFree > 0;
    if (counts.stableEndemic + (canDieOut ? 1 : 0) > 1) return BISTABLE;
    if (counts.neutralEndemic > 0 || (!hasR0 && counts.neutralDiseaseFree > 0)) return CRITICAL;
    if (canDieOut) return DISEASE_FREE;
    return counts.stableEndemic > 0 ? ENDEMIC : NO_STABLE_EQUILIBRIUM;
  }

  const test: RegimeTest = { reason: undefined, classify };
  return test;
}
