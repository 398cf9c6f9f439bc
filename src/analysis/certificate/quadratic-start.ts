import { Matrix, solve } from 'ml-matrix';
import { exponentOf, monomials } from '../polynomial/monomial.ts';
import { type Polynomial, real } from '../polynomial/polynomial.ts';
import { type Candidate, jacobianOf, reframed } from './candidate.ts';

/** The P of A'P + PA = -diag(weights), for a stable A. */
export function solveLyapunov(A: number[][], weights: readonly number[]): number[][] {
  const n = A.length;
  const [transposed, identity] = [new Matrix(A).transpose(), Matrix.eye(n)];
  const operator = transposed.kroneckerProduct(identity).add(identity.kroneckerProduct(transposed));
  const flat = solve(
    operator,
    Matrix.columnVector(
      Matrix.diag([...weights])
        .neg()
        .to1DArray(),
    ),
  ).to1DArray();
  return A.map((_, i) => A.map((_, j) => (flat[i * n + j] + flat[j * n + i]) / 2));
}

/**
 * The quadratic V that falls at the rate sum of (deviation / unit)² near the centre. It is worked out with the
 * states over `scales`, which changes only the rounding.
 */
export function quadraticCandidate(plain: Candidate, units: readonly number[], scales: readonly number[]): Candidate {
  const scaled = reframed(plain, Matrix.diag([...scales]).to2DArray());
  const P = solveLyapunov(
    jacobianOf(scaled),
    scales.map((scale, i) => (scale / units[i]) ** 2),
  );
  return { ...scaled, V: real.gramForm(monomials(units.length, 1, 1), P) };
}

/**
 * A unit for each state that makes the field's coefficients as alike as can be, by least squares on their logarithms.
 * Where the equations leave a unit open, it stays near `sizes`.
 */
export function balancedUnits(field: readonly Polynomial[], sizes: readonly number[]): number[] {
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
