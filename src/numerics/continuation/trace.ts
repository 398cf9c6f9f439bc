import { type Curve, isAllowed, liesBetween, type Node, turnedTowards } from './curve.ts';
import { type Change, isOnTheBrink, locateChanges, SHORT } from './locate.ts';
import { axisOf, cosine, distance, moved, type Vector } from './vector.ts';

/** A row of the table. */
export interface Stop {
  at: Vector;
  stability: 'stable' | 'unstable' | 'non-hyperbolic';
  change?: Change;
}

/** `range` and `boundary` (a state of an epidemic model reached zero) and `closed` are natural ends. */
export type Ending = 'range' | 'boundary' | 'closed' | 'unbounded' | 'stalled' | 'step-limit';

export interface Limits {
  /** A branch with a state beyond this is on its way to infinity. */
  largest: number;
  /** False if the rates have a corner or a jump. */
  isSmooth: boolean;
  /** Awaited at each step, so that the caller can stop the work. */
  pause(): Promise<void> | undefined;
}

interface Step {
  node: Node;
  changes: Change[];
}

const [LONGEST, SHORTEST] = [0.1, 1e-10];
/** The most that the tangent may turn in one step, in radians. */
const MOST_TURN = 0.15;
export const MOST_STEPS = 20_000;

/** Follows a branch one way from `start`, by pseudo-arclength continuation. The stops begin with `start`. */
export async function trace(curve: Curve, start: Node, limits: Limits): Promise<{ stops: Stop[]; ending: Ending }> {
  const stops = [stopAt(start)];
  const end = (ending: Ending): { stops: Stop[]; ending: Ending } => ({ stops, ending });
  let [node, length] = [start, SHORT / 2];
  for (let count = 0; count < MOST_STEPS; count++) {
    await limits.pause();
    let step = advance(curve, node, length);
    while (!step && length > SHORTEST) {
      length *= 0.43;
      step = advance(curve, node, length);
    }
    if (!step && !limits.isSmooth) step = roundCorner(curve, node);
    if (!step) return end(endingOfStall(curve, node));

    const isClosed = count > 2 && liesBetween(curve, start.at, node.at, step.node.at, node.units);
    if (isClosed) {
      const home = { ...start, at: turnedTowards(curve, start.at, node.at) };
      step = { node: home, changes: locateChanges(curve, node, home) ?? [] };
    }
    const reached = step.changes.map((change): Stop => ({ at: change.at, stability: 'non-hyperbolic', change }));
    for (const stop of [...reached, stopAt(step.node)]) {
      if (!isAllowed(curve, stop.at)) return end(stopAtEdge(curve, stops, stop.at));
      stops.push(stop);
    }
    if (isClosed) return end('closed');
    if (step.node.at.some((value, i) => i < curve.size && Math.abs(value) > limits.largest)) return end('unbounded');
    length = nextLength(node, step.node, length);
    node = step.node;
  }
  return end('step-limit');
}

function stopAt({ at, eigenvalues, unstable }: Pick<Node, 'at' | 'eigenvalues' | 'unstable'>): Stop {
  const isNeutral = eigenvalues.some(([re]) => re === 0);
  return { at, stability: isNeutral ? 'non-hyperbolic' : unstable > 0 ? 'unstable' : 'stable' };
}

function stepAlong(curve: Curve, { at, tangent, units }: Node, length: number): Node | undefined {
  const guess = moved(at, tangent, length);
  const found = curve.correct(guess, tangent, units);
  const next = found && distance(found, guess, units) < MOST_TURN * length ? curve.nodeAt(found, tangent) : undefined;
  return next && cosine(tangent, next.tangent, units) > Math.cos(MOST_TURN) ? next : undefined;
}

function advance(curve: Curve, node: Node, length: number): Step | undefined {
  let next = stepAlong(curve, node, length);
  if (next && isOnTheBrink(next, node)) next = stepOver(curve, node, length) ?? next;
  const changes = next && locateChanges(curve, node, next);
  return next && changes && { node: next, changes };
}

/** A longer step, to the far side of a bifurcation. */
function stepOver(curve: Curve, node: Node, length: number): Node | undefined {
  for (let longer = 1.3 * length; longer < Math.min(10 * LONGEST, 100 * length); longer *= 1.7) {
    const next = stepAlong(curve, node, longer);
    if (!next || !isOnTheBrink(next, node)) return next;
  }
  return undefined;
}

/** Slows down as an eigenvalue nears the imaginary axis, lest it cross and come back within one step. */
function nextLength(last: Node, node: Node, length: number): number {
  const turn = Math.acos(Math.min(1, cosine(last.tangent, node.tangent, node.units)));
  const steps = node.eigenvalues.map(([re], i) => {
    const ahead = re / (last.eigenvalues[i][0] - re);
    return ahead > 0 ? ahead : Infinity;
  });
  const cautious = Math.max(0.7 * SHORT, 0.7 * length * Math.min(...steps));
  return Math.min(LONGEST, cautious, length * Math.min(2, (0.6 * MOST_TURN) / turn));
}

/** Where `min`, `max` or `if` puts a corner in the branch, finds the piece on its far side. */
function roundCorner(curve: Curve, node: Node): Step | undefined {
  const { at, tangent, units } = node;
  const hop = 1e-6;
  const beyond = curve.nodeAt(moved(at, tangent, hop / 100), tangent);
  for (const sign of beyond ? [1, -1] : []) {
    const direction = (beyond as Node).tangent.map((value) => sign * value);
    const guess = moved(at, direction, hop);
    const found = curve.correct(guess, direction, units);
    const next = found && distance(found, guess, units) < 0.1 * hop ? curve.nodeAt(found, direction) : undefined;
    if (!next || cosine(next.tangent, tangent, units) < -1 + 1e-9) continue;
    const turns = next.tangent[curve.size] * tangent[curve.size] < 0;
    const isChange = turns || next.unstable !== node.unstable;
    return { node: next, changes: isChange ? [{ at, turns, before: node, after: next, isCorner: true }] : [] };
  }
  return undefined;
}

/** Rates are often undefined just past an edge, as with sqrt(p) or I^1.5, and then the branch is whole. */
function endingOfStall({ system, size, low, high }: Curve, { at, tangent, units }: Node): Ending {
  if ([low, high].some((edge) => Math.abs(at[size] - edge) < 1e-6 * units[size])) return 'range';
  const isVanishing = (i: number): boolean => i < size && tangent[i] < 0 && at[i] < 1e-6 * units[i];
  return system.infected.length > 0 && at.some((_, i) => isVanishing(i)) ? 'boundary' : 'stalled';
}

/** Adds the point where the branch leaves the allowed region on its way to `outside`. */
function stopAtEdge(curve: Curve, stops: Stop[], outside: Vector): Ending {
  const { system, size, low, high } = curve;
  const inside = stops[stops.length - 1].at;
  const edges = outside.map((value, i) => {
    if (i === size) return Math.min(high, Math.max(low, value));
    return system.infected.length > 0 ? Math.max(0, value) : value;
  });
  const shares = edges.map((edge, i) => (edge === outside[i] ? 2 : (edge - inside[i]) / (outside[i] - inside[i])));
  const index = shares.indexOf(Math.min(...shares));
  const units = curve.unitsAt(inside);
  // The rates may be undefined on the edge itself, as where a population is zero.
  for (const short of [0, 1e-6]) {
    const guess = moved(inside, moved(outside, inside, -1), shares[index] * (1 - short));
    if (short === 0) guess[index] = edges[index];
    if (distance(guess, inside, units) < 1e-7) break;
    const found = curve.correct(guess, axisOf(units, index), units);
    if (!found || distance(found, guess, units) > distance(inside, outside, units)) continue;
    const at = found.map((value, i) => {
      if (i === index) return guess[i];
      return short === 0 && i < size && edges[i] !== outside[i] && value < 1e-9 * units[i] ? 0 : value;
    });
    const stability = isAllowed(curve, at) ? curve.stabilityAt(at) : undefined;
    if (!stability) continue;
    stops.push(stopAt({ at, ...stability }));
    break;
  }
  return index === size ? 'range' : 'boundary';
}
