import { isSmooth } from '../../../kernels/expression/traverse.ts';
import type { System } from '../../dynamics/system.ts';
import {
  type Curve,
  createCurve,
  isAllowed,
  liesBetween,
  type Node,
  type Range,
  turnedTowards,
} from '../../numerics/continuation/curve.ts';
import { type Change, SHORT } from '../../numerics/continuation/locate.ts';
import { type Ending, type Limits, type Stop, trace } from '../../numerics/continuation/trace.ts';
import { axisOf, distance, type Vector } from '../../numerics/continuation/vector.ts';
import { findSeeds, type Seeds, searchValues } from './seeds.ts';
import { type Finding, identify } from './special-points.ts';

export interface Branch {
  stops: (Stop & { finding?: Finding })[];
  /** At its first and its last stop. */
  endings: [Ending, Ending];
}

export interface Diagram {
  branches: Branch[];
  /** In order of the parameter. */
  findings: Finding[];
  seeds: Seeds;
  /** Equilibria from which no branch could be started. */
  stranded: Vector[];
  /** True if there were more than `MOST_BRANCHES`. */
  isTruncated: boolean;
}

export interface Control {
  /** At how many evenly spread values to search for equilibria. */
  searches: number;
  signal?: AbortSignal;
  onProgress?(progress: { done: number; total: number }): void;
}

export const MOST_BRANCHES = 200;
/** A branch is left once it is this many times larger than any equilibrium that the searches found. */
const FAR = 1e3;

/** Every branch of equilibria that passes through a searched value, or that crosses one which does. */
export async function followBranches(system: System, range: Range, control: Control): Promise<Diagram> {
  const values = searchValues(range, control.searches, system.freeValues[0]);
  const pause = pausing(control.signal);
  const report = (done: number): void => control.onProgress?.({ done: Math.floor(done), total: 2 * values.length });
  let searched = 0;
  const seeds = await findSeeds(system, values, () => {
    report(++searched);
    return pause();
  });
  const curve = createCurve(system, range, seeds.typical);
  const limits = { largest: FAR * seeds.largest, isSmooth: isSmooth(system.equations, () => true), pause };
  const diagram: Diagram = { branches: [], findings: [], seeds, stranded: [], isTruncated: false };
  const isKnown = knownTo(curve, diagram.branches);

  // Those with the most zeros come first, so that the disease-free branch is the first.
  const zerosIn = (point: Vector): number => point.filter((value) => value === 0).length;
  const waiting = [...seeds.points].sort((a, b) => zerosIn(b) - zerosIn(a));
  for (const [index, seed] of waiting.entries()) {
    report(values.length * (1 + index / waiting.length));
    await pause();
    if (isKnown(seed)) continue;
    const first = curve.nodeAt(seed, axisOf(curve.unitsAt(seed), curve.size));
    if (!first) diagram.stranded.push(seed);
    const starts = first ? [first] : [];
    for (const start of starts) {
      if (!isAllowed(curve, start.at) || isKnown(start.at)) continue;
      diagram.isTruncated = diagram.branches.length === MOST_BRANCHES;
      if (diagram.isTruncated) break;
      const branch = await bothWays(curve, start, limits);
      if (branch.stops.length > 1) diagram.branches.push(branch);
      else diagram.stranded.push(start.at);
      for (const stop of branch.stops) {
        if (!stop.change) continue;
        stop.finding = findingFor(curve, stop.change, diagram.findings, starts);
        stop.at = turnedTowards(curve, stop.finding.at, stop.at);
      }
    }
  }
  report(2 * values.length);
  for (const finding of diagram.findings) for (const branch of diagram.branches) markPassage(curve, branch, finding);
  diagram.stranded = diagram.stranded.filter((seed) => !isKnown(seed));
  diagram.findings.sort((a, b) => a.at[curve.size] - b.at[curve.size]);
  return diagram;
}

/** A crossing is met once on each of its branches. A new one adds its arms to `starts`. */
function findingFor(curve: Curve, change: Change, findings: Finding[], starts: Node[]): Finding {
  const units = curve.unitsAt(change.at);
  // On the curved branch of a flat pitchfork, the turn is hard to place.
  const reach = change.before.unstable === change.after.unstable ? SHORT : 1e-5;
  const known = findings.find(({ at, type }) => {
    const gap = distance(turnedTowards(curve, at, change.at), change.at, units);
    return gap < (type === 'fold' || type === 'hopf' ? 1e-7 : reach);
  });
  if (known) return known;
  const finding = identify(curve, change);
  findings.push(finding);
  starts.push(...finding.arms);
  return finding;
}

/** Where one eigenvalue rises through zero as another falls, a branch passes a crossing with no change in its count. */
function markPassage(curve: Curve, { stops }: Branch, finding: Finding): void {
  const { at, arms } = finding;
  if (arms.length === 0 || stops.some((stop) => stop.finding === finding)) return;
  const units = curve.unitsAt(at);
  const next = stops.findIndex(({ at: end }, i) => {
    const start = stops[Math.max(0, i - 1)].at;
    return distance(start, at, units) + distance(at, end, units) <= (1 + 1e-5) * distance(start, end, units);
  });
  if (next > 0) stops.splice(next, 0, { at, stability: 'non-hyperbolic', finding });
}

async function bothWays(curve: Curve, start: Node, limits: Limits): Promise<Branch> {
  const headed = (sign: number): Node => {
    const times = start.tangent[curve.size] < 0 ? -sign : sign;
    return { ...start, tangent: start.tangent.map((value) => times * value) };
  };
  const up = await trace(curve, headed(1), limits);
  if (up.ending === 'closed') return { stops: up.stops, endings: ['closed', 'closed'] };
  const down = await trace(curve, headed(-1), limits);
  const stops = [...down.stops.slice(1).reverse(), ...up.stops];
  const isRising = stops[0].at[curve.size] <= stops[stops.length - 1].at[curve.size];
  return isRising
    ? { stops, endings: [down.ending, up.ending] }
    : { stops: stops.reverse(), endings: [up.ending, down.ending] };
}

/** A test of whether an equilibrium lies on one of `branches`, as they stand when it is asked. */
function knownTo(curve: Curve, branches: readonly Branch[]): (at: Vector) => boolean {
  const last = curve.size;
  return (at) => {
    const units = curve.unitsAt(at);
    // Folds are stops, so between two stops the parameter runs one way.
    const spans = (a: Vector, b: Vector): boolean =>
      (a[last] - at[last]) * (b[last] - at[last]) <= (1e-9 * units[last]) ** 2;
    return branches.some(({ stops }) =>
      stops.some(
        ({ at: end }, i) => i > 0 && spans(stops[i - 1].at, end) && liesBetween(curve, at, stops[i - 1].at, end, units),
      ),
    );
  };
}

/** Lets the event loop turn now and then, without which no signal could arrive. */
function pausing(signal?: AbortSignal): Limits['pause'] {
  let last = performance.now();
  return () => {
    signal?.throwIfAborted();
    if (performance.now() - last < 50) return undefined;
    last = performance.now();
    return new Promise((resolve) => setTimeout(resolve));
  };
}
