import { valueAlong } from '../../sweep/axis-values.ts';
import { familyThrough } from '../equilibria/family.ts';
import { createSolver } from '../equilibria/newton.ts';
import type { System } from '../equilibria/system.ts';
import type { NextGeneration } from '../reproduction/next-generation.ts';
import type { Range } from './curve.ts';
import type { Branch } from './follow-branches.ts';
import type { Stop } from './trace.ts';

const INTERVALS = 200;

/**
 * In a closed epidemic every state without infection is an equilibrium, and continuation has no one curve to follow.
 * This gives the member that R0 refers to, if it is in a family across the whole range.
 */
export function diseaseFreeOfFamily(system: System, nextGeneration: NextGeneration, range: Range): Branch[] {
  const solver = createSolver(system);
  const stops: Stop[] = [];
  for (let k = 0; k <= INTERVALS; k++) {
    const value = k === 0 ? range.from : k === INTERVALS ? range.to : valueAlong(range, k / INTERVALS);
    system.setFree([value]);
    nextGeneration.reproductionNumber();
    const { state } = nextGeneration.diseaseFree;
    if (nextGeneration.hasDiseaseFree && familyThrough(system, solver, state)) {
      stops.push({ at: Float64Array.of(...state, value), stability: 'non-hyperbolic' });
    } else if (k > 0 && k < INTERVALS) return [];
  }
  return [{ stops, endings: ['range', 'range'] }];
}
