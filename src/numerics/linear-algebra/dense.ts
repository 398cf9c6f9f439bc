/** A square matrix, row by row. The solver's inner loops run on these, several times faster than on nested arrays. */
export type Dense = Float64Array;

export const sizeOf = (a: Dense): number => Math.round(Math.sqrt(a.length));

export function scaledIdentity(n: number, value: number): Dense {
  const a = new Float64Array(n * n);
  for (let i = 0; i < n; i++) a[i * n + i] = value;
  return a;
}

/** a + factor b */
export function addScaled(a: Float64Array, factor: number, b: Float64Array): Float64Array {
  const sum = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) sum[i] = a[i] + factor * b[i];
  return sum;
}

export function product(a: Dense, b: Dense): Dense {
  const n = sizeOf(a);
  const c = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) {
      const factor = a[i * n + k];
      if (factor !== 0) for (let j = 0; j < n; j++) c[i * n + j] += factor * b[k * n + j];
    }
  }
  return c;
}

export function symmetricPart(a: Dense): Dense {
  const n = sizeOf(a);
  const part = new Float64Array(n * n);
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) part[i * n + j] = (a[i * n + j] + a[j * n + i]) / 2;
  return part;
}

/** The lower triangular L with L L' = a, from the lower triangle of a. Undefined unless a is positive definite. */
export function cholesky(a: Dense): Dense | undefined {
  const n = sizeOf(a);
  const l = new Float64Array(n * n);
  for (let j = 0; j < n; j++) {
    const top = j * n;
    let pivot = a[top + j];
    for (let k = 0; k < j; k++) pivot -= l[top + k] * l[top + k];
    if (!(pivot > 0 && pivot < Infinity)) return undefined;
    const root = Math.sqrt(pivot);
    l[top + j] = root;
    // Four rows at a time: their sums do not wait for each other. Past the last row, it is simply repeated.
    const last = (n - 1) * n;
    for (let r0 = top + n; r0 <= last; r0 += 4 * n) {
      const r1 = Math.min(r0 + n, last);
      const r2 = Math.min(r1 + n, last);
      const r3 = Math.min(r2 + n, last);
      let s0 = a[r0 + j];
      let s1 = a[r1 + j];
      let s2 = a[r2 + j];
      let s3 = a[r3 + j];
      for (let k = 0; k < j; k++) {
        const shared = l[top + k];
        s0 -= l[r0 + k] * shared;
        s1 -= l[r1 + k] * shared;
        s2 -= l[r2 + k] * shared;
        s3 -= l[r3 + k] * shared;
      }
      l[r0 + j] = s0 / root;
      l[r1 + j] = s1 / root;
      l[r2 + j] = s2 / root;
      l[r3 + j] = s3 / root;
    }
  }
  return l;
}

/** Solves L L' x = b. */
export function solveFactored(l: Dense, b: Float64Array): Float64Array {
  const n = b.length;
  const x = b.slice();
  for (let i = 0; i < n; i++) {
    let sum = x[i];
    for (let k = 0; k < i; k++) sum -= l[i * n + k] * x[k];
    x[i] = sum / l[i * n + i];
  }
  for (let i = n - 1; i >= 0; i--) {
    const solved = x[i] / l[i * n + i];
    x[i] = solved;
    for (let k = 0; k < i; k++) x[k] -= l[i * n + k] * solved;
  }
  return x;
}

/** The inverse of L L'. */
export function invertFactored(l: Dense): Dense {
  const n = sizeOf(l);
  const inverse = scaledIdentity(n, 1);
  for (let i = 0; i < n; i++) inverse.set(solveFactored(l, inverse.subarray(i * n, i * n + n)), i * n);
  return symmetricPart(inverse);
}

export function toRows(a: Dense): number[][] {
  const n = sizeOf(a);
  return Array.from({ length: n }, (_, i) => Array.from(a.subarray(i * n, i * n + n), (x) => x + 0));
}

export const fromRows = (rows: readonly (readonly number[])[]): Dense => Float64Array.from(rows.flat());
