/** A matrix with its right-hand sides, row by row, within a longer array. */
export interface BlockShape {
  width: number;
  rows: number;
  /** Pivots come from this many rows at the top. */
  candidates: number;
  /** How many columns are eliminated. */
  count: number;
}

/** Gaussian elimination with partial pivoting, in the block that begins at `start`. False if a pivot is zero or not finite. */
export function eliminate(a: Float64Array, start: number, { width, rows, candidates, count }: BlockShape): boolean {
  const end = start + rows * width;
  const lastCandidate = start + candidates * width;
  for (let top = start, length = width; length > width - count; top += width + 1, length--) {
    let best = top;
    let largest = 0;
    for (let at = top; at < lastCandidate; at += width) {
      const size = Math.abs(a[at]);
      if (size <= largest) continue;
      largest = size;
      best = at;
    }
    if (!(largest > 0 && largest < Infinity)) return false;
    for (let j = 0; j < length && best !== top; j++) {
      const held = a[top + j];
      a[top + j] = a[best + j];
      a[best + j] = held;
    }
    const inverse = 1 / a[top];
    let r0 = top + width;
    // Four rows at a time, and indices that cannot overflow, make this twice as fast.
    for (; r0 + 3 * width < end; r0 += 4 * width) {
      const r1 = r0 + width;
      const r2 = r1 + width;
      const r3 = r2 + width;
      const f0 = a[r0] * inverse;
      const f1 = a[r1] * inverse;
      const f2 = a[r2] * inverse;
      const f3 = a[r3] * inverse;
      if (f0 === 0 && f1 === 0 && f2 === 0 && f3 === 0) continue;
      for (let j = 1; j < length; j++) {
        const entry = a[(top + j) | 0];
        a[(r0 + j) | 0] -= f0 * entry;
        a[(r1 + j) | 0] -= f1 * entry;
        a[(r2 + j) | 0] -= f2 * entry;
        a[(r3 + j) | 0] -= f3 * entry;
      }
    }
    for (; r0 < end; r0 += width) {
      const ratio = a[r0] * inverse;
      for (let j = 1; j < length; j++) a[(r0 + j) | 0] -= ratio * a[(top + j) | 0];
    }
  }
  return true;
}

/**
 * After `eliminate`: finds the entries of `x` from `first` up to `count` from those after them, so that each row times
 * `x` is zero. So an entry of -1 makes its column the right-hand side.
 */
export function substituteBack(
  a: Float64Array,
  start: number,
  { width, count }: BlockShape,
  x: Float64Array,
  first = 0,
): void {
  for (let k = count - 1; k >= first; k--) {
    const row = start + k * width;
    let sum = 0;
    for (let j = k + 1; j < width; j++) sum -= a[(row + j) | 0] * x[j];
    x[k] = sum / a[row + k];
  }
}
