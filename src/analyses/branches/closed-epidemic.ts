import { familyThrough } from '../../dynamics/equilibria/family.ts';
import { createSolver } from '../../dynamics/equilibria/solver.ts';
import type { System } from '../../dynamics/system.ts';
import type { NextGeneration } from '../../epidemic/reproduction/next-generation.ts';
import type { AxisRange } from '../../model/axis-values.ts';
import { valueAlong } from '../../model/axis-values.ts';
import { findRoot } from '../../numerics/roots.ts';
import type { Branch, BranchRow, Diagram } from './follow-branches.ts';

const INTERVALS = 200;

/**
 * In a closed epidemic every state without infection is an equilibrium, and continuation has no one curve to follow.
 * This adds the member that R0 refers to, if it is in a family across the whole range, and each point where R0 is 1.
 */
export function addDiseaseFreeOfFamily(
  diagram: Diagram,
  system: System,
  nextGeneration: NextGeneration,
  range: AxisRange,
): void {
  const solver = createSolver(system);
  const excessAt = (value: number): number => {
    system.setFree([value]);
    return nextGeneration.reproductionNumber() - 1;
  };
  const rowAt = (value: number): BranchRow => {
    excessAt(value);
    return { at: Float64Array.of(...nextGeneration.diseaseFree.state, value), stability: 'non-hyperbolic' };
  };
  const branch: Branch = { rows: [], endings: ['range', 'range'] };
  let last = { value: range.from, excess: Number.NaN };
  for (let k = 0; k <= INTERVALS; k++) {
    const value = k === 0 ? range.from : k === INTERVALS ? range.to : valueAlong(range, k / INTERVALS);
    const excess = excessAt(value);
    if (!nextGeneration.hasDiseaseFree || !familyThrough(system, solver, nextGeneration.diseaseFree.state)) {
      if (k > 0 && k < INTERVALS) return;
      continue;
    }
    if ((last.excess < 0 && excess >= 0) || (last.excess >= 0 && excess < 0)) {
      const [before, past] = excess < 0 ? [value, last.value] : [last.value, value];
      const row = rowAt(findRoot(excessAt, { before, past }, { relative: Number.EPSILON }).root);
      branch.rows.push({ ...row, bifurcation: { at: row.at, type: 'transcritical', arms: [] } });
    }
    branch.rows.push(rowAt(value));
    last = { value, excess };
  }
  diagram.branches.unshift(branch);
  diagram.bifurcations.push(...branch.rows.flatMap(({ bifurcation }) => bifurcation ?? []));
  diagram.bifurcations.sort((a, b) => a.at[system.size] - b.at[system.size]);
}
