import type { Cycle } from '../../dynamics/cycles/shooting.ts';
import { classifyEquilibrium, type Equilibrium, kindOf } from '../../dynamics/equilibria/classify.ts';
import { familyThrough } from '../../dynamics/equilibria/family.ts';
import { polishEquilibrium } from '../../dynamics/equilibria/find-equilibria.ts';
import { createSolver } from '../../dynamics/equilibria/solver.ts';
import { COINCIDENT, VANISHED } from '../../dynamics/flow/closeness.ts';
import { startOrbit } from '../../dynamics/flow/orbit.ts';
import { distance, type PhaseSpace, subspaceOf } from '../../dynamics/flow/phase-space.ts';
import { type Cloud, indexCloud, mayJoin } from './cloud.ts';
import { cycleTrap } from './cycle-trap.ts';
import { trapOf } from './ellipsoid.ts';
import { joinedFamily } from './families.ts';
import { pointTrap } from './point-trap.ts';
import { type AttractorRegistry, type LimitSet, trapReached } from './registry.ts';
import { createRestTest } from './rest.ts';

/** Adds to a registry what orbits are found to approach, each thing once. */
export interface Explorer {
  space: PhaseSpace;
  registry: AttractorRegistry;
  /** Lists an equilibrium among the attractors, whether or not any start reaches it. */
  list(equilibrium: Equilibrium): void;
  /** Gives an equilibrium a trap if it attracts: in the whole space, or failing that on the `face`. */
  addEquilibrium(equilibrium: Equilibrium, face: number[]): void;
  /** The same for the equilibrium that Newton's method finds from `x`. */
  addEquilibriumNear(x: Float64Array, face: number[]): void;
  /** For a start that is an equilibrium, however unstable. */
  addRestingStart(start: number[]): void;
  /** The family on which `x` is coming to rest, if it is. */
  addFamily(start: number[], x: Float64Array, elapsed: number): number | undefined;
  addCycle(cycle: Cycle): number | undefined;
  addCloud(cloud: Omit<Cloud, 'attractor'>): void;
  /** The cloud that holds all these points of an orbit. */
  cloudOf(start: number[], path: readonly Float64Array[]): Cloud | undefined;
  /** How many more long runs may end in nothing. They are what makes a search slow. */
  longRuns: number;
}

/** Each trap slows the kernel. */
export const MOST_TRAPS = 48;

/** From further off than this, Newton's method lands anywhere, and x' = sin(x) would fill the registry. */
const NEWTON_REACH = 0.1;
/** The share of an orbit's points that may fall in the gaps of a cloud that it is on. */
const STRAY_SHARE = 0.05;

export function createExplorer(space: PhaseSpace, registry: AttractorRegistry): Explorer {
  const { system, periods, scales } = space;
  const [solver, restTest] = [createSolver(system), createRestTest(system)];
  // A negative angle is no negative population.
  const withoutAngles = (x: number[]): number[] => x.map((value, i) => (periods[i] ? 0 : value));
  const add = (attractor: Omit<LimitSet, 'kind'>): number =>
    registry.attractors.push({ ...attractor, kind: kindOf(system, withoutAngles(attractor.point)) }) - 1;
  const isSame = (a: number[], b: number[]): boolean =>
    distance(periods, a, b, scales) < COINCIDENT && a.every((value, i) => (value === 0) === (b[i] === 0));
  const tried = new Set<string>();
  const indexes = new Map<Cloud, (x: ArrayLike<number>) => boolean>();
  let failedCycles = 0;

  function attractorAt(equilibrium: Equilibrium): number {
    const { point, stability } = equilibrium;
    const known = registry.attractors.findIndex((one) => one.equilibrium && !one.family && isSame(one.point, point));
    return known >= 0 ? known : add({ type: 'equilibrium', point, stability, equilibrium });
  }

  function listed(x: Float64Array): Equilibrium | undefined {
    const point = Array.from(x);
    const known = registry.equilibria.find((one) => isSame(one.point, point));
    if (known || space.totalsVary || familyThrough(system, solver, x)) return known;
    if (point.some((value, i) => value < 0 && space.nonNegative[i])) return undefined;
    registry.equilibria.push(classifyEquilibrium(system, x));
    return registry.equilibria.at(-1);
  }

  function addEquilibrium(equilibrium: Equilibrium, face: number[]): void {
    const { point, family } = equilibrium;
    if (family || registry.traps.length >= MOST_TRAPS || face.some((i) => point[i] !== 0)) return;
    const covers = registry.traps.filter(({ centre, section }) => !section && isSame(centre, point));
    if (covers.some(({ held }) => held.every((i) => face.includes(i)))) return;
    const others = registry.equilibria.map((other) => other.point);
    for (const held of [[], face]) {
      const key = `${point} ${held}`;
      const trap = tried.has(key) ? undefined : pointTrap(space, point, held, others);
      tried.add(key);
      if (trap) return void registry.traps.push({ ...trap, attractor: attractorAt(equilibrium) });
    }
  }

  return {
    space,
    registry,
    longRuns: 2,
    list: attractorAt,
    addEquilibrium,
    addEquilibriumNear(x, face) {
      const point = space.totalsVary ? undefined : polishEquilibrium(system, x);
      const equilibrium = point && distance(periods, point, x, scales) < NEWTON_REACH ? listed(point) : undefined;
      if (equilibrium) addEquilibrium(equilibrium, face);
    },
    addRestingStart(start) {
      if (space.totalsVary || registry.traps.length >= MOST_TRAPS || !solver.isEquilibrium(Float64Array.from(start)))
        return;
      const equilibrium = listed(polishEquilibrium(system, start) ?? Float64Array.from(start));
      // A centre is no more an attractor than the orbits around it.
      if (!equilibrium || equilibrium.family || equilibrium.type === 'centre') return;
      const held = [...start.keys()];
      registry.traps.push({ ...trapOf(start, held, subspaceOf(space, held)), attractor: attractorAt(equilibrium) });
    },
    addFamily(start, x, elapsed) {
      const horizon = Math.max(space.horizon, Math.min(elapsed, 1000 * space.horizon));
      const rest = restTest(start, x, scales, horizon);
      if (!rest) return undefined;
      const { limit, ...sort } = rest;
      const point = limit.map((value, i) => (Math.abs(value) <= VANISHED * scales[i] ? 0 : value));
      const dimension = space.totalsVary
        ? Math.max(1, rest.neutral - space.fixedTotals.length)
        : solver.project(point) && familyThrough(system, solver, point)?.dimension;
      if (!dimension) return undefined;
      const found = { ...sort, point: Array.from(point) };
      const attractor =
        joinedFamily(space, restTest, registry.familyPoints, found, 100 * horizon) ??
        add({
          type: 'equilibrium',
          point: found.point,
          stability: 'non-hyperbolic',
          equilibrium: classifyEquilibrium(system, point),
          family: dimension,
        });
      registry.familyPoints.push({ ...found, attractor });
      return attractor;
    },
    addCycle({ section, period, outline }) {
      const sections = registry.traps.filter((trap) => trap.section);
      const orbit = startOrbit(space, section.point);
      let known: (typeof sections)[number] | undefined;
      while (!known && orbit.time < 2.1 * period && orbit.advance()) known = trapReached(sections, orbit, periods);
      if (known?.held.every((i) => section.held.includes(i))) return known.attractor;
      if (registry.traps.length >= MOST_TRAPS || failedCycles >= 4) return undefined;
      const { trap, multiplier } = cycleTrap(section) ?? {};
      if (!trap) return void failedCycles++;
      const stability = trap.held.length > 0 ? 'unstable' : 'stable';
      const path = withoutTraces(space, outline);
      const attractor =
        known?.attractor ?? add({ type: 'cycle', point: path[0], stability, period, multiplier, outline: path });
      registry.traps.push({ ...trap, attractor });
      return attractor;
    },
    addCloud(cloud) {
      const attractor = add({
        type: 'other',
        point: withoutTraces(space, cloud.points)[0],
        stability: cloud.held.length > 0 ? 'unstable' : 'stable',
      });
      registry.clouds.push({ ...cloud, attractor });
    },
    cloudOf: (start, path) =>
      registry.clouds.find((cloud) => {
        const has = indexes.get(cloud) ?? indexCloud(cloud, periods).has;
        indexes.set(cloud, has);
        return (
          mayJoin(cloud, start, path[path.length - 1]) &&
          path.filter((x) => !has(x)).length <= STRAY_SHARE * path.length
        );
      }),
  };
}

/** A path with zero in place of each state that is dying out all along it, such as the infected below the threshold. */
function withoutTraces({ nonNegative, scales }: PhaseSpace, path: number[][]): number[][] {
  const isGone = scales.map((scale, i) => nonNegative[i] && path.every((x) => Math.abs(x[i]) < VANISHED * scale));
  return path.map((x) => x.map((value, i) => (isGone[i] ? 0 : value)));
}
