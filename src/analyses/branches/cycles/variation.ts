import { combineNodes } from '../../../numerics/collocation/mesh.ts';
import { basisAt, DEGREE, RADAU, slopesAt } from '../../../numerics/collocation/scheme.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { dot } from '../../../numerics/linear-algebra/dot.ts';
import type { Complex } from '../../../numerics/linear-algebra/eigenvalues.ts';
import { createSpectrum, findSpectrum } from '../../../numerics/linear-algebra/eigenvalues.ts';
import { createLu, factor, solve } from '../../../numerics/linear-algebra/lu.ts';
import type { CycleProfile } from './cycle.ts';
import { parameterOf, periodOf } from './cycle.ts';

/** Part `index` of the `count` equal parts of interval `j`. */
export interface CyclePiece {
  j: number;
  index: number;
  count: number;
  isStiff: boolean;
}

/** The variational equation along a cycle, with each coordinate in units of its scale. */
export interface Variation {
  /** In order, each short enough for the eigenvalues within it. */
  pieces: CyclePiece[];
  /** The direction of the cycle at the start of a piece. */
  flowAt(piece: CyclePiece): Vector;
  /** Carries vectors across a piece, in place. False if that fails. */
  advance(piece: CyclePiece, vectors: readonly Vector[]): boolean;
}

/** A direction that decays by more powers of e than this in one interval need only decay by more than the cycle can grow. */
const STIFF = 20;
const MOST_PIECES = 200;
/** The most that an eigenvalue times the length of a piece may be. A piece then errs by 2e-5 at worst. */
const LONGEST = 1.5;

/** The weights of an interval's nodes: in the value and the slope at the start of a piece, and in the value at its stages. */
type Weights = { value: number[]; slope: number[]; stages: number[][] };
const WEIGHTS: Weights[][] = [];

function weightsOf({ index, count }: CyclePiece): Weights {
  WEIGHTS[count] ??= Array.from({ length: count }, (_, k) => ({
    value: basisAt(k / count),
    slope: slopesAt(k / count),
    stages: RADAU.points.map((point) => basisAt((k + point) / count)),
  }));
  return WEIGHTS[count][index];
}

export function createVariation(cycle: CycleProfile, scales: Vector, start: number): Variation {
  const { mesh, width: m, field } = cycle;
  const [inner, period] = [DEGREE * m, periodOf(cycle)];
  const [slopes, J, fromStart, b] = [m * (m + 2), m * m, inner * m, inner].map((length) => new Float64Array(length));
  const [lu, spectrum] = [createLu(inner), createSpectrum(m)];
  field.inputs[m] = parameterOf(cycle);

  /** Leaves in `J` the Jacobian times the length of a piece. */
  function linearise(j: number, share: number, weights: readonly number[], count: number): void {
    combineNodes(cycle, j, weights, field.inputs);
    const length = period * (mesh[j + 1] - mesh[j]);
    field.inputs[m + 1] = start + period * mesh[j] + share * length;
    field.writeSlopes(field.inputs, slopes);
    for (let r = 0; r < m; r++)
      for (let c = 0; c < m; c++) J[r * m + c] = (length * slopes[(2 + r) * m + c] * scales[c]) / (count * scales[r]);
  }

  const exponents = Array.from({ length: mesh.length - 1 }, (_, j): Complex[] => {
    linearise(j, RADAU.points[1], RADAU.values[1], 1);
    return dot(J, J) > 1 && findSpectrum(spectrum, J) ? Array.from(spectrum.re, (re, i) => [re, spectrum.im[i]]) : [];
  });
  // Along a canard, what has decayed in one part of the cycle grows back in another.
  const growth = exponents.reduce((sum, all) => sum + Math.max(0, ...all.map(([re]) => re)), 0);
  const pieces: CyclePiece[] = [];
  for (const [j, all] of exponents.entries()) {
    const wanted = all.map(
      ([re, im]) => Math.min(Math.sqrt(re * re + im * im), re > -STIFF ? Infinity : growth) / LONGEST,
    );
    const [count, isStiff] = [
      Math.min(MOST_PIECES, Math.ceil(Math.max(1, ...wanted))),
      all.some(([re]) => re <= -STIFF),
    ];
    for (let index = 0; index < count; index++) pieces.push({ j, index, count, isStiff });
  }

  return {
    pieces,
    flowAt(piece) {
      const { j, isStiff } = piece;
      const flow = new Float64Array(m);
      // The rates are more accurate than the polynomial's slope, unless they magnify its error.
      if (isStiff) combineNodes(cycle, j, weightsOf(piece).slope, flow);
      else {
        combineNodes(cycle, j, weightsOf(piece).value, field.inputs);
        field.writeRates(field.inputs, flow);
      }
      for (let i = 0; i < m; i++) flow[i] /= scales[i];
      return flow;
    },
    advance(piece, vectors) {
      const { j, index, count } = piece;
      const { matrix } = lu;
      for (let point = 0; point < DEGREE; point++) {
        const share = (index + RADAU.points[point]) / count;
        const value = RADAU.values[point];
        const slope = RADAU.slopes[point];
        linearise(j, share, weightsOf(piece).stages[point], count);
        for (let r = 0, row = point * m; r < m; r++, row++) {
          for (let c = 0; c < m; c++) {
            fromStart[row * m + c] = value[0] * J[r * m + c] - (r === c ? slope[0] : 0);
            for (let l = 1; l <= DEGREE; l++)
              matrix[row * inner + (l - 1) * m + c] = (r === c ? slope[l] : 0) - value[l] * J[r * m + c];
          }
        }
      }
      if (!factor(lu)) return false;
      for (const vector of vectors) {
        for (let row = 0; row < inner; row++) {
          b[row] = 0;
          for (let c = 0; c < m; c++) b[row] += fromStart[row * m + c] * vector[c];
        }
        solve(lu, b);
        for (let i = 0; i < m; i++) vector[i] = b[inner - m + i];
      }
      return true;
    },
  };
}
