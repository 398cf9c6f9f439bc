import type { Expr } from '../../../kernels/expression/graph.ts';
import {
  add,
  constant,
  div,
  eq,
  le,
  max,
  mul,
  ONE,
  select,
  smaller,
  sqrt,
  sub,
  ZERO,
} from '../../../kernels/expression/graph.ts';
import { factorSparse } from '../../../kernels/math/sparse-lu.ts';
import type { Model } from '../../model/model.ts';
import { symbolicMatrices } from './next-generation.ts';
import { transmissionOf } from './transmission.ts';

/**
 * The spectral radius of F V^-1 with nobody infected, as a formula in the other states, the parameters and `t`. Only
 * the states at infection matter to it (the small domain of Diekmann, Heesterbeek and Roberts 2010).
 */
export function effectiveReproductionNumber(model: Model): Expr {
  const system = { model, states: model.states };
  const { F, V } = symbolicMatrices(system, transmissionOf(system));
  const size = model.infected.length;
  const rowsOf = (flat: Expr[]): Expr[][] => model.infected.map((_, i) => flat.slice(i * size, (i + 1) * size));
  const gains = rowsOf(F);
  const entries = [...gains.keys()].filter((i) => gains[i].some((gain) => gain !== ZERO));
  if (entries.length === 0) return constant(Number.NaN);
  const solve = factorSparse(rowsOf(V));
  const stays = entries.map((j) => solve(gains.map((_, i) => (i === j ? ONE : ZERO))));
  return perronRoot(entries.map((i) => stays.map((times) => add(...times.map((time, k) => mul(gains[i][k], time))))));
}

const ITERATIONS = 14;
/** The shift stays this far above the root, so that its system can be solved in single precision too. */
const CLEARANCE = 1e-5;

/** Of a non-negative matrix, by the iteration of Noda (1971). Undefined where that has not settled. */
function perronRoot(matrix: Expr[][]): Expr {
  if (matrix.length === 1) return matrix[0][0];
  if (matrix.length === 2) {
    const [[a, b], [c, d]] = matrix;
    const half = mul(0.5, sub(a, d));
    return add(mul(0.5, add(a, d)), sqrt(add(mul(half, half), mul(b, c))));
  }
  const greatest = matrix.map((row) => add(...row)).reduce((a, b) => max(a, b));
  let [vector, bound, last] = [matrix.map(() => ONE), greatest, greatest];
  for (let turn = 0; turn < ITERATIONS; turn++) {
    const shift = mul(1 + CLEARANCE, bound);
    const next = factorSparse(matrix.map((row, i) => row.map((entry, j) => sub(i === j ? shift : ZERO, entry))))(
      vector,
    );
    const gap = next.reduce((least, value, i) => smaller(div(vector[i], value), least), constant(Infinity));
    [vector, bound, last] = [next.map((value) => mul(value, gap)), sub(shift, gap), bound];
  }
  return select(eq(greatest, 0), 0, select(le(sub(last, bound), mul(CLEARANCE, bound)), bound, Number.NaN));
}
