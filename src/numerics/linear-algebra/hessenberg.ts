/** Scales exactly, by powers of two, until each row is about as large as its column (Parlett and Reinsch 1969). */
export function balance(a: Float64Array, n: number): void {
  for (let changed = true, pass = 0; changed && pass < 100; pass++) {
    changed = false;
    for (let i = 0; i < n; i++) {
      let column = 0;
      let row = 0;
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        column += Math.abs(a[j * n + i]);
        row += Math.abs(a[i * n + j]);
      }
      if (column === 0 || row === 0) continue;
      let unit = 1;
      while (column * unit * unit * 4 < row) unit *= 2;
      while (column * unit * unit > row * 4) unit /= 2;
      if (unit === 1) continue;
      changed = true;
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        a[j * n + i] *= unit;
        a[i * n + j] /= unit;
      }
    }
  }
}

/** Clears everything below the subdiagonal by Givens rotations, keeping the eigenvalues. */
export function toHessenberg(a: Float64Array, n: number): void {
  for (let p = 1; p < n - 1; p++) {
    for (let q = p + 1; q < n; q++) {
      const kept = a[p * n + p - 1];
      const cleared = a[q * n + p - 1];
      const length = Math.sqrt(kept * kept + cleared * cleared);
      if (cleared !== 0 && length > 0) {
        const cos = kept / length;
        const sin = cleared / length;
        for (let j = p - 1; j < n; j++) {
          const upper = a[p * n + j];
          a[p * n + j] = cos * upper + sin * a[q * n + j];
          a[q * n + j] = cos * a[q * n + j] - sin * upper;
        }
        for (let row = 0; row < n * n; row += n) {
          const left = a[row + p];
          a[row + p] = cos * left + sin * a[row + q];
          a[row + q] = cos * a[row + q] - sin * left;
        }
      }
      a[q * n + p - 1] = 0;
    }
  }
}

/**
 * One implicit double-shift QR step (Francis 1961) on rows and columns `low` to `high` of a Hessenberg matrix. The two
 * shifts have the given sum and product.
 */
export function francisStep(a: Float64Array, n: number, low: number, high: number, sum: number, product: number): void {
  const corner = low * n + low;
  let x = a[corner] * (a[corner] - sum) + a[corner + 1] * a[corner + n] + product;
  let y = a[corner + n] * (a[corner] + a[corner + n + 1] - sum);
  let z = a[corner + n] * a[corner + 2 * n + 1];
  for (let k = low; k < high; k++) {
    const hasThird = k + 2 <= high;
    const top = k * n;
    if (k > low) {
      x = a[top + k - 1];
      y = a[top + n + k - 1];
      z = hasThird ? a[top + 2 * n + k - 1] : 0;
    }
    const length = (x < 0 ? -1 : 1) * Math.sqrt(x * x + y * y + z * z);
    if (length === 0) continue;
    // The reflection I - weight v v' with v = (1, v1, v2) sends (x, y, z) to (-length, 0, 0).
    const v1 = y / (x + length);
    const v2 = z / (x + length);
    const weight = (x + length) / length;
    if (k > low) {
      a[top + k - 1] = -length;
      a[top + n + k - 1] = 0;
      if (hasThird) a[top + 2 * n + k - 1] = 0;
    }
    for (let at = top + k; at <= top + high; at++) {
      const along = weight * (a[at] + v1 * a[at + n] + (hasThird ? v2 * a[at + 2 * n] : 0));
      a[at] -= along;
      a[at + n] -= along * v1;
      if (hasThird) a[at + 2 * n] -= along * v2;
    }
    for (let at = low * n + k, last = Math.min(k + 3, high) * n + k; at <= last; at += n) {
      const along = weight * (a[at] + v1 * a[at + 1] + (hasThird ? v2 * a[at + 2] : 0));
      a[at] -= along;
      a[at + 1] -= along * v1;
      if (hasThird) a[at + 2] -= along * v2;
    }
  }
}
