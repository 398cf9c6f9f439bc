import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { type EquilibriumCurve, equilibriumCurve } from '../../dynamics/equilibria/curve.ts';
import type { System } from '../../dynamics/system.ts';
import { NOISE } from '../../dynamics/tolerances.ts';
import type { AxisRange } from '../../model/axis-values.ts';
import {
  type CurvePoint,
  facing,
  isInBox,
  liesBetween,
  signChange,
  turnedTowards,
} from '../../numerics/continuation/curve.ts';
import { SHORT, type SpecialPoint } from '../../numerics/continuation/locate.ts';
import { type Ending, trace } from '../../numerics/continuation/trace.ts';
import { axisOf, distanceIn, type Vector } from '../../numerics/continuation/vector.ts';
import { type Control, type Pause, pausing } from '../../run/control.ts';
import { findSeeds, type SearchedLine, type Seeds, searchValues } from './seeds.ts';
import { type Bifurcation, identify } from './special-points.ts';

/** A row of the table. */
export interface BranchRow {
  at: Vector;
  stability: Equilibrium['stability'];
  special?: SpecialPoint;
  bifurcation?: Bifurcation;
}

export interface Branch {
  rows: BranchRow[];
  /** At its first and its last row. */
  endings: [Ending, Ending];
}

export interface Diagram {
  branches: Branch[];
  /** In order of the parameter. */
  bifurcations: Bifurcation[];
  seeds: Seeds;
  /** Equilibria from which no branch could be started. */
  failedStarts: Vector[];
  /** True if there were more than `MOST_BRANCHES`. */
  isTruncated: boolean;
}

export const MOST_BRANCHES = 200;
/** A branch is left once it is this many times larger than any equilibrium that the searches found. */
export const FAR = 1e3;
/** In units. A point that is met twice is placed alike to this: a branch point less well, its Jacobian being singular. */
const [SAME_VALUE, SAME_FOLD, SAME_BRANCH_POINT] = [1e-9, 1e-7, 1e-5];

/** Every branch of equilibria that passes through a searched value, or that crosses one which does. */
export async function followBranches(
  system: System,
  range: AxisRange & SearchedLine & { stride?: number },
  searches: number,
  control: Control,
): Promise<Diagram> {
  const values = searchValues(range, searches, system.freeValues[range.direction?.indexOf(1) ?? 0]);
  const pause = pausing(control.signal);
  const report = (done: number): void => control.onProgress?.({ done: Math.floor(done), total: 2 * values.length });
  let searched = 0;
  const seeds = await findSeeds(system, values, range, () => {
    report(++searched);
    return pause();
  });
  const curve = equilibriumCurve(system, { ...range, typical: seeds.typical, largest: FAR * seeds.largest });
  const diagram: Diagram = { branches: [], bifurcations: [], seeds, failedStarts: [], isTruncated: false };
  const isKnown = (at: Vector): boolean => liesOnAny(curve, diagram.branches, at);

  // Those with the most zeros come first, so that the disease-free branch is the first.
  const zerosIn = (point: Vector): number => point.filter((value) => value === 0).length;
  const waiting = [...seeds.points].sort((a, b) => zerosIn(b) - zerosIn(a));
  for (const [index, seed] of waiting.entries()) {
    report(values.length * (1 + index / waiting.length));
    await pause();
    if (isKnown(seed)) continue;
    const first = curve.pointAt(seed, axisOf(curve.unitsAt(seed), curve.size));
    if (!first) diagram.failedStarts.push(seed);
    const starts = first ? [first] : [];
    for (const start of starts) {
      if (!isInBox(curve, start.at) || isKnown(start.at)) continue;
      diagram.isTruncated = diagram.branches.length === MOST_BRANCHES;
      if (diagram.isTruncated) break;
      const branch = await bothWays(curve, start, pause);
      if (branch.rows.length > 1) diagram.branches.push(branch);
      else diagram.failedStarts.push(start.at);
      for (const row of branch.rows) {
        if (!row.special) continue;
        row.bifurcation = bifurcationAt(curve, row.special, diagram.bifurcations, starts);
        row.at = turnedTowards(curve, row.bifurcation.at, row.at);
      }
    }
  }
  report(2 * values.length);
  for (const bifurcation of diagram.bifurcations)
    for (const branch of diagram.branches) markPassage(curve, branch, bifurcation);
  diagram.failedStarts = diagram.failedStarts.filter((seed) => !isKnown(seed));
  diagram.bifurcations.sort((a, b) => a.at[curve.size] - b.at[curve.size]);
  return diagram;
}

/** A branch point is met once on each of its branches. A new one adds its arms to `starts`. */
function bifurcationAt(
  curve: EquilibriumCurve,
  change: SpecialPoint,
  bifurcations: Bifurcation[],
  starts: CurvePoint[],
): Bifurcation {
  const units = curve.unitsAt(change.at);
  // On the curved branch of a flat pitchfork, the turn is hard to place.
  const reach = signChange(change.before, change.after) < 0 ? SHORT : SAME_BRANCH_POINT;
  const known = bifurcations.find(({ at, type }) => {
    const gap = distanceIn(turnedTowards(curve, at, change.at), change.at, units);
    return gap < (type === 'fold' || type === 'hopf' ? SAME_FOLD : reach);
  });
  if (known) return known;
  const bifurcation = identify(curve, change);
  bifurcations.push(bifurcation);
  starts.push(...bifurcation.arms);
  return bifurcation;
}

/** Where one eigenvalue rises through zero as another falls, a branch passes a branch point with no change in its count. */
function markPassage(curve: EquilibriumCurve, { rows }: Branch, bifurcation: Bifurcation): void {
  const { at, arms } = bifurcation;
  if (arms.length === 0 || rows.some((row) => row.bifurcation === bifurcation)) return;
  const units = curve.unitsAt(at);
  const next = rows.findIndex(({ at: end }, i) => {
    const start = rows[Math.max(0, i - 1)].at;
    const detour = distanceIn(start, at, units) + distanceIn(at, end, units);
    return detour <= (1 + SAME_BRANCH_POINT) * distanceIn(start, end, units);
  });
  if (next > 0) rows.splice(next, 0, { at, stability: 'non-hyperbolic', bifurcation });
}

async function bothWays(curve: EquilibriumCurve, start: CurvePoint, pause: Pause): Promise<Branch> {
  async function follow(sign: number): Promise<{ rows: BranchRow[]; ending: Ending }> {
    const times = start.tangent[curve.size] < 0 ? -sign : sign;
    const points = trace(curve, facing(start, times));
    for (const rows: BranchRow[] = []; ; await pause()) {
      const { done, value } = points.next();
      if (done) return withoutAsymptote(curve, rows) ?? { rows, ending: value };
      const { at, tests, special } = value;
      const isHyperbolic = tests && !tests.values.includes(0);
      const stability = !isHyperbolic ? 'non-hyperbolic' : tests.values[0] > 0 ? 'unstable' : 'stable';
      rows.push({ at, special, stability });
    }
  }
  const up = await follow(1);
  if (up.ending === 'closed') return { rows: up.rows, endings: ['closed', 'closed'] };
  const down = await follow(-1);
  const rows = [...down.rows.slice(1).reverse(), ...up.rows];
  const isRising = rows[0].at[curve.size] <= rows[rows.length - 1].at[curve.size];
  return isRising
    ? { rows, endings: [down.ending, up.ending] }
    : { rows: rows.reverse(), endings: [up.ending, down.ending] };
}

/** A branch may run off to infinity at one value of the parameter. Once it is there to rounding, its turns are noise. */
function withoutAsymptote(
  { size, unitsAt }: EquilibriumCurve,
  rows: BranchRow[],
): { rows: BranchRow[]; ending: Ending } | undefined {
  const end = rows[rows.length - 1].at;
  const noise = NOISE * (Math.abs(end[size]) + unitsAt(rows[0].at)[size]);
  const first = rows.findLastIndex(({ at }) => Math.abs(at[size] - end[size]) > noise) + 1;
  const reach = (at: Vector): number => Math.hypot(...at.subarray(0, size));
  const isRunaway = first > 0 && reach(end) > 2 * Math.max(reach(rows[first].at), reach(rows[0].at));
  return isRunaway ? { rows: rows.slice(0, first), ending: 'unbounded' } : undefined;
}

function liesOnAny(curve: EquilibriumCurve, branches: readonly Branch[], at: Vector): boolean {
  const last = curve.size;
  const units = curve.unitsAt(at);
  // Folds are rows, so between two rows the parameter runs one way.
  const spans = (a: Vector, b: Vector): boolean =>
    (a[last] - at[last]) * (b[last] - at[last]) <= (SAME_VALUE * units[last]) ** 2 &&
    liesBetween(curve, at, a, b, units);
  return branches.some(({ rows }) => rows.some((row, i) => i > 0 && spans(rows[i - 1].at, row.at)));
}
