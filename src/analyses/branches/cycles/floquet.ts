import type { Vector } from '../../../numerics/continuation/vector.ts';
import type { Complex } from '../../../numerics/linear-algebra/eigenvalues.ts';
import { eigenvaluesOf } from '../../../numerics/linear-algebra/eigenvalues.ts';
import { eliminate } from '../../../numerics/linear-algebra/eliminate.ts';
import { createLu, factor, solve } from '../../../numerics/linear-algebra/lu.ts';
import type { CycleProfile } from './cycle.ts';
import { createVariation } from './variation.ts';

/** The shift of the pencil. It is off the unit circle, where the multipliers that matter lie. */
const SHIFT = -0.3719;

/**
 * The Floquet multipliers, largest first, without the one that is 1 along an autonomous cycle. That direction is
 * projected out piece by piece (Lust 2001), and the pieces are joined as a pencil, never multiplied (Fairgrieve and
 * Jepson 1991). So those near the unit circle survive beside huge ones. `start` is the time at node 0.
 */
export function floquetMultipliers(cycle: CycleProfile, scales: Vector, start: number): Complex[] | undefined {
  const { width: m, field } = cycle;
  const skipped = field.system.autonomous ? 1 : 0;
  const d = m - skipped;
  const { pieces, writeFlow, advance } = createVariation(cycle, scales, start);
  const flow = new Float64Array(m);
  const basis = new Float64Array(m * m);
  const moved = basis.slice();
  // The first d rows say that A x(0) + B x(j) = 0. The columns are x(j), x(j + 1) and x(0).
  const width = 3 * d;
  const pencil = new Float64Array(2 * d * width);
  for (let i = 0; i < d; i++) {
    pencil[i * width + i] = 1;
    pencil[i * width + 2 * d + i] = -1;
  }
  for (let k = 0; k <= pieces.length; k++) {
    if (k > 0 && !advance(pieces[k - 1], basis, moved)) return undefined;
    if (skipped) writeFlow(pieces[k % pieces.length], flow);
    writeBasis(flow, basis);
    if (k > 0 && !join(pencil, basis, moved, m, d)) return undefined;
  }

  // The eigenvalues of (A + shift B)^-1 B are 1 / (shift - multiplier).
  const lu = createLu(d);
  const inverted = new Float64Array(d * d);
  for (let r = 0; r < d; r++) {
    for (let c = 0; c < d; c++) {
      inverted[c * d + r] = pencil[r * width + c];
      lu.matrix[r * d + c] = pencil[r * width + 2 * d + c] + SHIFT * pencil[r * width + c];
    }
  }
  if (!factor(lu)) return undefined;
  for (let c = 0; c < d; c++) solve(lu, inverted.subarray(c * d, (c + 1) * d));
  return eigenvaluesOf(inverted, d)
    ?.map(([re, im]): Complex => {
      const square = re * re + im * im;
      return square > 0 ? [SHIFT - re / square, im / square] : [Number.MAX_VALUE, 0];
    })
    .sort((a, b) => Math.hypot(...b) - Math.hypot(...a));
}

/** Adds to the pencil a piece that has taken the last basis to `moved`, and ends where the basis is `basis`. */
function join(pencil: Vector, basis: Vector, moved: Vector, m: number, d: number): boolean {
  const skipped = m - d;
  const width = 3 * d;
  for (let c = 0; c < d; c++) {
    // Along the flow as it was carried here, or the error in its direction would hide a strong contraction.
    const slide = skipped && rowProduct(basis, 0, moved, 1 + c, m) / rowProduct(basis, 0, moved, 0, m);
    for (let r = 0; r < d; r++) {
      const at = (d + r) * width + c;
      pencil[at] =
        rowProduct(basis, skipped + r, moved, skipped + c, m) - slide * rowProduct(basis, skipped + r, moved, 0, m);
      pencil[at + d] = r === c ? -1 : 0;
      pencil[at + 2 * d] = 0;
    }
  }
  if (!eliminate(pencil, 0, { width, rows: 2 * d, candidates: 2 * d, count: d })) return false;
  for (let r = 0; r < d; r++) {
    const from = (d + r) * width;
    let largest = 0;
    for (let c = d; c < width; c++) largest = Math.max(largest, Math.abs(pencil[from + c]));
    for (let c = 0; c < d; c++) {
      pencil[r * width + c] = pencil[from + d + c] / largest;
      pencil[r * width + d + c] = 0;
      pencil[r * width + 2 * d + c] = pencil[from + 2 * d + c] / largest;
    }
  }
  return true;
}

/** Row `r` of `a` times row `c` of `b`. */
function rowProduct(a: Vector, r: number, b: Vector, c: number, m: number): number {
  let sum = 0;
  for (let i = 0; i < m; i++) sum += a[r * m + i] * b[c * m + i];
  return sum;
}

/** Writes orthonormal rows of which the first lies along `flow`, by Householder's reflection. For no flow, the axes. */
function writeBasis(flow: Vector, basis: Vector): void {
  const m = flow.length;
  flow[0] += (flow[0] < 0 ? -1 : 1) * Math.sqrt(rowProduct(flow, 0, flow, 0, m));
  const weight = 2 / (rowProduct(flow, 0, flow, 0, m) || 1);
  for (let k = 0; k < m; k++)
    for (let i = 0; i < m; i++) basis[k * m + i] = (i === k ? 1 : 0) - weight * flow[i] * flow[k];
}
