import type { Curve, Node, Stability } from './curve.ts';
import { distance, dot, moved, type Vector } from './vector.ts';

/** A place where a branch turns back, or where its count of unstable eigenvalues changes. */
export interface Change {
  at: Vector;
  turns: boolean;
  before: Stability;
  after: Stability;
  /** True at a corner of the rates, where eigenvalues jump. */
  isCorner?: boolean;
}

/** A point between two nodes, `share` of the way along. */
interface Probe extends Stability {
  share: number;
  at: Vector;
  rises: boolean;
}

/** Across a piece this short, a cubic follows the branch to about twelve digits. */
export const SHORT = 2e-3;
/** Changes closer than this share of a piece are one: at a fold, the turn and the zero eigenvalue. */
const TOGETHER = 2e-3;

const rises = ({ tangent }: Node): boolean => tangent[tangent.length - 1] > 0;

/**
 * The changes between two nodes, in order. Counting eigenvalues, unlike a determinant, sees two that cross together
 * and is blind to a neutral saddle. Undefined if the nodes turn out not to be joined by one smooth piece.
 */
export function locateChanges(curve: Curve, start: Node, end: Node): Change[] | undefined {
  if (start.unstable === end.unstable && rises(start) === rises(end)) return [];
  if (distance(start.at, end.at, start.units) <= SHORT) return locateOnCubic(curve, start, end);
  const cubic = cubicThrough(start, end);
  for (const share of [0.47, 0.61]) {
    const { at, direction } = cubic(share);
    const corrected = curve.correct(at, direction, start.units);
    const middle = corrected && curve.nodeAt(corrected, direction);
    if (!middle || (isOnTheBrink(middle, start) && isOnTheBrink(middle, end))) continue;
    const first = locateChanges(curve, start, middle);
    const second = first && locateChanges(curve, middle, end);
    return second && [...first, ...second];
  }
  return undefined;
}

/** True if `node` has all but landed on a bifurcation, where its tangent cannot be trusted. */
export function isOnTheBrink(node: Node, neighbour: Node): boolean {
  return node.eigenvalues.some(([re], i) => Math.abs(re) < 1e-3 * Math.abs(neighbour.eigenvalues[i][0]));
}

function cubicThrough(start: Node, end: Node): (share: number) => { at: Vector; direction: Vector } {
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

/** Newton's method loses half its digits where branches cross. A cubic through points on either side loses none. */
function locateOnCubic(curve: Curve, start: Node, end: Node): Change[] | undefined {
  const cubic = cubicThrough(start, end);
  const brackets: [Probe, Probe][] = [];
  const bisect = (left: Probe, right: Probe): boolean => {
    if (left.unstable === right.unstable && left.rises === right.rises) return true;
    if (right.share - left.share < 1e-10) return brackets.push([left, right]) < 64;
    const share = (left.share + right.share) / 2;
    const { at, direction } = cubic(share);
    const stability = curve.stabilityAt(at);
    const middle = stability && { ...stability, share, at, rises: direction[curve.size] > 0 };
    return middle !== undefined && bisect(left, middle) && bisect(middle, right);
  };
  if (!bisect({ ...start, share: 0, rises: rises(start) }, { ...end, share: 1, rises: rises(end) })) return undefined;

  const groups: [Probe, Probe][][] = [];
  for (const [i, bracket] of brackets.entries()) {
    if (i > 0 && bracket[0].share - brackets[i - 1][1].share < TOGETHER) groups[groups.length - 1].push(bracket);
    else groups.push([bracket]);
  }
  const changes = groups.flatMap((group): Change[] => {
    const [before, after] = [group[0][0], group[group.length - 1][1]];
    const turns = before.rises !== after.rises;
    const crosses = before.unstable !== after.unstable;
    const telling = group.find(([a, b]) => (crosses ? a.unstable !== b.unstable : a.rises !== b.rises));
    if (!telling || !(turns || crosses)) return [];
    const at = tidied(curve, telling[0].at, start.units);
    return [{ at, turns, before, after, isCorner: crosses && jumps(telling, start, end) }];
  });
  // A step that hopped between two branches which nearly touch leaves the cubic off both.
  const holds = ({ at }: Change): boolean =>
    curve.scaledEquations(at, start.units).every(([residual]) => Math.abs(residual) < 1e-11);
  return changes.every(holds) ? changes : undefined;
}

/** Whether the eigenvalue that changes sign does so in one leap. */
function jumps([left, right]: [Probe, Probe], start: Node, end: Node): boolean {
  const index = Math.min(left.unstable, right.unstable);
  const rise = (a: Stability, b: Stability): number => Math.abs(a.eigenvalues[index][0] - b.eigenvalues[index][0]);
  return rise(left, right) > 0.5 * rise(start, end);
}

/** Puts a point that is within rounding of zero, or of an end of the range, exactly there. */
function tidied({ size, low, high }: Curve, at: Vector, units: Vector): Vector {
  return at.map((value, i) => {
    const marks = i === size ? [low, high, 0] : [0];
    return marks.find((mark) => Math.abs(value - mark) < 1e-9 * units[i]) ?? value;
  });
}
