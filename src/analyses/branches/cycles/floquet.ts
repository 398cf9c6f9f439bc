import { eliminate } from '../../../numerics/collocation/condensation.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { dot } from '../../../numerics/linear-algebra/dot.ts';
import type { Complex } from '../../../numerics/linear-algebra/eigenvalues.ts';
import { eigenvaluesOf } from '../../../numerics/linear-algebra/eigenvalues.ts';
import { createLu, factor, solve } from '../../../numerics/linear-algebra/lu.ts';
import type { CycleProfile } from './cycle.ts';
import type { CyclePiece } from './variation.ts';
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
  const { pieces, flowAt, advance } = createVariation(cycle, scales, start);
  const basisAt = (piece: CyclePiece): Vector[] => basisAlong(skipped ? flowAt(piece) : new Float64Array(m));
  // The first d rows say that A x(0) + B x(j) = 0. The columns are x(j), x(j + 1) and x(0).
  const [width, pencil] = [3 * d, new Float64Array(6 * d * d)];
  for (let i = 0; i < d; i++) [pencil[i * width + i], pencil[i * width + 2 * d + i]] = [1, -1];
  let basis = basisAt(pieces[0]);
  for (let k = 0; k < pieces.length; k++) {
    const moved = basis;
    if (!advance(pieces[k], moved)) return undefined;
    basis = basisAt(pieces[(k + 1) % pieces.length]);
    pencil.fill(0, d * width);
    for (let c = 0; c < d; c++) {
      // Along the flow as it was carried here, or the error in its direction would hide a strong contraction.
      const slide = skipped && dot(basis[0], moved[1 + c]) / dot(basis[0], moved[0]);
      for (let r = 0; r < d; r++)
        pencil[(d + r) * width + c] =
          dot(basis[skipped + r], moved[skipped + c]) - slide * dot(basis[skipped + r], moved[0]);
      pencil[(d + c) * width + d + c] = -1;
    }
    if (!eliminate(pencil, width, 2 * d, 2 * d, d)) return undefined;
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
  }

  // The eigenvalues of (A + shift B)^-1 B are 1 / (shift - multiplier).
  const [lu, inverted] = [createLu(d), new Float64Array(d * d)];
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

/** An orthonormal basis whose first vector lies along `flow`, by Householder's reflection. For no flow, the axes. */
function basisAlong(flow: Vector): Vector[] {
  flow[0] += (flow[0] < 0 ? -1 : 1) * Math.sqrt(dot(flow, flow));
  const [square, basis] = [dot(flow, flow) || 1, [] as Vector[]];
  for (let k = 0; k < flow.length; k++) {
    const column = new Float64Array(flow.length);
    for (let i = 0; i < flow.length; i++) column[i] = (i === k ? 1 : 0) - (2 * flow[i] * flow[k]) / square;
    basis.push(column);
  }
  return basis;
}
