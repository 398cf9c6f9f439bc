import { add, div, type Expr, max, mul, pow, sqrt, sub } from '../../../kernels/expression/graph.ts';
import { blockAt, findReach } from '../../numerics/linear-algebra/blocks.ts';
import { lengthOf, type SymbolicAlgebra } from '../../numerics/polynomials/symbolic/algebra.ts';
import { minus, numberOf, over, plus, type Rational, times } from '../../numerics/polynomials/symbolic/rational.ts';

const isZero = ({ coefficient }: Rational): boolean => coefficient === 0;
const sum = (parts: Rational[]): Rational => parts.reduce(plus, numberOf(0));

function commonFactor(parts: Rational[]): Rational {
  const shared = [...(parts[0]?.factors ?? [])].filter(([key, { power }]) =>
    parts.every(({ factors }) => factors.get(key)?.power === power),
  );
  return { coefficient: 1, factors: new Map(shared) };
}

/**
 * The spectral radius of F V^-1 as a formula, if each irreducible block of it has rank one or at most two rows.
 * `F` and `V` are flat, with `k` rows.
 */
export function radiusFormula(algebra: SymbolicAlgebra, F: Rational[], V: Rational[], k: number): Expr | undefined {
  const indices = Array.from({ length: k }, (_, i) => i);
  const rows = indices.filter((i) => indices.some((j) => !isZero(F[i * k + j])));
  const durations = solveColumns(V, k, rows);
  if (!durations) return undefined;
  // One route for each infectious state. Their sum often reads better than a single fraction.
  const routes = rows.map((i) => rows.map((_, b) => indices.map((j) => times(F[i * k + j], durations[j][b]))));
  const K = routes.map((row) => row.map(sum));
  const shortest = (parts: Rational[]): Expr => {
    const present = parts.filter((part) => !isZero(part));
    const common = commonFactor(present);
    const bracket = algebra.atomOf(add(...present.map((part) => algebra.write(over(part, common)))));
    const [joined, apart] = [algebra.write(sum(parts)), algebra.write(times(common, bracket))];
    return present.length > 1 && lengthOf(apart) <= 1.1 * lengthOf(joined) ? apart : joined;
  };

  function radiusOf(block: number[]): Expr | undefined {
    const [p, q] = block;
    const hasRankOne = block.every((i) =>
      block.every((j) => isZero(minus(times(K[i][j], K[p][p]), times(K[i][p], K[p][j])))),
    );
    if (block.length === 1 || (hasRankOne && !isZero(K[p][p]))) return shortest(block.flatMap((i) => routes[i][i]));
    if (block.length > 2) return undefined;
    if (!isZero(minus(K[p][p], K[q][q]))) return largerRoot([K[p][p], K[p][q], K[q][p], K[q][q]]);
    if (isZero(minus(K[p][q], K[q][p]))) return shortest([K[p][p], K[p][q]]);
    return add(shortest(routes[p][p]), sqrt(algebra.write(times(K[p][q], K[q][p]))));
  }

  /** The larger eigenvalue of a matrix of two rows, with the factor that its entries share outside the root. */
  function largerRoot(entries: Rational[]): Expr {
    const shared = commonFactor(entries.filter((entry) => !isZero(entry)));
    const size = algebra.write(shared).op === 'neg' ? times(numberOf(-1), shared) : shared;
    const [a, b, c, d] = entries.map((entry) => over(entry, size));
    const [first, last, cross] = [a, d, times(numberOf(4), b, c)].map(algebra.write);
    return mul(algebra.write(size), div(add(first, last, sqrt(add(pow(sub(first, last), 2), cross))), 2));
  }

  const m = rows.length;
  const [reach, members] = [new Uint8Array(m * m), new Int32Array(m)];
  const pattern = K.flat().map(({ coefficient }) => coefficient);
  findReach(pattern, m, reach);
  const blocks = rows.map((_, first) => [...members.subarray(0, blockAt(reach, m, first, members))]);
  const radii = blocks.filter((block) => block.length > 1 || block.some((i) => !isZero(K[i][i]))).map(radiusOf);
  if (!radii.every((radius) => radius !== undefined)) return undefined;
  return radii.length === 0 ? add() : [...new Set(radii)].reduce((a, b) => max(a, b));
}

/** The given columns of the inverse, row by row, by Gauss-Jordan elimination. */
function solveColumns(matrix: Rational[], k: number, columns: number[]): Rational[][] | undefined {
  const table = Array.from({ length: k }, (_, i) => [
    ...matrix.slice(i * k, (i + 1) * k),
    ...columns.map((j) => numberOf(i === j ? 1 : 0)),
  ]);
  for (let p = 0; p < k; p++) {
    const pivot = table[p][p];
    if (isZero(pivot)) return undefined;
    table[p] = table[p].map((entry) => over(entry, pivot));
    for (let i = 0; i < k; i++) {
      const ratio = table[i][p];
      if (i !== p && !isZero(ratio)) table[i] = table[i].map((entry, j) => minus(entry, times(ratio, table[p][j])));
    }
  }
  return table.map((row) => row.slice(k));
}
