import type { Expr } from '../expression/graph.ts';
import {
  abs,
  add,
  constant,
  div,
  eq,
  gt,
  le,
  max,
  min,
  mul,
  ne,
  not,
  ONE,
  or,
  select,
  smaller,
  sqrt,
  sub,
  variable,
  ZERO,
} from '../expression/graph.ts';
import type { Statement } from '../program.ts';
import { assign, assignedWhere, each, exitWhenAll, loop } from '../program.ts';
import { FLOAT } from './float.ts';
import { factorSparse, isCheapToFactor } from './sparse-lu.ts';

type Matrix = readonly (readonly Expr[])[];

/** The spectral radius of a non-negative matrix of one or two rows, and its eigenvector. */
function byFormula(matrix: Matrix): { root: Expr; vector: Expr[] } {
  const [a, b, c, d] = matrix.flat();
  if (!b) return { root: a, vector: [ONE] };
  const half = mul(0.5, sub(a, d));
  const spread = sqrt(add(mul(half, half), mul(b, c)));
  // Of the two forms of the vector, the one in which nothing cancels.
  const [isFirst, large] = [gt(half, 0), add(abs(half), spread)];
  return { root: add(mul(0.5, add(a, d)), spread), vector: [select(isFirst, large, b), select(isFirst, c, large)] };
}

const times = (matrix: Matrix, vector: readonly Expr[]): Expr[] =>
  matrix.map((row) => add(...row.map((entry, j) => mul(entry, vector[j]))));

const inverseStep = (matrix: Matrix, shift: Expr, vector: readonly Expr[]): Expr[] =>
  factorSparse(matrix.map((row, i) => row.map((entry, j) => sub(i === j ? shift : ZERO, entry))))(vector);

/** A shift stays this far above the root, so that its system can be solved in single precision too. */
const CLEARANCE = 1e-5;
const UNROLLED_STEPS = 14;

/**
 * The spectral radius of a non-negative matrix as one expression, by the iteration of Noda (1971). Undefined where
 * that has not settled.
 */
export function perronFormula(matrix: Matrix): Expr {
  if (matrix.length <= 2) return byFormula(matrix).root;
  const greatest = matrix.map((row) => add(...row)).reduce((a, b) => max(a, b));
  let [vector, bound, last] = [matrix.map(() => ONE), greatest, greatest];
  for (let turn = 0; turn < UNROLLED_STEPS; turn++) {
    const shift = mul(1 + CLEARANCE, bound);
    const next = inverseStep(matrix, shift, vector);
    const gap = next.reduce((least, value, i) => smaller(div(vector[i], value), least), constant(Infinity));
    [vector, bound, last] = [next.map((value) => mul(value, gap)), sub(shift, gap), bound];
  }
  return select(eq(greatest, 0), 0, select(le(sub(last, bound), mul(CLEARANCE, bound)), bound, Number.NaN));
}

/** A longer factorisation takes seconds to compile, and gives way to many cheap steps of the power method. */
const MOST_FACTOR_OPERATIONS = 2000;
const [MOST_INVERSE_STEPS, MOST_POWER_STEPS] = [40, 2000];

/**
 * The spectral radius of an irreducible non-negative matrix to full precision, and its eigenvector. The bounds of
 * Collatz and Wielandt close on it, for a cyclic matrix too. It is undefined where they do not.
 */
export function perronIteration(matrix: Matrix, name: string): { statements: Statement[]; root: Expr; vector: Expr[] } {
  if (matrix.length <= 2) return { statements: [], ...byFormula(matrix) };
  const [low, high, turn] = ['low', 'high', 'turn'].map((role) => variable(`${name} ${role}`));
  const vector = matrix.map((_, i) => variable(`${name} ${i}`));
  const image = times(matrix, vector);
  const ratios = image.map((value, i) => div(value, vector[i]));
  const isSmall = isCheapToFactor(matrix, MOST_FACTOR_OPERATIONS);
  const next = isSmall
    ? inverseStep(matrix, mul(1 + CLEARANCE, high), vector)
    : image.map((value, i) => add(value, mul(mul(0.25, low), vector[i])));
  const perTotal = div(1, add(...next));
  const isClosed = le(sub(high, low), mul(4 * (matrix.length + 4) * FLOAT.f64.epsilon, high));
  const bounds = [min, max].map((pick) => ratios.reduce((a, b) => pick(a, b)));
  const body = [
    assign(...each([low, high], bounds)),
    exitWhenAll(or(isClosed, ne(high, high))),
    assign(
      ...assignedWhere(
        not(isClosed),
        vector,
        next.map((value) => mul(value, perTotal)),
      ),
    ),
  ];
  return {
    statements: [
      assign(
        ...each(
          vector,
          vector.map(() => ONE),
        ),
      ),
      loop(turn, isSmall ? MOST_INVERSE_STEPS : MOST_POWER_STEPS, body, isSmall ? 6 : 100),
    ],
    root: select(isClosed, mul(0.5, add(low, high)), Number.NaN),
    vector,
  };
}
