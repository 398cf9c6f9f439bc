import { byRealPart, type Complex } from '../../numerics/linear-algebra/eigenvalues.ts';
import { namedState, type System } from '../system.ts';
import { LARGEST_ROOT_ERROR } from '../tolerances.ts';
import type { Family } from './family.ts';
import { createStabilityTest, NEUTRAL } from './stability.ts';
import { uncertaintyOf } from './uncertainty.ts';

/** Rounding splits a double eigenvalue into a pair about this far apart: the square root of the precision. */
const SPLITTING = 1e-7;

export interface Equilibrium {
  state: Record<string, number>;
  /** The same values in the order of `System.states`, which an object does not promise to keep. */
  point: number[];
  kind: 'disease-free' | 'endemic' | 'other';
  /** `non-hyperbolic` whenever an eigenvalue has no real part, even if another is positive. */
  stability: 'stable' | 'unstable' | 'non-hyperbolic';
  /** `undefined` where the rates have no derivative; `eigenvalues` is then empty. */
  type: 'node' | 'spiral' | 'saddle' | 'centre' | 'degenerate' | 'undefined';
  /** Largest real part first. The zero that each conserved total adds is left out. */
  eigenvalues: Complex[];
  /** Present where this point stands for a continuum of equilibria. */
  family?: Family;
}

/** Describes the equilibrium at `point`, for the system's current free values. */
export function classifyEquilibrium(system: System, point: ArrayLike<number>): Equilibrium {
  const x = Float64Array.from(point);
  const where = { state: namedState(system, x), point: Array.from(x, (value) => value + 0), kind: kindOf(system, x) };
  const eigenvalues = trustedEigenvalues(system, x);
  if (!eigenvalues) return { ...where, stability: 'non-hyperbolic', type: 'undefined', eigenvalues: [] };
  const has = (sign: number): boolean => eigenvalues.some(([re]) => Math.sign(re) === sign);
  const stability = has(0) ? 'non-hyperbolic' : has(1) ? 'unstable' : 'stable';
  let type: Equilibrium['type'] = eigenvalues.some(([, im]) => im !== 0) ? 'spiral' : 'node';
  if (has(0)) type = eigenvalues.some(([re, im]) => re === 0 && im === 0) ? 'degenerate' : 'centre';
  else if (has(1) && has(-1)) type = 'saddle';
  return { ...where, stability, type, eigenvalues };
}

export function kindOf({ infected }: System, x: ArrayLike<number>): Equilibrium['kind'] {
  if (infected.length === 0 || Array.from(x).some((value) => value < 0)) return 'other';
  return infected.every((i) => x[i] === 0) ? 'disease-free' : 'endemic';
}

/** The eigenvalues, with each part that rounding could explain set to zero. */
function trustedEigenvalues(system: System, x: Float64Array): Complex[] | undefined {
  const test = createStabilityTest(system);
  const { re, im, norms } = test.spectrum;
  const list = (): Complex[] => Array.from(re, (part, i) => [part, im[i]]);
  // At a double root the state is known to half the digits, and the eigenvalue that should vanish is no better.
  const radius = uncertaintyOf(system, x);
  const moved = x.map(
    (value, i) => value + Math.min(radius[i] * (1 + 1 / (i + 1)), LARGEST_ROOT_ERROR * Math.abs(value)),
  );
  const nearby = test.run(moved) ? list() : undefined;
  if (!test.run(x)) return undefined;
  return list()
    .map(([real, imaginary], i): Complex => {
      const drift = nearby ? Math.min(...nearby.map((other) => Math.hypot(other[0] - real, other[1] - imaginary))) : 0;
      const isReal = Math.abs(imaginary) <= SPLITTING * Math.abs(real) + NEUTRAL * norms[i];
      return [Math.abs(real) <= NEUTRAL * norms[i] + 2 * drift ? 0 : real, isReal ? 0 : imaginary];
    })
    .sort(byRealPart);
}
