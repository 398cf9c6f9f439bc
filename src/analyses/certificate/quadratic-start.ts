import { determinant, Matrix, solve } from 'ml-matrix';
import { baseValues } from '../../model/bind.ts';
import type { Model } from '../../model/model.ts';
import { solveLyapunov } from '../../numerics/linear-algebra/lyapunov-equation.ts';
import { exponentOf, monomials } from '../../numerics/polynomials/monomial.ts';
import { type Polynomial, real } from '../../numerics/polynomials/polynomial.ts';
import type { Pause } from '../../run/control.ts';
import { type Candidate, claimsOf, extentsOf, jacobianOf, plainCandidate, reframed, roundedOff } from './candidate.ts';
import { largestLevel, levelCeiling, witnessesAt } from './largest-level.ts';
import type { ExactSystem } from './system.ts';

export interface Start {
  candidate: Candidate;
  /** The V to print is the candidate's times this. */
  unitLevel: number;
  /** True if only `CAP` limits the region. */
  isCapped: boolean;
}

/** Two guesses at a natural unit for each state. */
export interface Scales {
  /** From the equilibrium and the initial values. */
  sizes: number[];
  /** From the coefficients of the equations. */
  balanced: number[];
}

/** A quadratic region stops once it reaches this many times the size of every state. */
const CAP = 100;

export function scalesOf(model: Model, system: ExactSystem): Scales {
  const initial = baseValues(model);
  const given = [...system.centre].map(([name, value]) => Math.max(Math.abs(value), Math.abs(initial.get(name) ?? 0)));
  const hints = given.map((size) => size || 1);
  const balanced = balancedUnits(plainCandidate(system).field, hints);
  return { sizes: given.map((size, i) => size || balanced[i]), balanced };
}

/** The V of A'P + PA = -I in the model's own units. Empty if rounding has spoilt it. */
export function keptStart(system: ExactSystem, scales: Scales): Start[] {
  // The field is the rates times their denominator, and V must fit the rates.
  const units = scales.sizes.map(() => 1 / Math.sqrt(system.denominatorAtCentre));
  return startIn(units, system, scales);
}

/** Quadratic starts for several choices of units, each shrunk to what can be proven, from the largest down. */
export async function provenStarts(system: ExactSystem, scales: Scales, pause: Pause): Promise<Start[]> {
  const volumeOf = ({ candidate }: Start): number => Math.abs(determinant(new Matrix(candidate.frame)));
  const bySize = (a: Start, b: Start): number => volumeOf(b) - volumeOf(a);
  const others = [scales.sizes, scales.balanced].flatMap((units) => startIn(units, system, scales));
  const proven: Start[] = [];
  for (const start of [...keptStart(system, scales), ...others].sort(bySize)) {
    if (proven.some((known) => volumeOf(known) > 0.9 * volumeOf(start))) break;
    const { V, frame } = start.candidate;
    const claims = claimsOf(start.candidate);
    const attempt = (level: number): unknown => witnessesAt(V, claims, frame.length, level);
    const best = await largestLevel(attempt, { ceiling: 1, floor: 1e-12, tolerance: 0.005, pause });
    const candidate = best && roundedOff({ ...start.candidate, V: real.scale(V, 1 / best.level) });
    if (best && candidate) proven.push({ candidate, unitLevel: 1, isCapped: start.isCapped && best.level > 0.99 });
  }
  return proven.sort(bySize);
}

/** The V that falls at the rate sum of (deviation / unit)² near the centre, with the largest region that might hold. */
function startIn(units: readonly number[], system: ExactSystem, { sizes, balanced }: Scales): Start[] {
  // Working in balanced units changes only the rounding.
  const scaled = reframed(plainCandidate(system), Matrix.diag(balanced).to2DArray());
  const weights = balanced.map((scale, i) => (scale / units[i]) ** 2);
  const P = solveLyapunov(new Matrix(jacobianOf(scaled)), Matrix.diag(weights))?.to2DArray();
  const round = P && roundedOff({ ...scaled, V: real.gramForm(monomials(units.length, 1, 1), P) });
  if (!round) return [];
  const cap = Math.max(...extentsOf(round).map((extent, i) => ((CAP * sizes[i]) / extent) ** 2));
  const level = Math.min(cap, levelCeiling(round.V, claimsOf(round), units.length));
  const candidate = level > 0 ? roundedOff({ ...round, V: real.scale(round.V, 1 / level) }) : undefined;
  return candidate ? [{ candidate, unitLevel: level, isCapped: level === cap }] : [];
}

/**
 * A unit for each state that makes the field's coefficients as alike as can be, by least squares on their logarithms.
 * Where the equations leave a unit open, it stays near `sizes`.
 */
function balancedUnits(field: readonly Polynomial[], sizes: readonly number[]): number[] {
  const PULL = 0.1;
  // The last unknown is the logarithm of the common rate.
  const rows = sizes.map((_, i) => [...sizes.map((_, j) => (i === j ? PULL : 0)), 0]);
  const targets = sizes.map((size) => PULL * Math.log(size));
  field.forEach((rate, i) => {
    for (const [monomial, coefficient] of rate) {
      if (coefficient === 0) continue;
      rows.push([...sizes.map((_, j) => exponentOf(monomial, j) - (i === j ? 1 : 0)), -1]);
      targets.push(-Math.log(Math.abs(coefficient)));
    }
  });
  return solve(new Matrix(rows), Matrix.columnVector(targets), true).to1DArray().slice(0, -1).map(Math.exp);
}
