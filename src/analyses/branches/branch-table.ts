import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { compileSystem, namedState, type System } from '../../dynamics/system.ts';
import { compileNextGeneration } from '../../epidemic/reproduction/next-generation.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import type { Axis } from '../../model/read-axes.ts';
import type { Study } from '../../model/study.ts';
import type { Ending } from '../../numerics/continuation/trace.ts';
import type { BranchesMetadata } from '../../results/kinds.ts';
import { describeStudy } from '../../results/metadata.ts';
import { ownColumn } from '../../results/own-column.ts';
import type { Batch, Column } from '../../results/table.ts';
import type { Control } from '../../run/control.ts';
import { caveatsOf } from './caveats.ts';
import { type Branch, diseaseFreeOfFamily, followBranches } from './follow-branches.ts';
import type { Criticality } from './hopf.ts';
import { type Bifurcation, POINT_TYPES } from './special-points.ts';

type State = Record<string, number>;

export interface BifurcationPoint {
  type: (typeof POINT_TYPES)[number];
  /** Of the parameter. */
  value: number;
  state: State;
  /** Where a branch with more infection leaves one with less, in an epidemic model. */
  direction: 'forward' | 'backward' | null;
  /** Of a Hopf point or a pitchfork: supercritical if what is born there attracts. Null where that is not known. */
  criticality: Criticality | null;
  R0: number | null;
  /** The branches that pass through it. */
  branches: number[];
  /** At a Hopf point, the period of the cycles that are born there. */
  period?: number;
  /** True for a fold at a corner of the rates, where no eigenvalue is zero. */
  corner?: boolean;
}

export interface BranchSummary {
  /** Its number in the `branch` column. */
  branch: number;
  kind: 'disease-free' | 'endemic' | 'other';
  /** The stretches of one stability, in the order of the rows. */
  stretches: { from: number; to: number; stability: (typeof STABILITIES)[number] }[];
  /** Why it ends at its first and its last row. */
  ends: [Ending, Ending];
}

export interface Branches {
  points: BifurcationPoint[];
  /** Where the eigenvalues or the direction of a branch change in a way that fits no type. */
  unclassified: { value: number; state: State; reason: string }[];
  branches: BranchSummary[];
  /** False if a branch was cut short or could not be followed. */
  complete: boolean;
  /** States that only accumulate, and so are left out. */
  accumulating: string[];
}

const STABILITIES = ['stable', 'unstable', 'non-hyperbolic'] as const;
const FIXED_COLUMNS = ['branch', 'stability', 'point'];

const DEFAULT_SEARCHES = 48;

/** The bifurcation diagram of a study over `axis`. Equilibria are searched for at `searches` evenly spread values. */
export async function computeBranches(
  study: Study,
  axis: Axis,
  { searches = DEFAULT_SEARCHES, ...control }: Control & { searches?: number },
): Promise<{ found: Branches; columns: Column[]; batch: Batch; metadata: BranchesMetadata; warnings: string[] }> {
  const system = systemFor(study, axis);
  const n = system.size;
  const diagram = await followBranches(system, axis, searches, control);
  const { branches, bifurcations } = diagram;
  const nextGeneration = system.infected.length > 0 ? compileNextGeneration(system) : undefined;
  if (nextGeneration && diagram.seeds.varying.length > 0)
    branches.unshift(...diseaseFreeOfFamily(system, nextGeneration, axis));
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

  const rows = branches.flatMap(({ rows }, i) => rows.map((row) => ({ ...row, branch: i + 1 })));
  const [columns, batch]: [Column[], Float64Array[]] = [[], []];
  const addColumn = (column: Column, value: (row: (typeof rows)[number]) => number): void => {
    columns.push(column);
    batch.push(Float64Array.from(rows, value));
  };
  const names = [axis.column, ...system.states];
  const [parameter, ...states] = names.map((name) => ({ name: ownColumn(name, FIXED_COLUMNS, names) }));
  addColumn(parameter, ({ at }) => at[n]);
  if (nextGeneration) addColumn({ name: names.includes('R0') ? 'reproduction number' : 'R0' }, ({ at }) => R0At(at[n]));
  for (const [i, state] of states.entries()) addColumn(state, ({ at }) => at[i] + 0);
  addColumn({ name: 'branch' }, ({ branch }) => branch);
  addColumn({ name: 'stability', categories: STABILITIES }, ({ stability }) => STABILITIES.indexOf(stability));
  addColumn({ name: 'point', categories: POINT_TYPES }, ({ bifurcation }) =>
    bifurcation?.type ? POINT_TYPES.indexOf(bifurcation.type) : Number.NaN,
  );
  const { gaps, remarks } = caveatsOf(system, axis, diagram);
  const found = {
    points,
    unclassified,
    branches: branches.map((branch, i) => summarize(system, branch, i + 1)),
    complete: gaps.length === 0,
    accumulating: [...system.accumulating],
  };
  const metadata = { ...describeStudy('branches', study), kind: 'branches' as const, parameter: parameter.name };
  const warnings = [...gaps, ...remarks, ...[...reasons].map((reason) => `R0 is undefined where ${reason}.`)];
  return { found, metadata: { ...metadata, searches, ...found }, columns, batch, warnings };
}

function systemFor({ model, place }: Study, axis: Axis): System {
  if (axis.from === axis.to) {
    const example = `${flag('sweep')} ${axis.name}=0:1`;
    throw new InputError(`a branch needs a range of ${axis.name}, such as ${example}.`, axis.place);
  }
  const system = compileSystem(model, [axis.name]);
  if (!system.autonomous || (system.size === 0 && variablesOf(system.bound.rates).has('t'))) {
    const instead = `Use ${flag('orbit')} for its long-run extrema, or ${flag('orbit')} ${flag('period')} T for one sample each period of the forcing.`;
    throw new InputError(`the rates depend on time, so the model has no equilibria to follow. ${instead}`, place);
  }
  if (system.size === 0)
    throw new InputError('no rate depends on a state, so there are no equilibria to follow.', place);
  return system;
}

function summarize({ size, infected }: System, { rows, endings }: Branch, branch: number): BranchSummary {
  const stretches: BranchSummary['stretches'] = [];
  for (let i = 1; i < rows.length; i++) {
    const [start, end] = [rows[i - 1], rows[i]];
    const stability = end.stability === 'non-hyperbolic' ? start.stability : end.stability;
    const last = stretches.at(-1);
    const turns = start.special?.turns ?? false;
    if (last?.stability === stability && !turns) last.to = end.at[size];
    else stretches.push({ from: start.at[size], to: end.at[size], stability });
  }
  const isEndemic = rows.some(({ at }) => infected.some((i) => at[i] !== 0));
  const kind = infected.length === 0 ? 'other' : isEndemic ? 'endemic' : 'disease-free';
  return { branch, kind, stretches, ends: endings };
}
