import { DEGREE } from './scheme.ts';

/**
 * Gaussian elimination of the first `count` columns of a block of `rows` rows. Pivots come from the first `candidates`
 * rows. False if one is zero or not finite.
 */
export function eliminate(a: Float64Array, width: number, rows: number, candidates: number, count: number): boolean {
  for (let k = 0; k < count; k++) {
    const top = k * width;
    let best = top;
    for (let row = top + width; row < candidates * width; row += width)
      if (Math.abs(a[row + k]) > Math.abs(a[best + k])) best = row;
    const pivot = a[best + k];
    if (pivot === 0 || !Number.isFinite(pivot)) return false;
    for (let j = k; j < width && best !== top; j++) {
      const held = a[top + j];
      a[top + j] = a[best + j];
      a[best + j] = held;
    }
    for (let row = top + width; row < rows * width; row += width) {
      const ratio = a[row + k] / pivot;
      if (ratio !== 0) for (let j = k + 1; j < width; j++) a[row + j] -= ratio * a[top + j];
    }
  }
  return true;
}

/** After `eliminate`: finds the first `count` of `x` from the rest of it. The last column is the right-hand side. */
function substituteBack(a: Float64Array, width: number, count: number, x: Float64Array): void {
  for (let k = count - 1; k >= 0; k--) {
    let sum = a[k * width + width - 1];
    for (let j = k + 1; j < width - 1; j++) sum -= a[k * width + j] * x[j];
    x[k] = sum / a[k * width + k];
  }
}

/**
 * Writes the equations of interval `j` into `block`, from `start`, with rows `width` apart. A row has the interval's
 * nodes first, and ends with the two scalar unknowns and the right-hand side.
 */
export type IntervalWriter = (j: number, block: Float64Array, start: number, width: number) => void;

/** Shared, since a branch makes a new mesh every few steps. */
let workspace = new Float64Array(0);

/**
 * Solves the linear system of periodic collocation with `m` components, two scalar unknowns and two full `borders`.
 * Each interval's nodes are eliminated in turn, with pivoting, so the cost is linear in the mesh (Doedel, Keller and
 * Kernévez 1991). The right-hand sides of the borders are the last two of `x`, which the solution overwrites.
 */
export function solveCondensed(
  intervals: number,
  m: number,
  write: IntervalWriter,
  borders: readonly Float64Array[],
  x: Float64Array,
): boolean {
  // The columns: the interval's nodes, its end, the first node of all, the scalars and the right-hand side.
  const inner = DEGREE * m;
  const [first, scalars, width, rows] = [inner + m, inner + 2 * m, inner + 2 * m + 3, inner + m + 2];
  const [area, tail] = [rows * width, intervals * inner];
  if (workspace.length < (intervals + 1) * area) workspace = new Float64Array(2 * (intervals + 1) * area);
  workspace.fill(0, 0, (intervals + 1) * area);
  const blockOf = (j: number): Float64Array => workspace.subarray(j * area, (j + 1) * area);

  let block = blockOf(0);
  for (let i = 0; i < m; i++) [block[i * width + i], block[i * width + first + i]] = [1, -1];
  for (const [k, border] of borders.entries())
    block.set([border[tail], border[tail + 1], x[tail + k]], (first + k) * width + scalars);
  for (let j = 0; j < intervals; j++) {
    write(j, block, m * width, width);
    for (let k = 0; k < 2; k++)
      for (let i = 0; i < inner; i++) block[(first + k) * width + i] += borders[k][j * inner + i];
    if (!eliminate(block, width, rows, first, inner)) return false;
    const next = blockOf(j + 1);
    for (let r = 0; r < m + 2; r++) {
      const [from, to] = [(inner + r) * width, (r < m ? r : inner + r) * width];
      for (let i = 0; i < m; i++) next[to + i] = block[from + inner + i];
      for (let i = first; i < width; i++) next[to + i] = block[from + i];
    }
    block = next;
  }

  // The end of the last interval is the first node.
  const closing = new Float64Array((m + 2) * (m + 3));
  for (let r = 0; r < m + 2; r++) {
    const from = (r < m ? r : inner + r) * width;
    let largest = 0;
    const row = block.slice(from + first, from + width);
    for (let i = 0; i < m; i++) row[i] += block[from + i];
    for (let i = 0; i < m + 2; i++) largest = Math.max(largest, Math.abs(row[i]));
    closing.set(
      row.map((entry) => entry / largest),
      r * (m + 3),
    );
  }
  if (!eliminate(closing, m + 3, m + 2, m + 2, m + 2)) return false;
  const local = new Float64Array(width - 1);
  substituteBack(closing, m + 3, m + 2, local.subarray(first));
  local.copyWithin(0, first, scalars);
  for (let j = intervals - 1; j >= 0; j--) {
    local.copyWithin(inner, 0, m);
    substituteBack(blockOf(j), width, inner, local);
    for (let i = 0; i < inner; i++) x[j * inner + i] = local[i];
  }
  x.set(local.subarray(scalars), tail);
  return true;
}
