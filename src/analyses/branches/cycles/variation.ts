import { combineNodes } from '../../../numerics/collocation/mesh.ts';
import { basisAt, DEGREE, RADAU, slopesAt } from '../../../numerics/collocation/scheme.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { dot } from '../../../numerics/linear-algebra/dot.ts';
import { createSpectrum, findSpectrum } from '../../../numerics/linear-algebra/eigenvalues.ts';
import { eliminate, substituteBack } from '../../../numerics/linear-algebra/eliminate.ts';
import type { CycleProfile } from './cycle.ts';
import { moveTo, periodOf } from './cycle.ts';

/** One of the equal parts of an interval: the weights of the nodes in the value and the slope at its start, and at its stages. */
interface Part {
  start: number;
  length: number;
  value: number[];
  slope: number[];
  stages: number[][];
}

/** A part of interval `j`. */
export interface CyclePiece {
  j: number;
  part: Part;
  isStiff: boolean;
}

/** The variational equation along a cycle, with each coordinate in units of its scale. */
export interface Variation {
  /** In order, each short enough for the eigenvalues within it. */
  pieces: CyclePiece[];
  /** Writes the direction of the cycle at the start of a piece. */
  writeFlow(piece: CyclePiece, out: Vector): void;
  /** Carries the rows of `vectors` across a piece, and writes them to `out`. False if that fails. */
  advance(piece: CyclePiece, vectors: Vector, out: Vector): boolean;
}

/** A direction that decays by more powers of e than this in one interval need only decay by more than the cycle can grow. */
const STIFF = 20;
/** In powers of e: the decay that Radau's method gives a stiff direction in one piece, and a multiplier lost in rounding. */
const [DAMPING, VANISHED] = [2, 40];
const MOST_PIECES = 200;
/** The most that an eigenvalue times the length of a piece may be. A piece then errs by 2e-5 at worst. */
const LONGEST = 1.5;

const PARTS: Part[][] = [];

function partsOf(count: number): Part[] {
  PARTS[count] ??= Array.from({ length: count }, (_, k) => ({
    start: k / count,
    length: 1 / count,
    value: basisAt(k / count),
    slope: slopesAt(k / count),
    stages: RADAU.points.map((point) => basisAt((k + point) / count)),
  }));
  return PARTS[count];
}

export function createVariation(cycle: CycleProfile, scales: Vector, start: number): Variation {
  const { mesh, width: m, field } = cycle;
  const { inputs, outputs } = field;
  const period = periodOf(cycle);
  const inner = DEGREE * m;
  // The columns are the stages, of which the last ends the piece, and then its start.
  const shape = { width: inner + m, rows: inner, candidates: inner, count: inner };
  const block = new Float64Array(inner * shape.width);
  const local = new Float64Array(shape.width);
  const J = new Float64Array(m * m);

  /** Leaves in `J` the Jacobian at a stage, times the length of the piece. */
  function linearise(j: number, part: Part, stage: number): void {
    moveTo(cycle, start, j, part.start + part.length * RADAU.points[stage], part.stages[stage]);
    field.writeSlopes(inputs, outputs);
    for (let r = 0, at = 0; r < m; r++) {
      const length = (period * (mesh[j + 1] - mesh[j]) * part.length) / scales[r];
      for (let c = 0; c < m; c++, at++) J[at] = length * outputs[2 * m + at] * scales[c];
    }
  }

  return {
    pieces: piecesOf(exponentsOf(mesh.length - 1, m, J, linearise), m),
    writeFlow({ j, part, isStiff }, out) {
      // The rates are more accurate than the polynomial's slope, unless they magnify its error.
      if (isStiff) combineNodes(cycle, j, part.slope, out);
      else {
        moveTo(cycle, start, j, part.start, part.value);
        field.writeRates(inputs, out);
      }
      for (let i = 0; i < m; i++) out[i] /= scales[i];
    },
    advance({ j, part }, vectors, out) {
      for (let stage = 0; stage < DEGREE; stage++) {
        linearise(j, part, stage);
        for (let l = 0; l <= DEGREE; l++) {
          const value = RADAU.values[stage][l];
          const slope = RADAU.slopes[stage][l];
          let at = stage * m * shape.width + (l > 0 ? l - 1 : DEGREE) * m;
          for (let r = 0; r < m; r++, at += shape.width) {
            for (let c = 0; c < m; c++) block[at + c] = -value * J[r * m + c];
            block[at + r] += slope;
          }
        }
      }
      if (!eliminate(block, 0, shape)) return false;
      for (let row = 0; row < m * m; row += m) {
        for (let i = 0; i < m; i++) local[inner + i] = vectors[row + i];
        substituteBack(block, 0, shape, local, inner - m);
        for (let i = 0; i < m; i++) out[row + i] = local[inner - m + i];
      }
      return true;
    },
  };
}

/** The real parts and the moduli of each interval's eigenvalues times its length, the largest real part first. */
type Exponents = { re: Vector; sizes: Vector };

function exponentsOf(
  intervals: number,
  m: number,
  J: Vector,
  linearise: (j: number, part: Part, stage: number) => void,
): Exponents {
  const spectrum = createSpectrum(m);
  const re = new Float64Array(intervals * m);
  const sizes = re.slice();
  for (let j = 0; j < intervals; j++) {
    linearise(j, partsOf(1)[0], 1);
    if (dot(J, J) <= 1 || !findSpectrum(spectrum, J)) continue;
    for (let i = 0; i < m; i++) {
      let at = j * m + i;
      for (; at > j * m && re[at - 1] < spectrum.re[i]; at--) {
        re[at] = re[at - 1];
        sizes[at] = sizes[at - 1];
      }
      re[at] = spectrum.re[i];
      sizes[at] = Math.sqrt(re[at] * re[at] + spectrum.im[i] * spectrum.im[i]);
    }
  }
  return { re, sizes };
}

/** Splits intervals for one eigenvalue after another, until the next decays beyond rounding even on pieces too long for it. */
function piecesOf({ re, sizes }: Exponents, m: number): CyclePiece[] {
  const counts = new Int32Array(re.length / m).fill(1);
  // Along a canard, what has decayed in one part of the cycle grows back in another.
  let growth = 0;
  for (let j = 0; j < counts.length; j++) growth += Math.max(0, re[j * m]);
  for (let k = 0; k < m; k++) {
    let exponent = growth;
    for (let j = 0; j < counts.length; j++) exponent += Math.max(re[j * m + k], -DAMPING * counts[j]);
    if (k > 0 && exponent < -VANISHED) break;
    for (let j = 0; j < counts.length; j++) {
      const wanted = Math.min(sizes[j * m + k], re[j * m + k] > -STIFF ? Infinity : growth) / LONGEST;
      counts[j] = Math.min(MOST_PIECES, Math.max(counts[j], Math.ceil(wanted)));
    }
  }
  const pieces: CyclePiece[] = [];
  for (let j = 0; j < counts.length; j++) {
    const parts = partsOf(counts[j]);
    for (let k = 0; k < parts.length; k++) pieces.push({ j, part: parts[k], isStiff: re[j * m + m - 1] <= -STIFF });
  }
  return pieces;
}
