import type { BlockShape } from '../linear-algebra/eliminate.ts';
import { eliminate, substituteBack } from '../linear-algebra/eliminate.ts';
import { DEGREE } from './scheme.ts';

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
 * `tangent` gets the solution for a right-hand side that is 1 in the second border and 0 elsewhere.
 */
export function solveCondensed(
  intervals: number,
  m: number,
  write: IntervalWriter,
  borders: readonly Float64Array[],
  x: Float64Array,
  tangent?: Float64Array,
): boolean {
  // The columns: the interval's nodes, its end, the first node of all, the scalars and the right-hand side.
  // The rows: what the earlier intervals leave, this one's equations, and the borders.
  const inner = DEGREE * m;
  const first = inner + m;
  const shape = { width: first + m + 3, rows: first + 2, candidates: first, count: inner };
  const { width, rows } = shape;
  const area = rows * width;
  if (workspace.length < (intervals + 1) * area) workspace = new Float64Array(2 * (intervals + 1) * area);
  const a = workspace.fill(0, 0, (intervals + 1) * area);
  const tail = intervals * inner;
  for (let i = 0; i < m; i++) {
    a[i * width + i] = 1;
    a[i * width + first + i] = -1;
  }
  for (let k = 0; k < 2; k++) a.set([borders[k][tail], borders[k][tail + 1], x[tail + k]], (first + k + 1) * width - 3);
  for (let j = 0; j < intervals; j++) {
    write(j, a, j * area + m * width, width);
    if (!condense(a, j, shape, borders)) return false;
  }

  const closing = closingBlock(a, intervals * area, shape);
  const square = { width: m + 4, rows: m + 2, candidates: m + 2, count: m + 2 };
  if (!eliminate(closing, 0, square)) return false;
  const local = new Float64Array(width + 1);
  for (let side = 0; side < (tangent ? 2 : 1); side++) {
    local[width - 1] = side - 1;
    local[width] = -side;
    substituteBack(closing, 0, square, local.subarray(first));
    expand(a, intervals, shape, local, tangent && side ? tangent : x);
  }
  return true;
}

/** Eliminates the nodes of interval `j`, and hands the rows that are left to the next block. */
function condense(a: Float64Array, j: number, shape: BlockShape, borders: readonly Float64Array[]): boolean {
  const { width, rows, candidates: first, count: inner } = shape;
  const m = first - inner;
  const start = j * rows * width;
  for (let k = 0; k < 2; k++) {
    const border = borders[k];
    for (let i = 0; i < inner; i++) a[start + (first + k) * width + i] += border[j * inner + i];
  }
  if (!eliminate(a, start, shape)) return false;
  for (let r = 0; r < m + 2; r++) {
    const from = start + (inner + r) * width;
    const to = start + (rows + (r < m ? r : inner + r)) * width;
    for (let i = 0; i < m; i++) a[to + i] = a[from + inner + i];
    for (let i = first; i < width; i++) a[to + i] = a[from + i];
  }
  return true;
}

/** The equations for the first node and the scalars, with both right-hand sides. The last interval ends at the first node. */
function closingBlock(a: Float64Array, start: number, { width, candidates: first, count }: BlockShape): Float64Array {
  const m = first - count;
  const closing = new Float64Array((m + 2) * (m + 4));
  closing[closing.length - 1] = 1;
  for (let r = 0; r < m + 2; r++) {
    const from = start + (r < m ? r : count + r) * width;
    const row = r * (m + 4);
    let largest = 0;
    for (let i = 0; i < m + 3; i++) closing[row + i] = a[from + first + i] + (i < m ? a[from + i] : 0);
    for (let i = 0; i < m + 2; i++) largest = Math.max(largest, Math.abs(closing[row + i]));
    for (let i = 0; i < m + 4; i++) closing[row + i] /= largest;
  }
  return closing;
}

/** Writes all the unknowns to `x`, from the first node and the scalars in `local`. */
function expand(a: Float64Array, intervals: number, shape: BlockShape, local: Float64Array, x: Float64Array): void {
  const { width, rows, candidates: first, count: inner } = shape;
  x[intervals * inner] = local[width - 3];
  x[intervals * inner + 1] = local[width - 2];
  for (let j = intervals - 1; j >= 0; j--) {
    for (let i = 0; i < first - inner; i++) local[inner + i] = local[j === intervals - 1 ? first + i : i];
    substituteBack(a, j * rows * width, shape, local);
    for (let i = 0; i < inner; i++) x[j * inner + i] = local[i];
  }
}
