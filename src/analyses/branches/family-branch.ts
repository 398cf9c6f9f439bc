import { familyThrough } from '../../dynamics/equilibria/family.ts';
import { createSolver } from '../../dynamics/equilibria/solver.ts';
import type { System } from '../../dynamics/system.ts';
import type { NextGeneration } from '../../epidemic/reproduction/next-generation.ts';
import type { AxisRange } from '../../model/axis-values.ts';
import { valueAlong } from '../../model/axis-values.ts';
import type { Branch, BranchRow } from './follow-branches.ts';

const INTERVALS = 200;

/**
 * In a closed epidemic every state without infection is an equilibrium, and continuation has no one curve to follow.
 * This gives the member that R0 refers to, if it is in a family across the whole range.
 */
export function diseaseFreeOfFamily(system: System, nextGeneration: NextGeneration, range: AxisRange): Branch[] {
  const solver = createSolver(system);
  const rows: BranchRow[] = [];
  for (let k = 0; k <= INTERVALS; k++) {
    const value = k === 0 ? range.from : k === INTERVALS ? range.to : valueAlong(range, k / INTERVALS);
    system.setFree([value]);
    nextGeneration.reproductionNumber();
    const { state } = nextGeneration.diseaseFree;
    if (nextGeneration.hasDiseaseFree && familyThrough(system, solver, state)) {
      rows.push({ at: Float64Array.of(...state, value), stability: 'non-hyperbolic' });
    } else if (k > 0 && k < INTERVALS) return [];
  }
  return [{ rows, endings: ['range', 'range'] }];
}
