import type { Expr } from '../../../kernels/expression/graph.ts';
import { abs, add, and, le, mul, ONE, ZERO } from '../../../kernels/expression/graph.ts';
import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { evaluate } from '../../../kernels/expression/traverse.ts';
import { factorSparse } from '../../../kernels/math/sparse-lu.ts';
import { isMMatrix } from '../../../kernels/math/stability.ts';
import { genericDiseaseFree } from '../../dynamics/without-cancellation.ts';

export interface SmallDomain {
  /** The states at infection, as positions among the infected. */
  entries: number[];
  /** For one newly infected in each, the time spent in every infected state. */
  stays: Expr[][];
  matrix: Expr[][];
  /** Whether the signs of F and V are those that the threshold theorem needs. */
  isUsual: Expr;
}

/**
 * F V^-1 over the states at infection alone, which has the same spectral radius (Diekmann, Heesterbeek and Roberts
 * 2010). `F` and `V` are flat.
 */
export function smallDomain(F: readonly Expr[], V: readonly Expr[]): SmallDomain {
  const size = Math.sqrt(F.length);
  const rowsOf = (flat: readonly Expr[]): Expr[][] =>
    Array.from({ length: size }, (_, i) => flat.slice(i * size, (i + 1) * size));
  // V is what is left when the rates are taken from the new infections, so many of its entries only cancel.
  const point = genericDiseaseFree([...F, ...V], []);
  const [gained, lost] = [evaluate(F, point), evaluate(V, point)];
  const cancels = V.map((_, at) => gained[at] !== 0 && Math.abs(lost[at]) <= ROUNDING * Math.abs(gained[at]));
  const [gains, losses] = [rowsOf(F), rowsOf(V.map((entry, at) => (cancels[at] ? ZERO : entry)))];
  const entries = [...gains.keys()].filter((i) => gains[i].some((gain) => gain !== ZERO));
  const solve = factorSparse(losses);
  const stays = entries.map((j) => solve(gains.map((_, i) => (i === j ? ONE : ZERO))));
  const signs = F.map((gain, at) => le(cancels[at] ? abs(V[at]) : ZERO, cancels[at] ? mul(ROUNDING, gain) : gain));
  return {
    entries,
    stays,
    matrix: entries.map((i) => stays.map((times) => add(...times.map((time, k) => mul(gains[i][k], time))))),
    isUsual: and(...signs, isMMatrix(losses, solve)),
  };
}
