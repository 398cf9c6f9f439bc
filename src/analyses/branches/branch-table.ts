import { namedState, type System } from '../../dynamics/system.ts';
import { compileNextGeneration } from '../../epidemic/reproduction/next-generation.ts';
import type { Axis } from '../../model/read-axes.ts';
import type { Study } from '../../model/study.ts';
import type { Ending } from '../../numerics/continuation/trace.ts';
import type { BranchesMetadata } from '../../results/kinds.ts';
import { extremeColumns } from '../../results/kinds.ts';
import { describeStudy } from '../../results/metadata.ts';
import { ownColumn } from '../../results/own-column.ts';
import type { Batch, Column } from '../../results/table.ts';
import type { Control } from '../../run/control.ts';
import { caveatsOf } from './caveats.ts';
import { addDiseaseFreeOfFamily } from './closed-epidemic.ts';
import { reproductionColumn, tableOf } from './columns.ts';
import type { CycleBranchSummary } from './cycles/describe-cycles.ts';
import { describeCycles } from './cycles/describe-cycles.ts';
import { findCycles } from './cycles/find-cycles.ts';
import type { CycleRow } from './cycles/follow-cycle.ts';
import { CYCLE_POINT_TYPES } from './cycles/follow-cycle.ts';
import { forcingOf } from './cycles/forcing.ts';
import type { Diagram } from './follow-branches.ts';
import { type Branch, followBranches } from './follow-branches.ts';
import type { Criticality } from './hopf.ts';
import { type Bifurcation, POINT_TYPES } from './special-points.ts';
import type { Stretch } from './stretches.ts';
import { STABILITIES, stretchesOf } from './stretches.ts';
import { autonomousSystem, systemOver } from './system-for.ts';

type State = Record<string, number>;

export interface BifurcationPoint {
  type: (typeof POINT_TYPES)[number] | (typeof CYCLE_POINT_TYPES)[number];
  /** Of the parameter. */
  value: number;
  /** For a cycle, its mean over time. At a homoclinic end, the equilibrium that it runs into. */
  state: State;
  /** Where a branch with more infection leaves one with less, in an epidemic model. */
  direction: 'forward' | 'backward' | null;
  /** Of a Hopf point or a pitchfork: supercritical if what is born there attracts. Null where that is not known. */
  criticality: Criticality | null;
  R0: number | null;
  /** The branches that pass through it. */
  branches: number[];
  /** At a Hopf point, the period of the cycles that are born there. At a homoclinic end, the longest that was reached. */
  period?: number;
  /** The least and the greatest value of each state along a cycle. */
  min?: State;
  max?: State;
  /** What a homoclinic orbit runs into. */
  equilibrium?: 'saddle' | 'saddle-node';
  /** True for a fold at a corner of the rates, where no eigenvalue is zero. */
  corner?: boolean;
}

export interface BranchSummary {
  /** Its number in the `branch` column. */
  branch: number;
  kind: 'disease-free' | 'endemic' | 'other';
  /** The stretches of one stability, in the order of the rows. */
  stretches: Stretch[];
  /** Why it ends at its first and its last row. */
  ends: [Ending, Ending];
}

export interface Branches {
  points: BifurcationPoint[];
  /** Where the eigenvalues or the direction of a branch change in a way that fits no type. */
  unclassified: { value: number; state: State; reason: string }[];
  branches: BranchSummary[];
  /** Present if cycles were followed. Their numbers go on from those of `branches`. */
  cycles?: CycleBranchSummary[];
  /** False if a branch was cut short or could not be followed, or a point could not be classified. */
  complete: boolean;
  /** States that only accumulate, and so are left out. */
  accumulating: string[];
}

const FIXED_COLUMNS = ['branch', 'stability', 'point'];

const DEFAULT_SEARCHES = 48;
const NO_EQUILIBRIA: Diagram = {
  branches: [],
  bifurcations: [],
  failedStarts: [],
  isTruncated: false,
  seeds: { points: [], varying: [], isOverLimit: false, typical: [], largest: 0 },
};

/** An equilibrium is its own mean. */
type TableRow = Pick<CycleRow, 'value' | 'mean' | 'stability'> & Partial<CycleRow> & { type?: string; branch: number };

/** The bifurcation diagram of a study over `axis`. Equilibria are searched for at `searches` evenly spread values. */
export async function computeBranches(
  study: Study,
  axis: Axis,
  options: Control & { searches?: number; cycles?: boolean; period?: number },
): Promise<{ found: Branches; columns: Column[]; batch: Batch; metadata: BranchesMetadata; warnings: string[] }> {
  const { searches = DEFAULT_SEARCHES, signal, onProgress } = options;
  const control = { signal, onProgress };
  const system = (options.cycles ? systemOver : autonomousSystem)(study, [axis]);
  const forcing = options.cycles ? forcingOf(study, system, options) : undefined;
  const n = system.size;
  const diagram = forcing ? NO_EQUILIBRIA : await followBranches(system, axis, searches, control);
  const { branches, bifurcations } = diagram;
  const nextGeneration = system.infected.length > 0 && !forcing ? compileNextGeneration(system) : undefined;
  if (nextGeneration && diagram.seeds.varying.length > 0) addDiseaseFreeOfFamily(diagram, system, nextGeneration, axis);
  const reasons = new Set<string | undefined>();
  const R0At = (value: number): number => {
    system.setFree([value]);
    const R0 = nextGeneration?.reproductionNumber() ?? Number.NaN;
    if (nextGeneration && Number.isNaN(R0)) reasons.add(nextGeneration.reason);
    return R0;
  };

  const describe = (bifurcation: Bifurcation): BifurcationPoint | [] => {
    const { type, at, direction = null, criticality = null, frequency, isCorner } = bifurcation;
    if (!type) return [];
    const R0 = R0At(at[n]);
    const passes = ({ rows }: Branch): boolean => rows.some((row) => row.bifurcation === bifurcation);
    return {
      type,
      value: at[n],
      state: namedState(system, at),
      direction,
      criticality,
      R0: Number.isNaN(R0) ? null : R0,
      branches: branches.flatMap((branch, i) => (passes(branch) ? [i + 1] : [])),
      ...(frequency && { period: (2 * Math.PI) / frequency }),
      ...(isCorner && { corner: true }),
    };
  };
  const points = bifurcations.flatMap(describe);
  const unclassified = bifurcations.flatMap(({ at, reason }) =>
    reason ? [{ value: at[n], state: namedState(system, at), reason }] : [],
  );

  const cycles = options.cycles ? await findCycles(system, axis, forcing ?? diagram, control) : undefined;
  const ofCycles = cycles && describeCycles(system, cycles, branches.length + 1, R0At);
  for (const [k, { rows }] of cycles?.branches.entries() ?? []) {
    for (const { hopf } of rows)
      points
        .find(({ type, value }) => type === 'hopf' && value === hopf?.at[n])
        ?.branches.push(branches.length + 1 + k);
  }

  const rows: TableRow[] = [
    ...branches.flatMap(({ rows }, i) =>
      rows.map(({ at, stability, bifurcation }) => ({
        value: at[n],
        mean: at,
        stability,
        type: bifurcation?.type,
        branch: i + 1,
      })),
    ),
    ...(cycles?.branches ?? []).flatMap(({ rows }, i) =>
      rows.map((row) => ({ ...row, type: row.hopf?.type ?? row.point?.type, branch: branches.length + 1 + i })),
    ),
  ];
  const { columns, batch, addNumbers, addLabels } = tableOf(rows);
  const names = [axis.column, ...system.states];
  const reserved = cycles
    ? [...FIXED_COLUMNS, 'period', 'multiplier', ...system.states.flatMap(extremeColumns)]
    : FIXED_COLUMNS;
  const [parameter, ...states] = names.map((name) => ownColumn(name, reserved, names));
  addNumbers(parameter, ({ value }) => value);
  if (nextGeneration) addNumbers(reproductionColumn(names), ({ value }) => R0At(value));
  for (const [i, state] of states.entries()) addNumbers(state, ({ mean }) => mean[i]);
  addNumbers('branch', ({ branch }) => branch);
  addLabels('stability', STABILITIES, ({ stability }) => stability);
  addLabels('point', cycles ? [...POINT_TYPES, ...CYCLE_POINT_TYPES] : POINT_TYPES, ({ type }) => type);
  if (cycles) {
    addNumbers('period', ({ period }) => period);
    addNumbers('multiplier', ({ multiplier }) => multiplier);
    for (const [i, [low, high]] of states.map(extremeColumns).entries()) {
      addNumbers(low, ({ least }) => least?.[i]);
      addNumbers(high, ({ greatest }) => greatest?.[i]);
    }
  }
  const { gaps, remarks } = forcing ? { gaps: [] as string[], remarks: [] } : caveatsOf(system, axis, diagram);
  gaps.push(...(cycles?.gaps ?? []));
  const found: Branches = {
    points: [...points, ...(ofCycles?.points ?? [])].sort((a, b) => a.value - b.value),
    unclassified: [...unclassified, ...(ofCycles?.unclassified ?? [])],
    branches: branches.map((branch, i) => summarize(system, branch, i + 1)),
    ...(ofCycles && { cycles: ofCycles.cycles }),
    complete: gaps.length === 0,
    accumulating: [...system.accumulating],
  };
  const metadata = {
    ...describeStudy('branches', study),
    kind: 'branches' as const,
    parameter,
    forcing_period: forcing?.period,
  };
  const warnings = [...gaps, ...remarks, ...[...reasons].map((reason) => `R0 is undefined where ${reason}.`)];
  return {
    found,
    metadata: { ...metadata, searches: forcing?.searches ?? searches, ...found },
    columns,
    batch,
    warnings,
  };
}

function summarize({ size, infected }: System, { rows, endings }: Branch, branch: number): BranchSummary {
  const stretches = stretchesOf(
    rows.map(({ at, stability, special }) => ({ value: at[size], stability, turns: special?.turns })),
  );
  const isEndemic = rows.some(({ at }) => infected.some((i) => at[i] !== 0));
  const kind = infected.length === 0 ? 'other' : isEndemic ? 'endemic' : 'disease-free';
  return { branch, kind, stretches, ends: endings };
}
