import type { System } from '../../../dynamics/system.ts';
import { namedState } from '../../../dynamics/system.ts';
import type { BifurcationPoint, Branches } from '../branch-table.ts';
import type { Stretch } from '../stretches.ts';
import { stretchesOf } from '../stretches.ts';
import type { CycleDiagram } from './cycle-tree.ts';
import type { CycleEnding, CyclePoint } from './follow-cycle.ts';

export interface CycleBranchSummary {
  /** Its number in the `branch` column. */
  branch: number;
  /** The shortest and the longest. */
  periods: [number, number];
  stretches: Stretch[];
  /** Why it ends at its first and its last row. */
  ends: [CycleEnding, CycleEnding];
}

/** What a result says of cycles. Their branches are numbered from `first`. */
export function describeCycles(
  system: System,
  { branches, points }: CycleDiagram,
  first: number,
  R0At: (value: number) => number,
): Required<Pick<Branches, 'points' | 'unclassified' | 'cycles'>> {
  const describe = (point: CyclePoint): BifurcationPoint | [] => {
    const { type, value, period, mean, least, greatest, saddle } = point;
    if (!type) return [];
    const R0 = R0At(value);
    return {
      type,
      value,
      state: namedState(system, saddle?.state ?? mean),
      direction: null,
      criticality: null,
      R0: Number.isNaN(R0) ? null : R0,
      branches: branches.flatMap(({ rows }, i) => (rows.some((row) => row.point === point) ? first + i : [])),
      period,
      min: namedState(system, least),
      max: namedState(system, greatest),
      ...(saddle && { equilibrium: saddle.isAtFold ? 'saddle-node' : 'saddle' }),
    };
  };
  return {
    points: points.flatMap(describe),
    unclassified: points.flatMap(({ value, mean, reason }) =>
      reason ? { value, state: namedState(system, mean), reason } : [],
    ),
    cycles: branches.map(({ rows, endings }, i) => {
      const periods = rows.map(({ period }) => period);
      const stretches = stretchesOf(rows.map((row) => ({ ...row, turns: row.point?.type === 'cycle-fold' })));
      return { branch: first + i, periods: [Math.min(...periods), Math.max(...periods)], stretches, ends: endings };
    }),
  };
}
