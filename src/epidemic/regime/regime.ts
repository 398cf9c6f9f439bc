import { createStabilityTest } from '../../dynamics/equilibria/stability.ts';
import { scaleOf } from '../../dynamics/field.ts';
import type { System } from '../../dynamics/system.ts';
import { JUMP, type NextGeneration, TIME_DEPENDENT } from '../reproduction/next-generation.ts';
import { burnsOut } from './burns-out.ts';
import { compileEndemicScan, scanEntries } from './endemic-scan.ts';
import { createCensus } from './equilibrium-counts.ts';

export const REGIMES = ['disease-free', 'endemic', 'bistable', 'no-stable-equilibrium', 'critical'] as const;
export type Regime = (typeof REGIMES)[number];
const [DISEASE_FREE, ENDEMIC, BISTABLE, NO_STABLE_EQUILIBRIUM, CRITICAL] = REGIMES.keys();

/** An R0 this near to 1 is 1, as far as its rounding lets anyone tell. */
const CRITICAL_BAND = 1e-12;

export interface RegimeTest {
  /** Why the last result was NaN. */
  reason?: string;
  /** An index into `REGIMES`, or NaN. `R0` must be what the next-generation matrix has just returned. */
  classify(R0: number): number;
}

export function compileRegime(system: System, nextGeneration: NextGeneration): RegimeTest {
  const { diseaseFree, transmission } = nextGeneration;
  const entries = scanEntries(system, transmission);
  const scan = compileEndemicScan(system, entries);
  const census = createCensus(system, entries);
  const stability = createStabilityTest(system);
  const nudged = new Float64Array(system.size);
  // With one way in and one disease-free state, every endemic equilibrium lies on the scan's curve.
  const isOneCurve = entries.length === 1 && diseaseFree.isLinear;
  const hasNoEndemic = burnsOut(system);

  function fail(reason: string): number {
    test.reason = reason;
    return Number.NaN;
  }

  function isScanEnough(R0: number): boolean {
    if (!scan(diseaseFree.state, census.add)) return false;
    if (census.surprises > 0 || (R0 > 1 && census.endemic === 0 && !isOneCurve)) return false;
    return isOneCurve || (census.endemic <= 1 && !census.probe(diseaseFree.state));
  }

  /** Where the incidence has no derivative at the disease-free state, as with sqrt(I), looks just beside it. */
  function isRepellingNearby(): boolean {
    nudged.set(diseaseFree.state);
    for (const i of system.infected) nudged[i] = 1e-30 * scaleOf(system);
    return nudged.some((value) => value > 1e-20 * scaleOf(system)) && stability.run(nudged) && stability.unstable > 0;
  }

  function hasRates(): boolean {
    nudged.fill(scaleOf(system) / (system.size + 1));
    system.rates(nudged, nudged);
    return nudged.every(Number.isFinite) && system.initial.every(Number.isFinite);
  }

  function classify(R0: number): number {
    if (!system.autonomous) return fail(TIME_DEPENDENT);
    if (nextGeneration.reason === JUMP) return fail(JUMP);
    if (Math.abs(R0 - 1) <= CRITICAL_BAND) return CRITICAL;
    const hasR0 = !Number.isNaN(R0);
    if (hasR0 && hasNoEndemic) return R0 < 1 ? DISEASE_FREE : NO_STABLE_EQUILIBRIUM;
    const population = nextGeneration.hasDiseaseFree ? diseaseFree.state : system.initial;
    if (!hasR0 && !hasRates()) return fail('the rates are not finite numbers');
    census.clear();
    if (!hasR0 && nextGeneration.hasDiseaseFree) {
      if (stability.run(population)) census.add(population, Number.NaN);
      else if (!isRepellingNearby()) return fail('the rates have no derivative at the disease-free state');
    }
    if (!hasR0 || !isScanEnough(R0)) census.search(population);
    if (census.unclassified > 0) return fail('the rates have no derivative at an endemic equilibrium');

    const canDieOut = R0 < 1 || census.stableDiseaseFree > 0;
    if (census.stableEndemic + (canDieOut ? 1 : 0) > 1) return BISTABLE;
    if (census.neutralEndemic > 0 || (!hasR0 && census.neutralDiseaseFree > 0)) return CRITICAL;
    if (canDieOut) return DISEASE_FREE;
    return census.stableEndemic > 0 ? ENDEMIC : NO_STABLE_EQUILIBRIUM;
  }

  const test: RegimeTest = { reason: undefined, classify };
  return test;
}
