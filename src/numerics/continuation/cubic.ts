import type { Node } from './curve.ts';
import { dot, moved, type Vector } from './vector.ts';

/** A piece of branch, from `share` 0 to 1. */
export type Cubic = (share: number) => { at: Vector; direction: Vector };

export function cubicThrough(start: Node, end: Node): Cubic {
  const chord = moved(end.at, start.at, -1);
  // With the distance along the chord as its argument, the cubic is accurate to fourth order.
  const [first, last] = [start, end].map(({ tangent }) => {
    const times = dot(chord, chord, start.units) / dot(tangent, chord, start.units);
    return tangent.map((value) => value * times);
  });
  const square = chord.map((rise, i) => 3 * rise - 2 * first[i] - last[i]);
  const cube = chord.map((rise, i) => first[i] + last[i] - 2 * rise);
  return (s) => ({
    at: start.at.map((value, i) => value + s * (first[i] + s * (square[i] + s * cube[i]))),
    direction: first.map((slope, i) => slope + s * (2 * square[i] + 3 * s * cube[i])),
  });
}

/** The share at which `hasPassed` turns true. */
export function bisect(hasPassed: (share: number) => boolean): number {
  let [low, high] = [0, 1];
  while (high - low > 1e-13) {
    const middle = (low + high) / 2;
    if (hasPassed(middle)) high = middle;
    else low = middle;
  }
  return high;
}
