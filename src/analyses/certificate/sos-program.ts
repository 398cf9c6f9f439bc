import { toRows } from '../../numerics/linear-algebra/dense.ts';
import { CONSTANT, type Monomial } from '../../numerics/polynomials/monomial.ts';
import { type Polynomial, real } from '../../numerics/polynomials/polynomial.ts';
import type { SdpProgress, SdpSolution, SparseEntry } from '../../numerics/sdp/problem.ts';
import { solveSdp } from '../../numerics/sdp/solve-sdp.ts';

/** An unknown sum of squares m' X m, with X positive semidefinite. */
export interface Unknown {
  basis: Monomial[];
  /** The size that the root of each diagonal entry of X is expected to have. The solver sees X over these. */
  scales: number[];
}

/** An unknown under a linear map, which is given by what it makes of each monomial. */
export interface SosTerm {
  unknown: Unknown;
  image(monomial: Monomial): Polynomial;
}

/** The terms add up to `total`. */
export interface SosIdentity {
  terms: SosTerm[];
  total: Polynomial;
}

export interface SosSolution extends Omit<SdpSolution, 'X'> {
  gramOf(unknown: Unknown): number[][];
  polynomialOf(unknown: Unknown): Polynomial;
}

/** An unknown number that is not negative. */
export const unknownNumber = (): Unknown => ({ basis: [CONSTANT], scales: [1] });

export function times(unknown: Unknown, factor: Polynomial | number): SosTerm {
  const terms = [...(typeof factor === 'number' ? real.constant(factor) : factor)];
  return { unknown, image: (monomial) => new Map(terms.map(([other, value]) => [other + monomial, value])) };
}

/** Minimises the constant coefficient of `cost`, subject to the identities. */
export function solveSos(
  identities: SosIdentity[],
  cost: SosTerm,
  isEnough?: (progress: SdpProgress) => boolean,
): SosSolution {
  const unknowns = [...new Set(identities.flatMap(({ terms }) => terms.map(({ unknown }) => unknown)))];

  /** The entries of X that each coefficient of the terms' sum is made of. */
  function coefficients(terms: SosTerm[]): Map<Monomial, SparseEntry[]> {
    const entries = new Map<Monomial, SparseEntry[]>();
    for (const { unknown, image } of terms) {
      const { basis, scales } = unknown;
      const block = unknowns.indexOf(unknown);
      for (let row = 0; row < basis.length; row++) {
        for (let column = row; column < basis.length; column++) {
          for (const [monomial, value] of image(basis[row] + basis[column])) {
            const list = entries.get(monomial) ?? [];
            list.push({ block, row, column, value: value * scales[row] * scales[column] });
            entries.set(monomial, list);
          }
        }
      }
    }
    return entries;
  }

  const constraints = identities.flatMap(({ terms, total }) => {
    const entries = coefficients(terms);
    return [...new Set([...entries.keys(), ...total.keys()])].map((monomial) => ({
      entries: entries.get(monomial) ?? [],
      value: total.get(monomial) ?? 0,
    }));
  });
  const blockSizes = unknowns.map(({ basis }) => basis.length);
  const { X, ...rest } = solveSdp(
    { blockSizes, cost: coefficients([cost]).get(CONSTANT) ?? [], constraints },
    isEnough,
  );
  const gramOf = (unknown: Unknown): number[][] =>
    toRows(X[unknowns.indexOf(unknown)]).map((row, i) =>
      row.map((x, j) => x * (unknown.scales[i] * unknown.scales[j])),
    );
  return { ...rest, gramOf, polynomialOf: (unknown) => real.gramForm(unknown.basis, gramOf(unknown)) };
}
