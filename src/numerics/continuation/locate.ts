import { bisect } from '../roots.ts';
import type { Curve, CurvePoint, Tests } from './curve.ts';
import { positiveCount, signChange } from './curve.ts';
import type { Interpolant } from './hermite.ts';
import { hermiteThrough } from './hermite.ts';
import type { Vector } from './vector.ts';
import { cosine, distanceIn } from './vector.ts';

/** A place where a curve turns back in the parameter, or where a test function changes sign. */
export interface SpecialPoint {
  at: Vector;
  turns: boolean;
  before: Tests;
  after: Tests;
  /** True at a corner of the equations, where test functions jump. */
  isCorner?: boolean;
}

/** The test functions `share` of the way along a piece. */
type Reading = { share: number; tests: Tests };
type Reader = (share: number) => Reading | undefined;
type SignChange = [before: Reading, after: Reading];

/** Across a piece this short, and bent by no more radians than twice this, a cubic follows the curve to about twelve digits. */
export const SHORT = 2e-3;
/** So a larger residual means that the step hopped between two curves which nearly touch. */
const ON_CURVE = 1e-11;
/** Where a long piece is split, in order of trial. None is a round share, at which a special point could well lie. */
const SPLITS = [0.47, 0.71, 0.23];
/** As shares of a piece: how closely a change is bracketed, and how close two must be to count as one. */
const [RESOLUTION, TOGETHER] = [1e-11, 1e-3];
const ALONG_PIECE = { absolute: 5e-14 };
/** More sign changes than this in one piece are rounding noise. */
const MOST_CHANGES = 64;
/** A test function that has fallen to this share of its value at the next point is all but zero. */
const COLLAPSED = 1e-3;
/** An unknown within this many units of zero, or of an end of its range, is exactly there. */
const SNAP = 1e-9;

const rises = (direction: Vector): boolean => direction[direction.length - 1] > 0;
const turnsBetween = (curve: Curve, start: CurvePoint, end: CurvePoint): boolean =>
  !curve.ignoresTurns && rises(start.tangent) !== rises(end.tangent);

/** The special points between two points, in order. Undefined if those are not joined by one smooth piece after all. */
export function locateSpecialPoints(curve: Curve, start: CurvePoint, end: CurvePoint): SpecialPoint[] | undefined {
  if (signChange(start.tests, end.tests) < 0 && !turnsBetween(curve, start, end)) return [];
  const cubic = hermiteThrough(start, end);
  const length = distanceIn(start.at, end.at, start.units);
  const isBent = cosine(start.tangent, end.tangent, start.units) < Math.cos(2 * SHORT);
  for (const share of length > (isBent ? SHORT / 100 : SHORT) ? SPLITS : []) {
    const direction = cubic.direction(share);
    const corrected = curve.correct(cubic.at(share), direction, start.units);
    const middle = corrected && curve.pointAt(corrected, direction);
    if (!middle || (isNearSingular(middle, start) && isNearSingular(middle, end))) continue;
    const first = locateSpecialPoints(curve, start, middle);
    const second = first && locateSpecialPoints(curve, middle, end);
    return second && [...first, ...second];
  }
  const found = locateOnCubic(curve, cubic, start, end);
  const holds = ({ at }: SpecialPoint): boolean =>
    !curve.jacobian || curve.scaledEquations(at, start.units).every(([residual]) => Math.abs(residual) < ON_CURVE);
  return found?.every(holds) ? found : undefined;
}

/** True if `point` has all but landed on a special point, where its tangent cannot be trusted. */
export function isNearSingular({ tests }: CurvePoint, { tests: beside }: CurvePoint): boolean {
  const hasCollapsed = tests.values.some((value, i) => Math.abs(value) < COLLAPSED * Math.abs(beside.values[i]));
  return hasCollapsed || tests.nearZero > beside.nearZero;
}

const shareAt = (isPast: (share: number) => boolean): number =>
  bisect(isPast, { before: 0, past: 1 }, ALONG_PIECE).past;

/** Newton's method loses half its digits where branches cross. A cubic through points on either side loses none. */
function locateOnCubic(
  curve: Curve,
  cubic: Interpolant,
  start: CurvePoint,
  end: CurvePoint,
): SpecialPoint[] | undefined {
  // Unless some test function stays at zero, the bare sign places a change best.
  const isRaw = ![start, end].some(({ tests }) => tests.values.includes(0));
  const read: Reader = (share) => {
    const tests = curve.tests(cubic.at(share), isRaw);
    return tests && { tests, share };
  };
  const isTurning = turnsBetween(curve, start, end);
  const turn = isTurning ? shareAt((share) => rises(cubic.direction(share)) === rises(end.tangent)) : undefined;
  const readings: Reading[] = [start, end].map(({ tests }, share) => ({ tests, share }));
  if (turn !== undefined && signChange(start.tests, end.tests) < 0) {
    // Either a pitchfork, or a fold with a branch point just beside it that undoes its change.
    const beside = [0.3, 0.1, 0.03, 0.01].flatMap((offset) => [turn - offset, turn + offset]);
    const others = beside.filter((share) => share > 0 && share < 1).map(read);
    const between = others.find((other) => other?.tests.nearZero === 0 && signChange(other.tests, start.tests) >= 0);
    if (between) readings.splice(1, 0, between);
  }
  const changes = isolate(readings, read, curve.corrector?.converged ?? RESOLUTION);
  if (!changes) return undefined;

  const away = ([{ share }]: SignChange): number => Math.abs(share - (turn ?? Infinity));
  const isOdd = ([a, b]: SignChange): boolean => (positiveCount(a.tests) + positiveCount(b.tests)) % 2 === 1;
  // The Jacobian's determinant changes sign at a fold, so the turn belongs with the nearest odd change.
  const [folding] = changes
    .filter((change) => isTurning && (isOdd(change) || away(change) < TOGETHER))
    .sort((a, b) => away(a) - away(b));
  const found = changes.map((change) => ({
    share: change[0].share,
    turns: change === folding,
    before: change[0].tests,
    after: change[1].tests,
    isCorner: jumps(change, start.tests, end.tests),
  }));
  if (turn !== undefined && !folding)
    found.push({ share: turn, turns: true, before: start.tests, after: start.tests, isCorner: false });
  return found
    .sort((a, b) => a.share - b.share)
    .map(({ share, ...point }) => ({ ...point, at: snapped(curve, cubic, share, start.units) }));
}

/** Each sign change between the readings, one after the other. */
function isolate(readings: Reading[], read: Reader, resolution: number): SignChange[] | undefined {
  const changes: SignChange[] = [];
  let [left, count] = [readings[0], 0];
  for (const right of readings.slice(1)) {
    while (signChange(left.tests, right.tests) >= 0) {
      const change = firstChange(left, right, read, resolution);
      if (!change || ++count >= MOST_CHANGES) return undefined;
      const last = changes.at(-1);
      if (last && change[0].share - last[1].share < TOGETHER) last[1] = change[1];
      else changes.push(change);
      left = change[1];
    }
    left = right;
  }
  return changes.filter(([before, after]) => signChange(before.tests, after.tests) >= 0);
}

/** Narrows a bracket by regula falsi, with a bisection wherever two steps have not halved it. */
function firstChange(left: Reading, right: Reading, read: Reader, resolution: number): SignChange | undefined {
  const change: SignChange = [left, right];
  for (const widths = [Infinity, Infinity]; ; ) {
    const [before, after] = change;
    const width = after.share - before.share;
    if (width <= resolution) return change;
    const index = signChange(before.tests, after.tests);
    const [a, b] = change.map(({ tests }) => tests.values[index]);
    const isSecant = width < (widths.shift() as number) / 2 && a !== 0 && b !== 0;
    widths.push(width);
    // A step to just beyond the root closes the bracket from the far side.
    const aim = (width * a) / (a - b) + (Math.abs(a) < Math.abs(b) ? 0.4 : -0.4) * resolution;
    const reading = read(before.share + (isSecant && aim > 0 && aim < width ? aim : width / 2));
    if (!reading) return undefined;
    change[Number(signChange(left.tests, reading.tests) >= 0)] = reading;
  }
}

/** Whether the test function that changes sign makes most of its change across the piece in one leap. */
function jumps([{ tests: left }, { tests: right }]: SignChange, start: Tests, end: Tests): boolean {
  const index = signChange(left, right);
  const rise = (a: Tests, b: Tests): number => Math.abs(a.values[index] - b.values[index]);
  return (
    signChange(start, end) >= 0 && left.nearZero + right.nearZero === 0 && rise(left, right) > rise(start, end) / 2
  );
}

function snapped({ size, low, high }: Curve, cubic: Interpolant, share: number, units: Vector): Vector {
  // An unknown that passes through zero just here marks the place better than a slow test function does.
  const [before, after] = [share - TOGETHER, share + TOGETHER].map((near) => cubic.at(near));
  const passing = before.findIndex(
    (value, i) => i < size && value * after[i] < 0 && Math.abs(value - after[i]) > SNAP * units[i],
  );
  const exact = passing < 0 ? share : shareAt((near) => cubic.at(near)[passing] * after[passing] > 0);
  return cubic
    .at(exact)
    .map((value, i) => [low[i], high[i], 0].find((mark) => Math.abs(value - mark) < SNAP * units[i]) ?? value);
}
