/** Matrices here are flat and row by row. Each workspace is made once, so that loops over rows allocate nothing. */
export interface Lu {
  readonly size: number;
  /** Fill this, then call `factor`, which overwrites it. */
  readonly matrix: Float64Array;
  readonly pivots: Int32Array;
  readonly rowScales: Float64Array;
}

export function createLu(size: number): Lu {
  return {
    size,
    matrix: new Float64Array(size * size),
    pivots: new Int32Array(size),
    rowScales: new Float64Array(size),
  };
}

/**
 * LU with scaled partial pivoting. Pivots are chosen as if each unknown were in units of its entry of `sizes`, so one
 * of 1e-12 beside one of 1e7 keeps its own digits. False if the matrix is singular or not finite.
 */
export function factor({ size: n, matrix: a, pivots, rowScales }: Lu, sizes?: Float64Array): boolean {
  for (let i = 0; i < n; i++) {
    let total = 0;
    if (sizes) for (let j = 0; j < n; j++) total += Math.abs(a[i * n + j]) * sizes[j];
    else for (let j = 0; j < n; j++) total += Math.abs(a[i * n + j]);
    if (!(total > 0 && total < Infinity)) return false;
    rowScales[i] = 1 / total;
  }
  for (let k = 0; k < n; k++) {
    let best = k;
    let largest = 0;
    for (let i = k; i < n; i++) {
      const candidate = Math.abs(a[i * n + k]) * rowScales[i];
      if (candidate > largest) {
        largest = candidate;
        best = i;
      }
    }
    if (largest === 0) return false;
    pivots[k] = best;
    const top = k * n;
    if (best !== k) {
      for (let j = 0, other = best * n; j < n; j++) {
        const held = a[top + j];
        a[top + j] = a[other + j];
        a[other + j] = held;
      }
      const scale = rowScales[best];
      rowScales[best] = rowScales[k];
      rowScales[k] = scale;
    }
    const pivot = a[top + k];
    // Zeros at either end of the pivot's row change nothing, and a large model has many.
    let first = k + 1;
    let end = n;
    while (end > first && a[top + end - 1] === 0) end--;
    while (first < end && a[top + first] === 0) first++;
    for (let row = top + n; row < n * n; row += n) {
      if (a[row + k] === 0) continue;
      const ratio = a[row + k] / pivot;
      a[row + k] = ratio;
      for (let j = first; j < end; j++) a[row + j] -= ratio * a[top + j];
    }
  }
  return true;
}

/** Overwrites `b` with the solution of the factored system. */
export function solve({ size: n, matrix: a, pivots }: Lu, b: Float64Array): void {
  for (let i = 0; i < n; i++) {
    let sum = b[pivots[i]];
    b[pivots[i]] = b[i];
    for (let j = 0; j < i; j++) sum -= a[i * n + j] * b[j];
    b[i] = sum;
  }
  for (let i = n - 1; i >= 0; i--) {
    let sum = b[i];
    for (let j = i + 1; j < n; j++) sum -= a[i * n + j] * b[j];
    b[i] = sum / a[i * n + i];
  }
}

/** The same for the transpose of the matrix. */
export function solveTransposed({ size: n, matrix: a, pivots }: Lu, b: Float64Array): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) b[i] -= a[j * n + i] * b[j];
    b[i] /= a[i * n + i];
  }
  for (let i = n - 1; i > 0; i--) for (let j = 0; j < i; j++) b[j] -= a[i * n + j] * b[i];
  for (let i = n - 1; i >= 0; i--) {
    const held = b[i];
    b[i] = b[pivots[i]];
    b[pivots[i]] = held;
  }
}

/** Far above the rounding that a zero pivot is left with. */
const CLEAR_PIVOT = 1e-7;

/** Factors the matrix. It is a quick way to rule out a null space, and false leaves that open. */
export const isClearlyRegular = (lu: Lu): boolean =>
  factor(lu) && lu.rowScales.every((scale, i) => Math.abs(lu.matrix[i * lu.size + i]) * scale > CLEAR_PIVOT);
