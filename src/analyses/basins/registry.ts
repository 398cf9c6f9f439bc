import type { Trap } from '../../../kernels/programs/basins-traps.ts';
import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import type { Orbit } from '../../dynamics/flow/orbit.ts';
import { wrapped } from '../../dynamics/flow/phase-space.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import type { Cloud } from './cloud.ts';
import type { FamilyPoint } from './families.ts';

/** An ω-limit set. It need not attract a whole neighbourhood: a saddle draws in its own boundary. */
export interface LimitSet {
  type: 'equilibrium' | 'cycle' | 'other';
  /** The equilibrium, or one point of the rest. */
  point: number[];
  stability: Equilibrium['stability'];
  kind: Equilibrium['kind'];
  /** For a family, this describes one member. */
  equilibrium?: Equilibrium;
  /** The dimension of a family of equilibria. */
  family?: number;
  period?: number;
  multiplier?: number;
  outline?: number[][];
}

/** The attractors of one slice, and the means to recognise each, as plain data. Rows are assigned by proximity to
 * them, as in Datseris and Wagemakers (2022), with each neighbourhood fitted to its attractor. */
export interface AttractorRegistry {
  attractors: LimitSet[];
  traps: Trap[];
  familyPoints: FamilyPoint[];
  clouds: Cloud[];
  /** Attracting or not. */
  equilibria: Equilibrium[];
  scales: number[];
  bound: number;
}

/** The trap, among those that apply to an orbit, that its last step led into. */
export function trapReached(traps: readonly Trap[], orbit: Orbit, periods: readonly number[]): Trap | undefined {
  return traps.find(({ centre, factor, reach, section }) => {
    const x = section
      ? orbit.steps > 0 && orbit.crossing(section.state, centre[section.state], section.direction)
      : orbit;
    if (!x) return false;
    for (let i = 0; i < centre.length; i++)
      if (!(Math.abs(wrapped(x.x[i] - centre[i], periods[i])) <= reach[i])) return false;
    const offset = centre.map((value, i) => wrapped(x.x[i] - value, periods[i]));
    return factor.reduce((sum, row) => sum + dot(row, offset) ** 2, 0) < 1;
  });
}

export const trapsFor = (traps: readonly Trap[], start: ArrayLike<number>): Trap[] =>
  traps.filter(({ held, centre }) => held.every((i) => start[i] === centre[i]));
