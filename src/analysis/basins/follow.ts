import { trapReached, trapsFor } from './atlas.ts';
import { findCloud } from './cloud.ts';
import { findCycle } from './cycle.ts';
import type { Explorer } from './explorer.ts';
import { extentAt, type Orbit, startOrbit, unitsOf, widen } from './orbit.ts';
import { chartOf, distance, faceOf, wrapped } from './space.ts';

/** Why a start has no attractor. */
export type Doubt = 'neutral' | 'saddle' | 'degenerate' | 'drift' | 'slow';

export type Fate =
  | { kind: 'arrived'; attractor: number; time: number }
  | { kind: 'diverged'; time: number }
  | { kind: Doubt /** The state that drifts. */; state?: number };

const FIRST_WINDOW = 50;
export const USUAL_WINDOWS = 8;

/**
 * Follows one start, for as long as it takes and not only to the horizon, in windows that double in length. After each
 * it asks what the orbit is approaching, and adds that to the atlas.
 */
export function follow(explorer: Explorer, start: number[], windows = USUAL_WINDOWS): Fate {
  const { space, atlas } = explorer;
  const face = faceOf(space, start);
  const orbit = startOrbit(space, start);
  let traps = trapsFor(atlas.traps, start);
  let fate: Fate | undefined;
  const isCaught = (): boolean => {
    const trap = trapReached(traps, orbit, space.periods);
    if (trap) fate = { kind: 'arrived', attractor: trap.attractor, time: orbit.time };
    return trap !== undefined;
  };
  const lookAgain = (): boolean => {
    traps = trapsFor(atlas.traps, start);
    return isCaught();
  };
  if (isCaught()) return fate as Fate;
  explorer.addRestingStart(start);
  if (lookAgain()) return fate as Fate;

  let path: Float64Array[] = [];
  let hasCycle = false;
  const seekCycle = (): 'neutral' | undefined => {
    const { point, units } = fastestPoint(explorer, path.slice(path.length >> 1));
    const cycle =
      swings(path, space.periods) && !hasCycle ? findCycle(space, point, units, face, path.length) : undefined;
    if (cycle === 'neutral') return cycle;
    // A cycle that is found may lie beyond another, so the search is only rested for a window.
    hasCycle = cycle !== undefined;
    if (cycle) explorer.addCycle(cycle);
    return undefined;
  };
  for (let window = 0; window < windows; window++) {
    const began = orbit.time;
    for (path = []; path.length < FIRST_WINDOW << window; path.push(orbit.x.slice())) {
      if (!orbit.advance()) return { kind: 'diverged', time: orbit.time };
      if (isCaught()) return fate as Fate;
    }
    const cloud = explorer.cloudOf(start, path);
    if (cloud && orbit.time - began > 4 * cloud.stay)
      return { kind: 'arrived', attractor: cloud.attractor, time: orbit.time };
    const family = explorer.addFamily(start, orbit.x, orbit.time);
    if (family !== undefined) return { kind: 'arrived', attractor: family, time: orbit.time };
    explorer.addEquilibriumNear(orbit.x, face);
    if (window >= 2 && !cloud && seekCycle()) return { kind: 'neutral' };
    if (lookAgain()) return fate as Fate;
  }

  const mayWander = !space.totalsVary && chartOf(space, face).coordinates.length >= 3;
  if (windows >= USUAL_WINDOWS && explorer.longRuns > 0 && mayWander && swings(path, space.periods)) {
    const { time } = orbit;
    const cloud = findCloud(space, orbit, isCaught);
    if (fate) return fate;
    for (path = []; path.length < FIRST_WINDOW << windows && orbit.advance(); ) path.push(orbit.x.slice());
    if (path.length === 0) return { kind: 'diverged', time: orbit.time };
    // A long transient may have ended on a cycle, or on chaos that is already known.
    hasCycle = false;
    const isNeutral = seekCycle() === 'neutral' || cloud === 'neutral';
    const known = explorer.cloudOf(start, path);
    if (known) return { kind: 'arrived', attractor: known.attractor, time: orbit.time };
    if (typeof cloud === 'object' && !isNeutral && !hasCycle)
      return { kind: 'arrived', attractor: explorer.addCloud({ ...cloud, held: face }), time };
    explorer.longRuns--;
    if (isNeutral) return { kind: 'neutral' };
  }
  return doubtAbout(explorer, orbit, path);
}

/** True if some state turns back more than once along the path, or an angle goes on turning. */
function swings(path: readonly Float64Array[], periods: readonly number[]): boolean {
  return path[0].some((_, i) => {
    let turns = 0;
    for (let k = 2; k < path.length; k++)
      if ((path[k][i] - path[k - 1][i]) * (path[k - 1][i] - path[k - 2][i]) < 0) turns++;
    return turns >= 2 || (periods[i] > 0 && Math.abs(path[path.length - 1][i] - path[0][i]) > periods[i]);
  });
}

/** Where a section cuts the path most squarely: never in the slow passage by a saddle. */
function fastestPoint({ space }: Explorer, path: readonly Float64Array[]): { point: Float64Array; units: number[] } {
  const extent = extentAt(path[0]);
  for (const x of path) widen(extent, x);
  const units = unitsOf(space, extent);
  const rates = new Float64Array(units.length);
  const speeds = path.map((x) => {
    space.system.rates(x, rates);
    return rates.reduce((sum, rate, i) => sum + (rate / units[i]) ** 2, 0);
  });
  const most = speeds.reduce((a, b) => Math.max(a, b));
  const point =
    path[
      Math.max(
        0,
        speeds.findLastIndex((speed) => speed >= 0.8 * most),
      )
    ];
  return { point: point.map((value, i) => wrapped(value, space.periods[i])), units };
}

function doubtAbout({ space, atlas }: Explorer, { x }: Orbit, path: readonly Float64Array[]): Fate {
  const isNear = (stability: string, gap: number): boolean =>
    atlas.equilibria.some(
      (one) => one.stability === stability && distance(space.periods, one.point, x, space.scales) < gap,
    );
  if (isNear('unstable', 1e-6)) return { kind: 'saddle' };
  if (isNear('non-hyperbolic', 0.02)) return { kind: 'degenerate' };
  const [first, middle] = [path[0], path[path.length >> 1]];
  const state = x.findIndex((value, i) => {
    const [early, late] = [middle[i] - first[i], value - middle[i]];
    return (
      !space.periods[i] &&
      Math.abs(value) > 2 * space.scales[i] &&
      late / early > 0.7 &&
      Math.abs(late) > 0.05 * Math.abs(value)
    );
  });
  return state >= 0 ? { kind: 'drift', state } : { kind: 'slow' };
}
