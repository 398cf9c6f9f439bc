import type { Equilibrium } from '../../../dynamics/equilibria/classify.ts';
import { MOST_INTERVALS, strainOf } from '../../../numerics/collocation/mesh.ts';
import type { Tests } from '../../../numerics/continuation/curve.ts';
import type { SpecialPoint } from '../../../numerics/continuation/locate.ts';
import type { Ending } from '../../../numerics/continuation/trace.ts';
import { trace } from '../../../numerics/continuation/trace.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { addScaled } from '../../../numerics/linear-algebra/dense.ts';
import type { Pause } from '../../../run/control.ts';
import type { Bifurcation } from '../special-points.ts';
import { collapseOf, sizesOf } from './collapse.ts';
import type { CycleProfile, CycleShape } from './cycle.ts';
import { shapeOf } from './cycle.ts';
import { type CycleCurve, errorScalesOf } from './cycle-curve.ts';
import { homoclinicEnd } from './homoclinic.ts';
import type { MultiplierTests } from './multiplier-tests.ts';
import type { CycleStart } from './starts.ts';

export const CYCLE_POINT_TYPES = ['cycle-fold', 'period-doubling', 'torus', 'cycle-branch', 'homoclinic'] as const;

/** A bifurcation of cycles, or with `reason` a change that fits no type. */
export interface CyclePoint extends CycleShape {
  type?: (typeof CYCLE_POINT_TYPES)[number];
  reason?: string;
  /** At a homoclinic end: the equilibrium that the cycle runs into. */
  saddle?: { state: Vector; isAtFold: boolean };
  /** Where another branch starts: the cycle, and the direction of the branch that it was found on. */
  fork?: { cycle: CycleProfile; tangent: Vector };
}

export interface CycleRow extends CycleShape {
  stability: Equilibrium['stability'];
  /** The largest modulus of a Floquet multiplier. */
  multiplier?: number;
  /** The distance from 1 of the nearest. */
  fromOne?: number;
  point?: CyclePoint;
  /** The Hopf point, where the cycle has shrunk to one. */
  hopf?: Bifurcation;
}

/** Besides the driver's: the cycle shrank to a Hopf point, met a branch of half its period or another, or a saddle. */
export type CycleEnding = Ending | 'hopf' | 'period-doubling' | 'cycle-branch' | 'homoclinic' | 'unresolved';

/** In units. A slope of the parameter below this is within the error of the mesh, as along a canard. */
const UPRIGHT = 1e-5;
/** A branch is left once its period or a state has grown so many times, or its mesh is so many times too coarse. */
const [RUNAWAY, HOPELESS_STRAIN] = [1e6, 5];
/** In a stiff model, the mesh may move a multiplier by a tenth of this. */
const BLURRED = 1e-4;
const MOST_CYCLES = 3000;

export interface CycleRun {
  rows: CycleRow[];
  ending: CycleEnding;
}

interface FollowOptions {
  /** True if it starts beside the point of its birth. */
  isNewborn: boolean;
  /** True if it may end on a branch of half its period. */
  isDoubled: boolean;
  folds: readonly Bifurcation[];
  /** It is asked about each special point, and each turn that has none. */
  endsAt(point: CyclePoint): CycleEnding | undefined;
}

export const isBirth = (ending: CycleEnding): boolean => ['hopf', 'period-doubling', 'cycle-branch'].includes(ending);

/** Follows a branch of cycles one way, and gives the last one too. */
export async function followCycle(
  start: CycleStart,
  options: FollowOptions,
  pause: Pause,
): Promise<CycleRun & { last: CycleProfile }> {
  const reached = { last: start.curve.cycleAt(start.point.at) };
  const run = await traceCycles(start, options, reached, pause);
  const rows = options.isNewborn ? withClearBirth(run.rows) : run.rows;
  return { ...run, ...reached, rows: isBirth(run.ending) ? withClearBirth(rows.toReversed()).reverse() : rows };
}

/**
 * A newborn cycle has a multiplier so near 1 that the mesh decides its side. Unless the branch turns back meanwhile,
 * its crossings are noise, and the stability is that of the first cycle whose multipliers are clear of 1.
 */
function withClearBirth(rows: CycleRow[]): CycleRow[] {
  const clear = rows.findIndex(({ fromOne = 0 }) => fromOne > BLURRED);
  const blurred = rows.slice(0, Math.max(0, clear));
  const regular = [...blurred, rows[clear]].filter((row) => row && !row.point);
  const ways = regular.slice(1).map(({ value }, k) => Math.sign(value - regular[k].value));
  const hasOther = blurred.some(({ point }) => point?.type === 'torus' || point?.type === 'period-doubling');
  if (clear <= 0 || hasOther || (ways.includes(1) && ways.includes(-1))) return rows;
  return [...regular.map((row) => ({ ...row, stability: rows[clear].stability })), ...rows.slice(clear + 1)];
}

async function traceCycles(
  { curve: first, point: start, setting }: CycleStart,
  { isDoubled, folds, endsAt }: FollowOptions,
  reached: { last: CycleProfile },
  pause: Pause,
): Promise<CycleRun> {
  let curve = first;
  setting.onRenewal = (renewed) => {
    curve = renewed;
  };
  const points = trace(first, start);
  const rows: CycleRow[] = [];
  const slopeOf = (tangent: Vector, units: Vector): number => tangent[tangent.length - 1] / units[units.length - 1];
  let last = { slope: 0, sizes: sizesOf(reached.last, setting.typical, isDoubled) };
  for (let waiting: SpecialPoint[] = []; ; await pause()) {
    const { done, value } = points.next();
    if (done)
      return (
        (value === 'stalled' && homoclinicEnd(rows, reached.last, setting, folds, true)) || { rows, ending: value }
      );
    if (value.special) {
      // Otherwise a huge multiplier has only changed its sign.
      if (unstableAt(value.special.before) !== unstableAt(value.special.after)) waiting.push(value.special);
      continue;
    }
    const cycle = curve.cycleAt(value.at);
    const sizes = sizesOf(cycle, setting.typical, isDoubled);
    const tests = value.tests as MultiplierTests;
    const collapse = rows.length > 0 ? collapseOf(last.sizes, sizes, tests) : undefined;
    if (collapse) return { rows, ending: collapse };

    const slope = value.tangent ? slopeOf(value.tangent, curve.unitsAt(value.at)) : last.slope;
    const isUpright = Math.min(Math.abs(slope), Math.abs(last.slope)) < UPRIGHT;
    const turns = slope * last.slope < 0;
    const found = waiting.map((special) =>
      identify(curve.cycleAt(special.at), special, turns || isUpright, value.tangent ?? start.tangent),
    );
    if (turns && !isUpright && !found.some(({ type }) => type === 'cycle-fold'))
      found.push({ ...shapeOf(cycle), reason: 'the branch of cycles turns back, but no multiplier crosses 1' });
    for (const [k, point] of found.entries()) {
      const ending = endsAt(point);
      if (ending === 'cycle-branch') return { rows, ending };
      if (k > 0 && k < waiting.length) rows.push(...rowBetween(curve, waiting[k - 1].at, waiting[k].at));
      rows.push({ ...point, stability: 'non-hyperbolic', point });
      if (ending) return { rows, ending };
    }
    const row = regularRow(cycle, tests);
    rows.push(row);
    waiting = [];
    last = { slope, sizes };
    reached.last = cycle;

    const homoclinic = homoclinicEnd(rows, cycle, setting, folds, false);
    if (homoclinic) return homoclinic;
    if (row.period > RUNAWAY * rows[0].period || sizes.swing > RUNAWAY) return { rows, ending: 'unbounded' };
    if (cycle.mesh.length > MOST_INTERVALS && strainOf(cycle, errorScalesOf(cycle, setting.typical)) > HOPELESS_STRAIN)
      return { rows, ending: 'unresolved' };
    if (rows.length >= MOST_CYCLES) return { rows, ending: 'step-limit' };
  }
}

const unstableAt = (tests: Tests): number => (tests as MultiplierTests).unstable;

function regularRow(cycle: CycleProfile, { values, multipliers, fromOne }: MultiplierTests): CycleRow {
  const { value, period, mean, least, greatest } = shapeOf(cycle);
  const stability = values.includes(0) ? 'non-hyperbolic' : values[0] > 0 ? 'unstable' : 'stable';
  return { value, period, mean, least, greatest, stability, multiplier: Math.hypot(...multipliers[0]), fromOne };
}

/** A cycle between two special points of one step, which shows the stability there. */
function rowBetween(curve: CycleCurve, from: Vector, to: Vector): CycleRow[] {
  const chord = addScaled(to, -1, from);
  const at = curve.correct(addScaled(from, 0.5, chord), chord, curve.unitsAt(from));
  const tests = at && curve.tests(at);
  return at && tests ? [regularRow(curve.cycleAt(at), tests as MultiplierTests)] : [];
}

/** Names a special point by the multipliers that cross the unit circle (Kuznetsov 2004, chapter 5). */
function identify(cycle: CycleProfile, { before, after }: SpecialPoint, turns: boolean, tangent: Vector): CyclePoint {
  const counts = [before, after].map(unstableAt);
  const crossed = (after as MultiplierTests).multipliers.slice(Math.min(...counts), Math.max(...counts));
  const shape = shapeOf(cycle);
  if (crossed.length === 2 && crossed[0][1] !== 0) return { ...shape, type: 'torus' };
  if (crossed.length !== 1) return { ...shape, reason: `${crossed.length} multipliers reach the unit circle together` };
  // In a plane the one multiplier is positive, by Liouville's formula.
  if (cycle.width === 2 && cycle.field.system.autonomous && crossed[0][0] < 0)
    return { ...shape, reason: 'its multiplier is lost in rounding' };
  if (crossed[0][0] > 0 && turns) return { ...shape, type: 'cycle-fold' };
  return { ...shape, type: crossed[0][0] < 0 ? 'period-doubling' : 'cycle-branch', fork: { cycle, tangent } };
}
