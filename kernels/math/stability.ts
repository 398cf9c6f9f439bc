import type { Expr } from '../expression/graph.ts';
import {
  abs,
  add,
  and,
  div,
  eq,
  gt,
  le,
  lt,
  max,
  mul,
  neg,
  not,
  ONE,
  select,
  TRUE,
  variable,
  ZERO,
} from '../expression/graph.ts';
import type { Statement } from '../program.ts';
import { assign, each, exitWhenAll, loop } from '../program.ts';
import { factorSparse } from './sparse-lu.ts';

/** The power reached is 2 to this. It tells the sign of a real part down to about 3e-8 of the matrix's norm. */
const SQUARINGS = 26;

/**
 * Whether every eigenvalue has a negative real part, without finding any. The Cayley transform takes the left half
 * plane into the unit disc, so its powers fade or grow: a norm below 1 proves the one, and a trace above n the other.
 * Neither holds near the boundary, or in a row that is not `wanted`.
 */
export function stabilityTest(
  matrix: readonly (readonly Expr[])[],
  wanted: Expr,
  name: string,
): { statements: Statement[]; isStable: Expr; isUnstable: Expr } {
  const n = matrix.length;
  const [verdict, squaring] = [variable(`${name} verdict`), variable(`${name} squaring`)];
  const norm = (rows: readonly (readonly Expr[])[]): Expr =>
    rows.reduce<Expr>((most, row) => max(most, add(...row.map(abs))), ZERO);
  const plusIdentity = (rows: readonly (readonly Expr[])[]): Expr[][] =>
    rows.map((row, i) => row.map((entry, j) => (i === j ? add(entry, 1) : entry)));
  // So short a step makes the diagonal dominant, and pivoting needless.
  const h = div(0.5, norm(matrix));
  const solve = factorSparse(plusIdentity(matrix.map((row) => row.map((entry) => neg(mul(h, entry))))));
  const columns = matrix.map((_, j) => solve(matrix.map((row) => mul(mul(2, h), row[j]))));
  // The power is kept less the identity, or a slow mode would drown in it.
  const d = matrix.map((row, i) => row.map((_, j) => variable(`${name} power ${i} ${j}`)));
  const squared = d.map((row) =>
    row.map((entry, j) => add(mul(2, entry), ...row.map((left, k) => mul(left, d[k][j])))),
  );
  const trace = add(n, ...d.map((row, i) => row[i]));
  const found = select(lt(norm(plusIdentity(d)), 0.5), -1, select(gt(abs(trace), 2 * n), 1, 0));
  const isOpen = and(wanted, eq(verdict, 0));
  return {
    statements: [
      assign(
        [verdict, 0],
        ...each(
          d.flat(),
          matrix.flatMap((_, i) => columns.map((column) => column[i])),
        ),
      ),
      loop(
        squaring,
        SQUARINGS,
        [
          assign([verdict, select(isOpen, found, verdict)]),
          exitWhenAll(not(isOpen)),
          assign(...each(d.flat(), squared.flat())),
        ],
        SQUARINGS / 2,
      ),
    ],
    isStable: n === 0 ? TRUE : lt(verdict, 0),
    isUnstable: gt(verdict, 0),
  };
}

/** No mode of an M-matrix that passes is slower than its diagonal by more than this. */
const LONGEST_STAY = 1e10;

/**
 * Whether a matrix is a non-singular M-matrix, so that minus it is stable: no entry off its diagonal is positive, and
 * some positive vector has a positive image (Berman and Plemmons 1994, chapter 6). `solve` is for this matrix.
 */
export function isMMatrix(matrix: readonly (readonly Expr[])[], solve = factorSparse(matrix)): Expr {
  const signs = matrix.flatMap((row, i) => row.filter((_, j) => i !== j).map((entry) => le(entry, 0)));
  const stays = solve(matrix.map(() => ONE));
  return and(...signs, ...stays.map((stay, i) => and(gt(stay, 0), lt(mul(stay, matrix[i][i]), LONGEST_STAY))));
}
