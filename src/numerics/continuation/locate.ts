import { bisect, type Cubic, cubicThrough } from './cubic.ts';
import type { Curve, Node, Stability } from './curve.ts';
import { cosine, distance, type Vector } from './vector.ts';

/** A place where a branch turns back, or where its count of unstable eigenvalues changes. */
export interface Change {
  at: Vector;
  turns: boolean;
  before: Stability;
  after: Stability;
  /** True at a corner of the rates, where eigenvalues jump. */
  isCorner?: boolean;
}

/** The eigenvalues `share` of the way between two nodes. */
interface Probe extends Stability {
  share: number;
}

type Bracket = [before: Probe, after: Probe];

/** Across a piece this short, and bent by no more radians than twice this, a cubic follows the branch to about twelve digits. */
export const SHORT = 2e-3;
/** Changes closer than this share of a piece are one. */
const TOGETHER = 1e-3;

const rises = (direction: Vector): boolean => direction[direction.length - 1] > 0;

/**
 * The changes between two nodes, in order. Counting eigenvalues, unlike a determinant, sees two that cross together
 * and is blind to a neutral saddle. Undefined if the nodes turn out not to be joined by one smooth piece.
 */
export function locateChanges(curve: Curve, start: Node, end: Node): Change[] | undefined {
  if (start.unstable === end.unstable && rises(start.tangent) === rises(end.tangent)) return [];
  const cubic = cubicThrough(start, end);
  const length = distance(start.at, end.at, start.units);
  const isBent = cosine(start.tangent, end.tangent, start.units) < Math.cos(2 * SHORT);
  for (const share of length > (isBent ? SHORT / 100 : SHORT) ? [0.47, 0.71, 0.23] : []) {
    const { at, direction } = cubic(share);
    const corrected = curve.correct(at, direction, start.units);
    const middle = corrected && curve.nodeAt(corrected, direction);
    if (!middle || (isOnTheBrink(middle, start) && isOnTheBrink(middle, end))) continue;
    const first = locateChanges(curve, start, middle);
    const second = first && locateChanges(curve, middle, end);
    return second && [...first, ...second];
  }
  const changes = locateOnCubic(curve, cubic, start, end);
  // A step that hopped between two branches which nearly touch leaves the cubic off both.
  const holds = ({ at }: Change): boolean =>
    curve.scaledEquations(at, start.units).every(([residual]) => Math.abs(residual) < 1e-11);
  return changes?.every(holds) ? changes : undefined;
}

/** True if `node` has all but landed on a bifurcation, where its tangent cannot be trusted. */
export function isOnTheBrink(node: Node, neighbour: Node): boolean {
  const hasCollapsed = node.eigenvalues.some(([re], i) => Math.abs(re) < 1e-3 * Math.abs(neighbour.eigenvalues[i][0]));
  return hasCollapsed || node.faint > neighbour.faint;
}

/** Newton's method loses half its digits where branches cross. A cubic through points on either side loses none. */
function locateOnCubic(curve: Curve, cubic: Cubic, start: Node, end: Node): Change[] | undefined {
  // Unless some eigenvalue stays on the axis, the bare sign places a crossing best.
  const neutral = [start, end].some(({ eigenvalues }) => eigenvalues.some(([re]) => re === 0)) ? undefined : 0;
  const probe = (share: number): Probe | undefined => {
    const stability = curve.stabilityAt(cubic(share).at, neutral);
    return stability && { ...stability, share };
  };
  const isTurning = rises(start.tangent) !== rises(end.tangent);
  const turn = isTurning ? bisect((share) => rises(cubic(share).direction) === rises(end.tangent)) : undefined;
  const posts: Probe[] = [
    { ...start, share: 0 },
    { ...end, share: 1 },
  ];
  if (turn !== undefined && start.unstable === end.unstable) {
    // Either a pitchfork, or a fold with a crossing just beside it that undoes its change.
    const beside = [0.3, 0.1, 0.03, 0.01].flatMap((offset) => [turn - offset, turn + offset]);
    const probes = beside.filter((share) => share > 0 && share < 1).map(probe);
    const between = probes.find((other) => other?.faint === 0 && other.unstable !== start.unstable);
    if (between) posts.splice(1, 0, between);
  }
  const brackets: Bracket[] = [];
  const narrow = (left: Probe, right: Probe): boolean => {
    if (left.unstable === right.unstable) return true;
    if (right.share - left.share < 1e-11) return brackets.push([left, right]) < 64;
    const middle = probe((left.share + right.share) / 2);
    return middle !== undefined && narrow(left, middle) && narrow(middle, right);
  };
  if (!posts.slice(1).every((post, i) => narrow(posts[i], post))) return undefined;

  const crossings = merged(brackets);
  const away = ([{ share }]: Bracket): number => Math.abs(share - (turn ?? Infinity));
  // A fold takes one real eigenvalue across, so the turn belongs with the nearest odd change.
  const [folding] = crossings
    .filter(
      (bracket) => isTurning && ((bracket[0].unstable + bracket[1].unstable) % 2 === 1 || away(bracket) < TOGETHER),
    )
    .sort((a, b) => away(a) - away(b));
  const changes = crossings.map((bracket) => ({
    share: bracket[0].share,
    turns: bracket === folding,
    before: bracket[0],
    after: bracket[1],
    isCorner: jumps(bracket, start, end),
  }));
  if (turn !== undefined && !folding)
    changes.push({ share: turn, turns: true, before: posts[0], after: posts[0], isCorner: false });
  return changes
    .sort((a, b) => a.share - b.share)
    .map(({ share, ...change }) => ({ ...change, at: tidyPoint(curve, cubic, share, start.units) }));
}

function merged(brackets: Bracket[]): Bracket[] {
  const groups: Bracket[] = [];
  for (const [before, after] of brackets) {
    const last = groups.at(-1);
    if (last && before.share - last[1].share < TOGETHER) last[1] = after;
    else groups.push([before, after]);
  }
  return groups.filter(([before, after]) => before.unstable !== after.unstable);
}

/** Whether the eigenvalue that changes sign does so in one leap. */
function jumps([left, right]: Bracket, start: Node, end: Node): boolean {
  const index = Math.min(left.unstable, right.unstable);
  const rise = (a: Stability, b: Stability): number => Math.abs(a.eigenvalues[index][0] - b.eigenvalues[index][0]);
  return (
    start.unstable !== end.unstable && left.faint + right.faint === 0 && rise(left, right) > 0.5 * rise(start, end)
  );
}

/** Puts a point that is within rounding of zero, or of an end of the range, exactly there. */
function tidyPoint({ size, low, high }: Curve, cubic: Cubic, share: number, units: Vector): Vector {
  // A state that passes through zero just here marks the place better than a slow eigenvalue does.
  const [before, after] = [share - TOGETHER, share + TOGETHER].map((near) => cubic(near).at);
  const passing = before.findIndex(
    (value, i) => i < size && value * after[i] < 0 && Math.abs(value - after[i]) > 1e-9 * units[i],
  );
  const exact = passing < 0 ? share : bisect((near) => cubic(near).at[passing] * after[passing] > 0);
  return cubic(exact).at.map((value, i) => {
    const marks = i === size ? [low, high, 0] : [0];
    return marks.find((mark) => Math.abs(value - mark) < 1e-9 * units[i]) ?? value;
  });
}
