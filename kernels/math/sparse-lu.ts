import type { Expr } from '../expression/graph.ts';
import { div, mul, sub, ZERO } from '../expression/graph.ts';

/** An order of pivots on the diagonal, and the multiply-adds that factoring in it takes. */
export interface Elimination {
  order: number[];
  operations: number;
}

/**
 * The diagonal ordering of Markowitz (1957): each pivot is the one that updates fewest entries, which keeps fill-in
 * low. `pattern` has the columns of each row's entries. It stops counting once past `most` operations.
 */
export function markowitzOrder(pattern: readonly (readonly number[])[], most = Infinity): Elimination {
  const rows = pattern.map((columns, i) => new Set([i, ...columns]));
  const columns = rows.map(() => new Set<number>());
  for (const [i, row] of rows.entries()) for (const j of row) columns[j].add(i);
  const cost = (k: number): number => (rows[k].size - 1) * (columns[k].size - 1);
  const found: Elimination = { order: [], operations: 0 };
  for (const left = new Set(rows.keys()); left.size > 0 && found.operations <= most; ) {
    const pivot = [...left].reduce((best, k) => (cost(k) < cost(best) ? k : best));
    found.operations += cost(pivot);
    found.order.push(pivot);
    left.delete(pivot);
    for (const j of rows[pivot]) columns[j].delete(pivot);
    for (const i of columns[pivot]) {
      for (const j of rows[pivot]) {
        rows[i].add(j);
        columns[j].add(i);
      }
    }
    for (const i of columns[pivot]) rows[i].delete(pivot);
  }
  return found;
}

export const isCheapToFactor = (matrix: readonly (readonly Expr[])[], most: number): boolean =>
  markowitzOrder(
    matrix.map((row) => [...row.keys()].filter((j) => row[j] !== ZERO)),
    most,
  ).operations <= most;

/**
 * Factors a matrix of expressions as straight-line code, with no term for an entry that is always zero, and returns
 * the solver. The pivots are fixed when the kernel is compiled, as in KPP (Sandu et al. 1996): an implicit method's
 * diagonal grows as its step shrinks, so a step that a small pivot spoils is rejected and then comes out right.
 */
export function factorSparse(matrix: readonly (readonly Expr[])[]): (rhs: readonly Expr[]) => Expr[] {
  const rows = matrix.map((row) => new Map([...row.entries()].filter(([, entry]) => entry !== ZERO)));
  const { order } = markowitzOrder(rows.map((row) => [...row.keys()]));
  const lower = rows.map(() => new Map<number, Expr>());
  const reciprocals: Expr[] = [];
  for (const [place, pivot] of order.entries()) {
    reciprocals[pivot] = div(1, rows[pivot].get(pivot) ?? ZERO);
    rows[pivot].delete(pivot);
    for (const i of order.slice(place + 1).filter((row) => rows[row].has(pivot))) {
      const ratio = mul(rows[i].get(pivot) as Expr, reciprocals[pivot]);
      lower[i].set(pivot, ratio);
      rows[i].delete(pivot);
      for (const [j, entry] of rows[pivot]) rows[i].set(j, sub(rows[i].get(j) ?? ZERO, mul(ratio, entry)));
    }
  }
  return (rhs) => {
    const x = [...rhs];
    const reduced = (i: number, row: Map<number, Expr>): Expr =>
      [...row].reduce((sum, [j, entry]) => sub(sum, mul(entry, x[j])), x[i]);
    for (const i of order) x[i] = reduced(i, lower[i]);
    for (const i of order.toReversed()) x[i] = mul(reduced(i, rows[i]), reciprocals[i]);
    return x;
  };
}
