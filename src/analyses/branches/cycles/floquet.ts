import { eliminate } from '../../../numerics/collocation/condensation.ts';
import { combineNodes } from '../../../numerics/collocation/mesh.ts';
import { basisAt, DEGREE, RADAU } from '../../../numerics/collocation/scheme.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { dot } from '../../../numerics/linear-algebra/dot.ts';
import type { Complex } from '../../../numerics/linear-algebra/eigenvalues.ts';
import { createSpectrum, eigenvaluesOf, findSpectrum } from '../../../numerics/linear-algebra/eigenvalues.ts';
import { createLu, factor, solve } from '../../../numerics/linear-algebra/lu.ts';
import type { CycleProfile } from './cycle.ts';
import { parameterOf, periodOf } from './cycle.ts';

/** A direction that decays by more powers of e than this in one interval is gone, and needs no finer steps. */
const STIFF = 20;
const MOST_PIECES = 200;
/** The shift of the pencil. It is off the unit circle, where the multipliers that matter lie. */
const SHIFT = -0.3719;

/**
 * The Floquet multipliers, largest first, without the one that is 1 along an autonomous cycle. That direction is
 * projected out at each point of the mesh (Lust 2001), and the intervals are joined as a pencil, never multiplied
 * (Fairgrieve and Jepson 1991). So those near the unit circle survive beside huge ones. `start` is the time at node 0.
 */
export function floquetMultipliers(cycle: CycleProfile, scales: Vector, start: number): Complex[] | undefined {
  const { mesh, width: m, field } = cycle;
  const d = field.system.autonomous ? m - 1 : m;
  const advance = createVariation(cycle, scales, start);
  // The first d rows say that A x(0) + B x(j) = 0. The columns are x(j), x(j + 1) and x(0).
  const [width, pencil] = [3 * d, new Float64Array(6 * d * d)];
  for (let i = 0; i < d; i++) [pencil[i * width + i], pencil[i * width + 2 * d + i]] = [1, -1];
  let basis = sectionBasis(cycle, scales, 0);
  for (let j = 0; j < mesh.length - 1; j++) {
    const moved = basis;
    if (!advance(j, moved)) return undefined;
    basis = sectionBasis(cycle, scales, (j + 1) % (mesh.length - 1));
    pencil.fill(0, d * width);
    for (let r = 0; r < d; r++) {
      for (let c = 0; c < d; c++) pencil[(d + r) * width + c] = dot(basis[r], moved[c]);
      pencil[(d + r) * width + d + r] = -1;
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

/** An orthonormal basis, in `scales`, of all directions at the start of interval `j` but that of an autonomous flow. */
function sectionBasis(cycle: CycleProfile, scales: Vector, j: number): Vector[] {
  const { field, width: m, values } = cycle;
  const flow = new Float64Array(m);
  const skipped = field.system.autonomous ? 1 : 0;
  if (skipped) {
    for (let i = 0; i < m; i++) field.inputs[i] = values[j * DEGREE * m + i];
    field.inputs[m] = parameterOf(cycle);
    field.writeRates(field.inputs, flow);
    for (let i = 0; i < m; i++) flow[i] /= scales[i];
    // Householder's reflection takes the first axis to the flow, and the others to the section.
    flow[0] += (flow[0] < 0 ? -1 : 1) * Math.sqrt(dot(flow, flow));
  }
  const [square, basis] = [dot(flow, flow) || 1, [] as Vector[]];
  for (let k = skipped; k < m; k++) {
    const column = new Float64Array(m);
    for (let i = 0; i < m; i++) column[i] = Number(i === k) - (2 * flow[i] * flow[k]) / square;
    basis.push(column);
  }
  return basis;
}

/** Carries vectors across an interval by the variational equation, in pieces short enough for its own eigenvalues. */
function createVariation(
  cycle: CycleProfile,
  scales: Vector,
  start: number,
): (j: number, vectors: Vector[]) => boolean {
  const { mesh, width: m, field } = cycle;
  const [inner, period] = [DEGREE * m, periodOf(cycle)];
  const [slopes, J, fromStart, b] = [m * (m + 2), m * m, inner * m, inner].map((length) => new Float64Array(length));
  const [lu, spectrum] = [createLu(inner), createSpectrum(m)];

  function linearise(j: number, share: number, weights: readonly number[], length: number): void {
    combineNodes(cycle, j, weights, field.inputs);
    field.inputs[m] = parameterOf(cycle);
    field.inputs[m + 1] = start + period * (mesh[j] + share * (mesh[j + 1] - mesh[j]));
    field.writeSlopes(field.inputs, slopes);
    for (let r = 0; r < m; r++)
      for (let c = 0; c < m; c++) J[r * m + c] = (length * slopes[(2 + r) * m + c] * scales[c]) / scales[r];
  }

  return (j, vectors) => {
    const length = period * (mesh[j + 1] - mesh[j]);
    linearise(j, RADAU.points[1], RADAU.values[1], length);
    let pieces = 1;
    if (dot(J, J) > 1 && findSpectrum(spectrum, J)) {
      const { re, im } = spectrum;
      for (let i = 0; i < m; i++) if (re[i] > -STIFF) pieces = Math.max(pieces, Math.ceil(Math.hypot(re[i], im[i])));
      pieces = Math.min(pieces, MOST_PIECES);
    }
    for (let piece = 0; piece < pieces; piece++) {
      for (let point = 0; point < DEGREE; point++) {
        const [share, value, slope] = [
          (piece + RADAU.points[point]) / pieces,
          RADAU.values[point],
          RADAU.slopes[point],
        ];
        linearise(j, share, pieces === 1 ? value : basisAt(share), length / pieces);
        for (let r = 0, row = point * m; r < m; r++, row++) {
          for (let c = 0; c < m; c++) {
            fromStart[row * m + c] = value[0] * J[r * m + c] - (r === c ? slope[0] : 0);
            for (let l = 1; l <= DEGREE; l++)
              lu.matrix[row * inner + (l - 1) * m + c] = (r === c ? slope[l] : 0) - value[l] * J[r * m + c];
          }
        }
      }
      if (!factor(lu)) return false;
      for (const vector of vectors) {
        b.fill(0);
        for (let row = 0; row < inner; row++) for (let c = 0; c < m; c++) b[row] += fromStart[row * m + c] * vector[c];
        solve(lu, b);
        for (let i = 0; i < m; i++) vector[i] = b[inner - m + i];
      }
    }
    return true;
  };
}
