import { baseValues } from '../../model/bind.ts';
import type { Study } from '../../model/study.ts';
import { solveLyapunov } from '../../numerics/linear-algebra/lyapunov-equation.ts';
import { determinant, Matrix, solveDense } from '../../numerics/linear-algebra/matrix.ts';
import { exponentOf, monomials } from '../../numerics/polynomials/monomial.ts';
import { type Polynomial, real } from '../../numerics/polynomials/polynomial.ts';
import type { Pause } from '../../run/control.ts';
import { type Candidate, claimsOf, extentsOf, jacobianOf, plainCandidate, reframed, whitened } from './candidate.ts';
import { findWitnesses } from './find-witness.ts';
import { largestLevel, levelUpperBound } from './largest-level.ts';
import type { ExactSystem } from './system.ts';

export interface Start {
  candidate: Candidate;
  /** The V to print is the candidate's times this. */
  unitLevel: number;
  /** True if only `CAP` limits the region. */
  isCapped: boolean;
}

/** What each stage of the search works from. `sizes` and `balanced` are two guesses at each state's natural unit. */
export interface ProofSearch {
  study: Study;
  system: ExactSystem;
  /** From the equilibrium and the initial values. */
  sizes: number[];
  /** From the coefficients of the equations. */
  balanced: number[];
  pause: Pause;
}

/** A quadratic region stops once it reaches this many times the size of every state. */
const CAP = 100;
/** A level that is this fraction of the cap has reached it, but for the tolerance of the search. */
export const AT_CAP = 0.99;
/** Starts are only compared and then grown, so a rough level will do. */
const TOLERANCE = 0.005;
/** A start is not tried if one that is already proven has this fraction of the volume it might reach. */
const NEARLY_AS_LARGE = 0.9;
/** The weight of the Tikhonov term that holds a unit near its first guess. */
const REGULARISATION = 0.1;

export function prepareSearch(study: Study, system: ExactSystem, pause: Pause): ProofSearch {
  const initial = baseValues(study.model);
  const given = [...system.centre].map(([name, value]) => Math.max(Math.abs(value), Math.abs(initial.get(name) ?? 0)));
  const hints = given.map((size) => size || 1);
  const balanced = balancedUnits(plainCandidate(system).field, hints);
  return { study, system, sizes: given.map((size, i) => size || balanced[i]), balanced, pause };
}

/** The V of A'P + PA = -I in the model's own units. Empty if rounding has spoilt it. */
export function keptStart(search: ProofSearch): Start[] {
  // The field is the rates times their denominator, and V must fit the rates.
  const units = search.sizes.map(() => 1 / Math.sqrt(search.system.denominatorAtCentre));
  return startIn(units, search);
}

/** Quadratic starts for several choices of units, each shrunk to what can be proven, from the largest down. */
export async function provenStarts(search: ProofSearch): Promise<Start[]> {
  const volumeOf = ({ candidate }: Start): number => Math.abs(determinant(new Matrix(candidate.frame)));
  const bySize = (a: Start, b: Start): number => volumeOf(b) - volumeOf(a);
  const others = [search.sizes, search.balanced].flatMap((units) => startIn(units, search));
  const proven: Start[] = [];
  for (const start of [...keptStart(search), ...others].sort(bySize)) {
    if (proven.some((known) => volumeOf(known) > NEARLY_AS_LARGE * volumeOf(start))) break;
    const problem = claimsOf(start.candidate);
    const attempt = (level: number): unknown => findWitnesses({ ...problem, level });
    const best = await largestLevel(attempt, { ceiling: 1, tolerance: TOLERANCE, pause: search.pause });
    const candidate = best && whitened({ ...start.candidate, V: real.scale(problem.V, 1 / best.level) });
    if (best && candidate) proven.push({ candidate, unitLevel: 1, isCapped: start.isCapped && best.level > AT_CAP });
  }
  return proven.sort(bySize);
}

/** The V that falls at the rate sum of (deviation / unit)² near the centre, with the largest region that might hold. */
function startIn(units: readonly number[], { system, sizes, balanced }: ProofSearch): Start[] {
  // Working in balanced units changes only the rounding.
  const scaled = reframed(plainCandidate(system), Matrix.diag(balanced).to2DArray());
  const weights = balanced.map((scale, i) => (scale / units[i]) ** 2);
  const P = solveLyapunov(new Matrix(jacobianOf(scaled)), Matrix.diag(weights))?.to2DArray();
  const round = P && whitened({ ...scaled, V: real.gramForm(monomials(units.length, 1, 1), P) });
  if (!round) return [];
  const cap = Math.max(...extentsOf(round).map((extent, i) => ((CAP * sizes[i]) / extent) ** 2));
  const level = Math.min(cap, levelUpperBound(claimsOf(round)));
  const candidate = level > 0 ? whitened({ ...round, V: real.scale(round.V, 1 / level) }) : undefined;
  return candidate ? [{ candidate, unitLevel: level, isCapped: level === cap }] : [];
}

/**
 * A unit for each state that makes the field's coefficients as alike as can be, by least squares on their logarithms.
 * Where the equations leave a unit open, it stays near `sizes`.
 */
function balancedUnits(field: readonly Polynomial[], sizes: readonly number[]): number[] {
  // The last unknown is the logarithm of the common rate.
  const rows = sizes.map((_, i) => [...sizes.map((_, j) => (i === j ? REGULARISATION : 0)), 0]);
  const targets = sizes.map((size) => REGULARISATION * Math.log(size));
  field.forEach((rate, i) => {
    for (const [monomial, coefficient] of rate) {
      if (coefficient === 0) continue;
      rows.push([...sizes.map((_, j) => exponentOf(monomial, j) - (i === j ? 1 : 0)), -1]);
      targets.push(-Math.log(Math.abs(coefficient)));
    }
  });
  return solveDense(new Matrix(rows), Matrix.columnVector(targets), true).to1DArray().slice(0, -1).map(Math.exp);
}
