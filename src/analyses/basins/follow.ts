import { findCycle } from '../../dynamics/cycles/shooting.ts';
import { faceOf } from '../../dynamics/faces.ts';
import { IMPERCEPTIBLE, LOCAL } from '../../dynamics/flow/closeness.ts';
import { type Orbit, startOrbit } from '../../dynamics/flow/orbit.ts';
import { fastestPoint, type Path, swings } from '../../dynamics/flow/path.ts';
import { distance, subspaceOf } from '../../dynamics/flow/phase-space.ts';
import { findCloud } from './cloud.ts';
import type { Explorer } from './explorer.ts';
import { trapReached, trapsFor } from './registry.ts';

/** Why a start has no attractor. */
export type Doubt = 'neutral' | 'saddle' | 'degenerate' | 'drift' | 'slow';

/** `time` errs on the long side. `state` is the one that drifts. */
export type Fate = { kind: 'arrived' | 'diverged'; time: number } | { kind: Doubt; state?: number };

interface FollowedStart {
  explorer: Explorer;
  start: number[];
  face: number[];
  orbit: Orbit;
}

const FIRST_WINDOW = 50;
export const USUAL_WINDOWS = 8;
/** From this window on, an orbit that is closing in on a cycle is not followed all the way. */
const LATE_WINDOW = 5;

/**
 * Follows one start, for as long as it takes and not only to the horizon, in windows that double in length. After each
 * it asks what the orbit is approaching, and adds that to the registry.
 */
export function follow(explorer: Explorer, start: number[], windows = USUAL_WINDOWS): Fate {
  const { space, registry } = explorer;
  const followed = { explorer, start, face: faceOf(space, start), orbit: startOrbit(space, start) };
  const { orbit, face } = followed;
  const arrived = (): Fate => ({ kind: 'arrived', time: orbit.time });
  if (trapTest(followed)()) return arrived();
  explorer.addRestingStart(start);

  let path: Path = [];
  for (let window = 0; window < windows; window++) {
    const began = orbit.time;
    const run = runOn(followed, FIRST_WINDOW << window);
    if ('kind' in run) return run;
    path = run;
    const cloud = explorer.cloudOf(start, path);
    if (cloud && orbit.time - began > 4 * cloud.stay) return arrived();
    if (explorer.addFamily(start, orbit.x, orbit.time) !== undefined) return arrived();
    explorer.addEquilibriumNear(orbit.x, face);
    // Most starts reach a cycle that is known sooner than another could be ruled out.
    const isTooSoon = window < (registry.traps.some(({ section }) => section) ? Math.min(LATE_WINDOW, windows - 1) : 2);
    const fate = isTooSoon || cloud ? undefined : seekCycle(followed, path);
    if (fate && (fate.kind === 'neutral' || window >= LATE_WINDOW)) return fate;
  }
  const mayWander = !space.totalsVary && subspaceOf(space, face).coordinates.length >= 3 && swings(path, space.periods);
  const fate = mayWander && windows >= USUAL_WINDOWS && explorer.longRuns > 0 ? seekChaos(followed) : undefined;
  return fate ?? doubtAbout(explorer, path);
}

/** Tells whether the orbit has just entered one of the traps that are known now. */
function trapTest({ explorer: { registry, space }, start, orbit }: FollowedStart): () => boolean {
  const traps = trapsFor(registry.traps, start);
  return () => trapReached(traps, orbit, space.periods) !== undefined;
}

function runOn(followed: FollowedStart, usualSteps: number): Path | Fate {
  const steps = usualSteps * followed.explorer.space.step.effort;
  const [{ orbit }, isTrapped, path] = [followed, trapTest(followed), [] as Float64Array[]];
  while (!isTrapped()) {
    if (path.length === steps) return path;
    if (!orbit.advance()) return { kind: 'diverged', time: orbit.time };
    path.push(orbit.x.slice());
  }
  return { kind: 'arrived', time: orbit.time };
}

function seekCycle({ explorer, face, orbit }: FollowedStart, path: Path): Fate | undefined {
  const { space, registry } = explorer;
  if (!swings(path, space.periods)) return undefined;
  const { point, units } = fastestPoint(space, path.slice(path.length >> 1));
  const cycle = findCycle(space, point, units, face, path.length);
  if (cycle === 'neutral') return { kind: cycle };
  const attractor = cycle && explorer.addCycle(cycle);
  if (attractor === undefined) return undefined;
  const { period = 0, multiplier = 0 } = registry.attractors[attractor];
  return { kind: 'arrived', time: orbit.time + period * (1 + Math.log(LOCAL / 2) / Math.log(multiplier)) };
}

function seekChaos(followed: FollowedStart): Fate | undefined {
  const { explorer, start, face, orbit } = followed;
  const { time } = orbit;
  const cloud = findCloud(explorer.space, orbit, trapTest(followed));
  const path = runOn(followed, FIRST_WINDOW << USUAL_WINDOWS);
  if ('kind' in path) return path;
  // A long transient may have ended on a cycle, or on chaos that is already known.
  if (explorer.cloudOf(start, path)) return { kind: 'arrived', time: orbit.time };
  const fate = cloud === 'neutral' ? { kind: cloud } : seekCycle(followed, path);
  if (!fate && typeof cloud === 'object') {
    explorer.addCloud({ ...cloud, held: face });
    return { kind: 'arrived', time };
  }
  if (fate?.kind !== 'arrived') explorer.longRuns--;
  return fate;
}

/** A state drifts if its late change is at least these shares of its early change, and of its own size. */
const [SUSTAINED, SIZEABLE] = [0.7, 0.05];

function doubtAbout({ space, registry }: Explorer, path: Path): Fate {
  const x = path[path.length - 1];
  const isNear = (stability: string, gap: number): boolean =>
    registry.equilibria.some(
      (one) => one.stability === stability && distance(space.periods, one.point, x, space.scales) < gap,
    );
  if (isNear('unstable', IMPERCEPTIBLE)) return { kind: 'saddle' };
  if (isNear('non-hyperbolic', LOCAL)) return { kind: 'degenerate' };
  const [first, middle] = [path[0], path[path.length >> 1]];
  const state = x.findIndex((value, i) => {
    const [early, late] = [middle[i] - first[i], value - middle[i]];
    return (
      !space.periods[i] &&
      Math.abs(value) > 2 * space.scales[i] &&
      late / early > SUSTAINED &&
      Math.abs(late) > SIZEABLE * Math.abs(value)
    );
  });
  return state >= 0 ? { kind: 'drift', state } : { kind: 'slow' };
}
