import { blockAt, findReach } from './blocks.ts';
import { balance, francisStep, toHessenberg } from './hessenberg.ts';

/** QR steps on one eigenvalue: between exceptional shifts, before the test for deflation is eased, and in all. */
const STEPS = { exceptional: 10, eased: 20, most: 300 };
/** This fraction of the norm lets a block deflate between two zeros on the diagonal. */
const NORM_FLOOR = 1e-3;

export type Complex = [re: number, im: number];

/** ml-matrix neither balances nor works in place, and a sweep needs both. */
export interface Spectrum {
  readonly size: number;
  readonly re: Float64Array;
  readonly im: Float64Array;
  /** For each eigenvalue, the size of the balanced block it came from. Its rounding error is relative to that. */
  readonly norms: Float64Array;
  readonly block: Float64Array;
  readonly reach: Uint8Array;
  readonly members: Int32Array;
}

export function createSpectrum(size: number): Spectrum {
  return {
    size,
    re: new Float64Array(size),
    im: new Float64Array(size),
    norms: new Float64Array(size),
    block: new Float64Array(size * size),
    reach: new Uint8Array(size * size),
    members: new Int32Array(size),
  };
}

/**
 * Fills `re`, `im` and `norms`; false if that fails. Irreducible blocks are solved apart, which keeps the repeated
 * eigenvalues of a chain of stages exact. `floors` gives a least norm for the block of each row.
 */
export function findSpectrum(spectrum: Spectrum, matrix: Float64Array, floors?: Float64Array): boolean {
  const { size: n, block, reach, members, norms } = spectrum;
  for (let k = 0; k < n * n; k++) if (!Number.isFinite(matrix[k])) return false;
  findReach(matrix, n, reach);
  for (let first = 0, done = 0; first < n; first++) {
    const m = blockAt(reach, n, first, members);
    if (m === 0) continue;
    for (let i = 0; i < m; i++) for (let j = 0; j < m; j++) block[i * m + j] = matrix[members[i] * n + members[j]];
    balance(block, m);
    let norm = 0;
    for (let k = 0; k < m * m; k++) norm = Math.max(norm, Math.abs(block[k]));
    toHessenberg(block, m);
    if (!deflate(spectrum, m, done, norm)) return false;
    for (let i = 0; floors && i < m; i++) if (floors[members[i]] > norm) norm = floors[members[i]];
    for (let i = 0; i < m; i++) norms[done++] = norm;
  }
  return true;
}

function deflate(spectrum: Spectrum, n: number, offset: number, norm: number): boolean {
  const { block: a, re, im } = spectrum;
  for (let high = n - 1, steps = 0; high >= 0; ) {
    let low = high;
    for (; low > 0; low--) {
      const at = low * n + low;
      // Clusters of equal eigenvalues may never pass the test against their neighbours.
      const beside = Math.abs(a[at]) + Math.abs(a[at - n - 1]) + (steps > STEPS.eased ? n : NORM_FLOOR) * norm;
      if (Math.abs(a[at - 1]) <= Number.EPSILON * beside) break;
    }
    const last = high * n + high;
    if (low >= high - 1) {
      if (low < high) solvePair(spectrum, offset + low, last, n);
      else {
        re[offset + high] = a[last];
        im[offset + high] = 0;
      }
      high = low - 1;
      steps = 0;
    } else if (++steps > STEPS.most) return false;
    else if (steps % STEPS.exceptional === 0) {
      // An exceptional shift breaks the cycles that the usual one can fall into.
      const shift = a[last] + 0.7 * (Math.abs(a[last - 1]) + Math.abs(a[last - n - 2]));
      francisStep(a, n, low, high, 2 * shift, shift * shift);
    } else {
      // Working about the corner keeps the digits that tell close eigenvalues apart.
      const centre = a[last];
      for (let i = low; i <= high; i++) a[i * n + i] -= centre;
      francisStep(a, n, low, high, a[last - n - 1], -a[last - n] * a[last - 1]);
      for (let i = low; i <= high; i++) a[i * n + i] += centre;
    }
  }
  return true;
}

/** The eigenvalues of the 2 by 2 block whose last entry is at `last`. */
function solvePair({ block: a, re, im }: Spectrum, at: number, last: number, n: number): void {
  const half = (a[last - n - 1] - a[last]) / 2;
  const cross = a[last - n] * a[last - 1];
  const discriminant = half * half + cross;
  const root = Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) {
    re[at] = re[at + 1] = a[last] + half;
    im[at] = root;
    im[at + 1] = -root;
    return;
  }
  const far = half < 0 ? half - root : half + root;
  re[at] = a[last] + far;
  re[at + 1] = far === 0 ? a[last] : a[last] - cross / far;
  im[at] = im[at + 1] = 0;
}

export const byRealPart = (a: Complex, b: Complex): number => b[0] - a[0] || b[1] - a[1];

/** Continuation asks about many matrices of one size. */
let lastSpectrum: Spectrum | undefined;

/** Largest real part first. Undefined for a matrix that is not finite. */
export function eigenvaluesOf(matrix: Float64Array, size: number): Complex[] | undefined {
  if (lastSpectrum?.size !== size) lastSpectrum = createSpectrum(size);
  if (!findSpectrum(lastSpectrum, matrix)) return undefined;
  const eigenvalues: Complex[] = [];
  for (let i = 0; i < size; i++) eigenvalues.push([lastSpectrum.re[i], lastSpectrum.im[i]]);
  return eigenvalues.sort(byRealPart);
}
