import type { Equilibrium } from '../../../dynamics/equilibria/classify.ts';
import { scaleOf } from '../../../dynamics/field.ts';
import { interpolate, MOST_INTERVALS, strainOf } from '../../../numerics/collocation/mesh.ts';
import { positiveCount } from '../../../numerics/continuation/curve.ts';
import type { SpecialPoint } from '../../../numerics/continuation/locate.ts';
import type { Ending } from '../../../numerics/continuation/trace.ts';
import { trace } from '../../../numerics/continuation/trace.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { dot } from '../../../numerics/linear-algebra/dot.ts';
import type { Pause } from '../../../run/control.ts';
import type { Bifurcation } from '../special-points.ts';
import type { CycleProfile, CycleShape } from './cycle.ts';
import { extentOfNodes, shapeOf } from './cycle.ts';
import type { MultiplierTests } from './cycle-curve.ts';
import { errorScalesOf, swingsOf } from './cycle-curve.ts';
import { homoclinicEnd } from './homoclinic.ts';
import type { CycleStart } from './starts.ts';
import { AMPLITUDES } from './starts.ts';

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
const MOST_CYCLES = 3000;
const HALF_SAMPLES = 64;

/** Follows a branch of cycles one way. `endsAt` is asked about each special point, and each turn that has none. */
export async function followCycle(
  { curve: first, point: start, setting }: CycleStart,
  {
    isDoubled,
    folds,
    endsAt,
  }: { isDoubled: boolean; folds: readonly Bifurcation[]; endsAt(point: CyclePoint): CycleEnding | undefined },
  pause: Pause,
): Promise<{ rows: CycleRow[]; ending: CycleEnding }> {
  let curve = first;
  setting.onRenewal = (renewed) => {
    curve = renewed;
  };
  const points = trace(first, start);
  const rows: CycleRow[] = [];
  const slopeOf = (tangent: Vector, units: Vector): number => tangent[tangent.length - 1] / units[units.length - 1];
  let last = {
    slope: 0,
    sizes: sizesOf(first.cycleAt(start.at), setting.typical, isDoubled),
    cycle: first.cycleAt(start.at),
  };
  for (let waiting: SpecialPoint[] = []; ; await pause()) {
    const { done, value } = points.next();
    if (done)
      return (value === 'stalled' && homoclinicEnd(rows, last.cycle, setting, folds, true)) || { rows, ending: value };
    if (value.special) {
      waiting.push(value.special);
      continue;
    }
    const cycle = curve.cycleAt(value.at);
    const sizes = sizesOf(cycle, setting.typical, isDoubled);
    const { values, multipliers } = value.tests as MultiplierTests;
    const collapse = rows.length > 0 ? collapseOf(last.sizes, sizes, values) : undefined;
    if (collapse) return { rows, ending: collapse };

    const slope = value.tangent ? slopeOf(value.tangent, curve.unitsAt(value.at)) : last.slope;
    const isUpright = Math.min(Math.abs(slope), Math.abs(last.slope)) < UPRIGHT;
    const turns = slope * last.slope < 0;
    const found = waiting.map((special) =>
      identify(curve.cycleAt(special.at), special, turns || isUpright, value.tangent ?? start.tangent),
    );
    if (turns && !isUpright && !found.some(({ type }) => type === 'cycle-fold'))
      found.push({ ...shapeOf(cycle), reason: 'the branch of cycles turns back, but no multiplier crosses 1' });
    for (const point of found) {
      const ending = endsAt(point);
      if (ending === 'cycle-branch') return { rows, ending };
      rows.push({ ...point, stability: 'non-hyperbolic', point });
      if (ending) return { rows, ending };
    }
    const stability = values.includes(0) ? 'non-hyperbolic' : values[0] > 0 ? 'unstable' : 'stable';
    const row: CycleRow = { ...shapeOf(cycle), stability, multiplier: Math.hypot(...multipliers[0]) };
    rows.push(row);
    [waiting, last] = [[], { slope, sizes, cycle }];

    const homoclinic = homoclinicEnd(rows, cycle, setting, folds, false);
    if (homoclinic) return homoclinic;
    if (row.period > RUNAWAY * rows[0].period || sizes.swing > RUNAWAY) return { rows, ending: 'unbounded' };
    if (cycle.mesh.length > MOST_INTERVALS && strainOf(cycle, errorScalesOf(cycle, setting.typical)) > HOPELESS_STRAIN)
      return { rows, ending: 'unresolved' };
    if (rows.length >= MOST_CYCLES) return { rows, ending: 'step-limit' };
  }
}

/** Names a special point by the multipliers that cross the unit circle (Kuznetsov 2004, chapter 5). */
function identify(cycle: CycleProfile, { before, after }: SpecialPoint, turns: boolean, tangent: Vector): CyclePoint {
  const counts = [before, after].map(positiveCount);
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

/** Three things that vanish where a branch ends on another. */
interface Sizes {
  /** The widest swing, against the usual sizes. */
  swing: number;
  isForced: boolean;
  /** How the cycle's two halves differ, against its swings. */
  halves?: Vector;
  /** The least of the peaks of the infected, as a share of the population. */
  peak: number;
}

function sizesOf(cycle: CycleProfile, typical: Vector, isDoubled: boolean): Sizes {
  const { field, width } = cycle;
  const [{ low, high }, swings] = [extentOfNodes(cycle), swingsOf(cycle, typical)];
  const [halves, now, later] = [HALF_SAMPLES * width, width, width].map((length) => new Float64Array(length));
  for (let k = 0; isDoubled && k < HALF_SAMPLES; k++) {
    interpolate(cycle, k / (2 * HALF_SAMPLES), now);
    interpolate(cycle, k / (2 * HALF_SAMPLES) + 0.5, later);
    for (let i = 0; i < width; i++) halves[k * width + i] = (now[i] - later[i]) / swings[i] / Math.sqrt(halves.length);
  }
  return {
    swing: Math.max(...typical.map((size, i) => (high[i] - low[i]) / size)),
    isForced: !field.system.autonomous,
    halves: isDoubled ? halves : undefined,
    peak: Math.min(...high.map((level, i) => (field.isLog[i] ? Math.exp(level) / scaleOf(field.system) : Infinity))),
  };
}

/** Past such an end, continuation would only come back along the same cycles. */
function collapseOf(
  last: Sizes,
  { swing, isForced, halves, peak }: Sizes,
  tests: readonly number[],
): CycleEnding | undefined {
  if (!isForced && swing < Math.min(last.swing, AMPLITUDES[0])) return 'hopf';
  if (halves && last.halves) {
    const [square, before] = [dot(halves, halves), dot(last.halves, last.halves)];
    if (dot(halves, last.halves) < 0 || square < Math.min(before, AMPLITUDES[0] ** 2)) return 'period-doubling';
  }
  return peak < Math.min(last.peak, 1e-4) && tests.some((value) => Math.abs(value) < 1e-5) ? 'cycle-branch' : undefined;
}
