import { addScaled, cholesky, fromRows, scaledIdentity, toRows } from '../../numerics/linear-algebra/dense.ts';
import {
  abs,
  type Decimal,
  isPositive,
  magnitude,
  multiply,
  powerOfTen,
  subtract,
  sum,
  toNumber,
  ZERO,
} from '../../numerics/polynomials/decimal.ts';

/** The decimal places kept of L: all that a double holds. */
const PLACES = 17;
/** A smaller shift of a diagonal near 1 would be lost to rounding. */
const LEAST_SHIFT = 1e-15;

/**
 * Positive numbers f with x' G x >= sum of f_i x_i² for every x, or undefined where none can be shown. G is symmetric,
 * and each entry may be off by up to `uncertainty`, which is symmetric too.
 *
 * G = L L' + R for any L, so by Gershgorin's theorem it is enough that R is diagonally dominant. Floating point only
 * proposes L; R is exact, so a poor L can lose a proof but never make one.
 */
export function diagonalLowerBound(G: readonly Decimal[][], uncertainty?: readonly Decimal[][]): Decimal[] | undefined {
  if (!G.every((row, i) => isPositive(row[i]))) return undefined;
  const orders = G.map((row, i) => Math.round(magnitude(row[i]) / 2));
  const balance = (entry: Decimal, i: number, j: number): Decimal =>
    multiply(entry, powerOfTen(-orders[i] - orders[j]));
  const balanced = G.map((row, i) => row.map((entry, j) => balance(entry, i, j)));
  const slack = G.map((_, i) => sum(uncertainty?.[i].map((entry, j) => balance(entry, i, j)) ?? [ZERO]));
  const L = proposeFactor(
    balanced.map((row) => row.map(toNumber)),
    slack.map(toNumber),
  );
  if (!L) return undefined;

  const diagonal = balanced.map((row, i) => {
    const rest = row.map((entry, j) => {
      let digits = 0n;
      for (let k = 0; k <= Math.min(i, j); k++) digits += L[i][k] * L[j][k];
      return subtract(entry, { digits, exponent: -2 * PLACES });
    });
    const others = sum([slack[i], ...rest.filter((_, j) => j !== i).map(abs)]);
    return multiply(subtract(rest[i], others), powerOfTen(2 * orders[i]));
  });
  return diagonal.every(isPositive) ? diagonal : undefined;
}

/** The Cholesky factor, in units of 10^-PLACES, of the matrix less as much of its diagonal as it can spare. */
function proposeFactor(matrix: number[][], slack: number[]): bigint[][] | undefined {
  const lowered = fromRows(matrix.map((row, i) => row.map((entry, j) => (i === j ? entry - slack[i] : entry))));
  for (let shift = 1; shift > LEAST_SHIFT; shift /= 4) {
    const factor = cholesky(addScaled(lowered, -shift, scaledIdentity(matrix.length, 1)));
    if (factor) return toRows(factor).map((row) => row.map((entry) => BigInt(Math.round(entry * 10 ** PLACES))));
  }
  return undefined;
}
