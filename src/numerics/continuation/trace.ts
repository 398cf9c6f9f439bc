import { addScaled } from '../linear-algebra/dense.ts';
import type { Curve, CurvePoint, Tests } from './curve.ts';
import { isInBox, liesBetween, signChange, turnedTowards } from './curve.ts';
import { hermiteThrough } from './hermite.ts';
import type { SpecialPoint } from './locate.ts';
import { isNearSingular, locateSpecialPoints, SHORT } from './locate.ts';
import type { Vector } from './vector.ts';
import { axisOf, cosine, distanceIn } from './vector.ts';

/** A point of a traced curve: a regular one with its `tests`, or a `special` one. */
export interface TracedPoint {
  at: Vector;
  tests?: Tests;
  tangent?: Vector;
  special?: SpecialPoint;
}

/** `range` (of the parameter), `boundary` (another side of the box) and `closed` are natural ends. */
export type Ending = 'range' | 'boundary' | 'closed' | 'unbounded' | 'stalled' | 'step-limit';

type Advance = { point: CurvePoint; specials: SpecialPoint[] };

export const MOST_STEPS = 20_000;
/** In units. The longest draws a smooth line, and below the shortest the corrector cannot tell two points apart. */
const [LONGEST, SHORTEST] = [0.1, 1e-10];
/** The most that the tangent may turn in one step, in radians. More could hop to another curve. */
const MOST_TURN = 0.15;
/** What a failed step is multiplied by. It is not a half, lest a later step land on the same bad point. */
const RETREAT = 0.43;
/** Far above `SHORTEST`, and too short to pass any other feature: the hop round a corner, and what counts as at an edge. */
const HAIR = 1e-6;

/**
 * Follows a curve one way from `start`, by pseudo-arclength continuation with a tangent predictor (Keller 1977;
 * Allgower and Georg 1990). It yields the points in order, `start` first, and returns why it ended.
 */
export function* trace(first: Curve, start: CurvePoint): Generator<TracedPoint, Ending> {
  let [curve, point, length, last] = [first, start, SHORT / 2, start.at];
  let previous: CurvePoint | undefined;
  yield start;
  for (let count = 0; count < MOST_STEPS; count++) {
    let step = advance(curve, point, length, curve.corrector && previous);
    while (!step && length > SHORTEST) {
      length *= RETREAT;
      step = advance(curve, point, length);
    }
    if (!step && !curve.isSmooth) step = roundCorner(curve, point);
    if (!step) return endingOfStall(curve, point);
    const isClosed = count > 2 && curve === first && liesBetween(curve, start.at, point.at, step.point.at, point.units);
    if (isClosed) {
      const home = { ...start, at: turnedTowards(curve, start.at, point.at) };
      step = { point: home, specials: locateSpecialPoints(curve, point, home) ?? [] };
    }
    for (const reached of [...step.specials.map((special) => ({ at: special.at, special })), step.point]) {
      if (!isInBox(curve, reached.at)) return yield* stopAtEdge(curve, last, reached.at);
      last = reached.at;
      yield reached;
    }
    if (isClosed) return 'closed';
    if (curve.largest < Infinity && last.some((value, i) => i < curve.size && Math.abs(value) > curve.largest))
      return 'unbounded';
    length = Math.min(
      LONGEST * (curve.stride ?? 1),
      nextLength(point, step.point, length, Math.max(2, curve.stride ?? 1)),
    );
    const renewed = curve.renew?.(step.point);
    previous = renewed ? undefined : point;
    curve = renewed?.curve ?? curve;
    point = renewed?.point ?? step.point;
    last = point.at;
  }
  return 'step-limit';
}

/** Given the `previous` point, it predicts along the cubic through both, which saves an iteration of the corrector. */
function predictAndCorrect(
  curve: Curve,
  point: CurvePoint,
  length: number,
  previous?: CurvePoint,
): CurvePoint | undefined {
  const { at, tangent, units } = point;
  const guess = previous
    ? hermiteThrough(previous, point).at(1 + length / distanceIn(previous.at, at, units))
    : addScaled(at, length, tangent);
  const found = curve.correct(guess, tangent, units);
  const next =
    found && distanceIn(found, guess, units) < MOST_TURN * length ? curve.pointAt(found, tangent) : undefined;
  return next && cosine(tangent, next.tangent, units) > Math.cos(MOST_TURN) ? next : undefined;
}

function advance(curve: Curve, point: CurvePoint, length: number, previous?: CurvePoint): Advance | undefined {
  let next = predictAndCorrect(curve, point, length, previous);
  if (next && isNearSingular(next, point)) next = stepOver(curve, point, length) ?? next;
  const specials = next && locateSpecialPoints(curve, point, next);
  return next && specials && { point: next, specials };
}

/** A longer step, to the far side of a singular point. */
function stepOver(curve: Curve, point: CurvePoint, length: number): CurvePoint | undefined {
  for (let longer = 1.3 * length; longer < Math.min(10 * LONGEST, 100 * length); longer *= 1.7) {
    const next = predictAndCorrect(curve, point, longer);
    if (!next || !isNearSingular(next, point)) return next;
  }
  return undefined;
}

/** Aims short of the allowed turn, and of the next zero of a test function, lest that cross and come back unseen. */
function nextLength(last: CurvePoint, point: CurvePoint, length: number, growth: number): number {
  const turn = Math.acos(Math.min(1, cosine(last.tangent, point.tangent, point.units)));
  let stepsToZero = Infinity;
  for (let i = 0; i < point.tests.values.length; i++) {
    const steps = point.tests.values[i] / (last.tests.values[i] - point.tests.values[i]);
    if (steps > 0 && steps < stepsToZero) stepsToZero = steps;
  }
  const cautious = 0.7 * Math.max(SHORT, length * stepsToZero);
  return Math.min(cautious, length * Math.min(growth, (0.6 * MOST_TURN) / turn));
}

/** Where `min`, `max` or `if` puts a corner in the curve, finds the piece on its far side. */
function roundCorner(curve: Curve, point: CurvePoint): Advance | undefined {
  const { at, tangent, units, tests } = point;
  const beyond = curve.pointAt(addScaled(at, HAIR / 100, tangent), tangent);
  for (const direction of beyond ? [beyond.tangent, beyond.tangent.map((value) => -value)] : []) {
    const guess = addScaled(at, HAIR, direction);
    const found = curve.correct(guess, direction, units);
    const next = found && distanceIn(found, guess, units) < HAIR / 10 ? curve.pointAt(found, direction) : undefined;
    const isWayBack = next && cosine(next.tangent, tangent, units) < -1 + HAIR / 1000;
    if (!next || isWayBack) continue;
    const turns = next.tangent[curve.size] * tangent[curve.size] < 0;
    const isSpecial = turns || signChange(tests, next.tests) >= 0;
    return {
      point: next,
      specials: isSpecial ? [{ at, turns, before: tests, after: next.tests, isCorner: true }] : [],
    };
  }
  return undefined;
}

/** Equations are often undefined just past an edge, as with sqrt(p), and then the curve is whole. */
function endingOfStall({ size, low, high }: Curve, { at, tangent, units }: CurvePoint): Ending {
  const isAt = (edge: number, i: number): boolean => Math.abs(at[i] - edge) < HAIR * units[i];
  if (isAt(low[size], size) || isAt(high[size], size)) return 'range';
  return tangent.some((way, i) => way !== 0 && isAt((way < 0 ? low : high)[i], i)) ? 'boundary' : 'stalled';
}

/** Yields the point where the curve leaves its box, on the way from `inside` to `outside`. */
function* stopAtEdge(curve: Curve, inside: Vector, outside: Vector): Generator<TracedPoint, Ending> {
  const { size, low, high } = curve;
  const edges = outside.map((value, i) => Math.min(high[i], Math.max(low[i], value)));
  const shares = edges.map((edge, i) => (edge === outside[i] ? 2 : (edge - inside[i]) / (outside[i] - inside[i])));
  const index = shares.indexOf(Math.min(...shares));
  const units = curve.unitsAt(inside);
  // The equations may be undefined on the edge itself, and then the curve stops a hair short of it.
  for (const short of [0, HAIR]) {
    const guess = addScaled(inside, shares[index] * (1 - short), addScaled(outside, -1, inside));
    if (short === 0) guess[index] = edges[index];
    if (distanceIn(guess, inside, units) < HAIR / 10) break;
    const found = curve.correct(guess, axisOf(units, index), units);
    if (!found || distanceIn(found, guess, units) > distanceIn(inside, outside, units)) continue;
    const at = found.map((value, i) => {
      if (i === index) return guess[i];
      const isLeavingToo = short === 0 && i < size && edges[i] !== outside[i];
      const within = (value - edges[i]) * Math.sign(edges[i] - outside[i]);
      return isLeavingToo && within < (HAIR / 1000) * units[i] ? edges[i] : value;
    });
    const tests = isInBox(curve, at) ? curve.tests(at) : undefined;
    if (!tests) continue;
    yield { at, tests };
    break;
  }
  return index === size ? 'range' : 'boundary';
}
