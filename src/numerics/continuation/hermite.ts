import { addScaled } from '../linear-algebra/dense.ts';
import type { CurvePoint } from './curve.ts';
import type { Vector } from './vector.ts';
import { dotIn } from './vector.ts';

/** A piece of curve, from `share` 0 to 1. */
export interface Interpolant {
  at(share: number): Vector;
  direction(share: number): Vector;
}

/** The cubic Hermite interpolant. With the distance along the chord as its argument, it is of fourth order. */
export function hermiteThrough(start: CurvePoint, end: CurvePoint): Interpolant {
  const chord = addScaled(end.at, -1, start.at);
  const square = dotIn(chord, chord, start.units);
  const first = square / dotIn(start.tangent, chord, start.units);
  const last = square / dotIn(end.tangent, chord, start.units);
  function combine(ofStart: number, ofChord: number, ofFirst: number, ofLast: number): Vector {
    const sum = new Float64Array(chord.length);
    for (let i = 0; i < sum.length; i++)
      sum[i] = ofStart * start.at[i] + (ofChord * chord[i] + ofFirst * start.tangent[i] + ofLast * end.tangent[i]);
    return sum;
  }
  return {
    at: (s) => combine(1, s * s * (3 - 2 * s), first * s * (1 - s) * (1 - s), last * s * s * (s - 1)),
    direction: (s) => combine(0, 6 * s * (1 - s), first * (1 - s) * (1 - 3 * s), last * s * (3 * s - 2)),
  };
}
