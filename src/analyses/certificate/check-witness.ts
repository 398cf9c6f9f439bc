import { add, type Decimal, fromNumber, magnitude, multiply } from '../../numerics/polynomials/decimal.ts';
import { MAX_DEGREE, type Monomial, monomialCount, monomials } from '../../numerics/polynomials/monomial.ts';
import { degree, type ExactPolynomial, exact, termsOfDegree } from '../../numerics/polynomials/polynomial.ts';
import type { Witness } from './certificate.ts';
import { diagonalLowerBound } from './diagonal-bound.ts';

const HALF = fromNumber(0.5);

/** What is shown of a polynomial: it is at least `remainder` + the sum of diagonal[k] m_k², with m the monomials. */
export interface LowerBound {
  diagonal: Decimal[];
  /** The terms that are of too low a degree for any product of two monomials. */
  remainder: ExactPolynomial;
}

/** Whether a matrix of this size, times a polynomial of degree `extra`, stays within what a monomial can hold. */
function fits(variables: number, lowest: number, size: number, extra = 0): boolean {
  return size + lowest <= monomialCount(variables, Math.floor((MAX_DEGREE - extra) / 2));
}

/** The first `count` monomials, from degree `lowest` on. */
function basisOf(variables: number, lowest: number, count: number): Monomial[] {
  let highest = lowest;
  while (monomialCount(variables, highest) < count + lowest) highest++;
  return monomials(variables, lowest, highest).slice(0, count);
}

/** A lower bound on p that holds wherever `levelGap` (which is level - V) is not negative. */
export function boundOnRegion(
  p: ExactPolynomial,
  levelGap: ExactPolynomial,
  { multiplier, gram }: Witness,
  variables: number,
  lowest: 0 | 1,
): LowerBound | undefined {
  if (!fits(variables, lowest, multiplier.length, degree(levelGap))) return undefined;
  const roots = multiplier.map((row) => exact.combination(basisOf(variables, lowest, row.length), row));
  const sumOfSquares = exact.sum(roots.map((root) => exact.multiply(root, root)));
  return boundEverywhere(exact.subtract(p, exact.multiply(sumOfSquares, levelGap)), gram, variables, lowest);
}

/** A lower bound on p, where m' gram m is nearly p, by rounding and projection (after Peyrl and Parrilo 2008). */
export function boundEverywhere(
  p: ExactPolynomial,
  gram: number[][],
  variables: number,
  lowest: 0 | 1,
): LowerBound | undefined {
  if (gram.length < (lowest === 0 ? 1 : variables) || !fits(variables, lowest, gram.length)) return undefined;
  const basis = basisOf(variables, lowest, gram.length);
  const G = gram.map((row, i) => row.map((entry, j) => multiply(HALF, add(fromNumber(entry), fromNumber(gram[j][i])))));
  const residual = exact.subtract(
    termsOfDegree(p, (degree) => degree >= 2 * lowest),
    exact.gramForm(basis, gram),
  );
  const entries = absorbingEntries(basis, G);
  for (const [monomial, amount] of residual) {
    const place = entries.get(monomial);
    if (!place) return undefined;
    const { i, j } = place;
    G[i][j] = add(G[i][j], multiply(HALF, amount));
    G[j][i] = add(G[j][i], multiply(HALF, amount));
  }
  const diagonal = diagonalLowerBound(G);
  return diagonal && { diagonal, remainder: termsOfDegree(p, (degree) => degree < 2 * lowest) };
}

/** For each product of two monomials, the entry of G that a change upsets least. */
function absorbingEntries(basis: Monomial[], G: Decimal[][]): Map<Monomial, { i: number; j: number }> {
  const sizes = G.map((row, i) => magnitude(row[i]));
  const entries = new Map<Monomial, { i: number; j: number }>();
  for (let i = 0; i < basis.length; i++) {
    for (let j = i; j < basis.length; j++) {
      const known = entries.get(basis[i] + basis[j]);
      if (!known || sizes[i] + sizes[j] >= sizes[known.i] + sizes[known.j]) entries.set(basis[i] + basis[j], { i, j });
    }
  }
  return entries;
}
