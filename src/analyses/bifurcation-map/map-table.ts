import { namedState } from '../../dynamics/system.ts';
import { compileNextGeneration } from '../../epidemic/reproduction/next-generation.ts';
import { gridValues } from '../../model/axis-values.ts';
import type { Axis } from '../../model/read-axes.ts';
import type { Study } from '../../model/study.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import type { BifurcationMapMetadata } from '../../results/kinds.ts';
import { describeStudy } from '../../results/metadata.ts';
import { ownColumn } from '../../results/own-column.ts';
import type { Batch, Column } from '../../results/table.ts';
import type { Control } from '../../run/control.ts';
import { pausing } from '../../run/control.ts';
import { reproductionColumn, tableOf } from '../branches/columns.ts';
import { autonomousSystem } from '../branches/system-for.ts';
import { findCurves } from './find-curves.ts';
import type { CurveEnding } from './follow-curve.ts';
import type { Site } from './plane.ts';
import { CURVE_TYPES, MAP_POINT_TYPES, SENSES } from './plane.ts';
import { mapStability, STABLE_SETS } from './stability-map.ts';

export interface CodimensionTwoPoint {
  type: (typeof MAP_POINT_TYPES)[number];
  /** Of the two parameters, by name. */
  values: Record<string, number>;
  state: Record<string, number>;
  R0: number | null;
  /** The curves that pass through it. */
  curves: number[];
}

export interface CurveSummary {
  /** Its number in the `curve` column. */
  curve: number;
  type: (typeof CURVE_TYPES)[number];
  /** The parameters at its first and its last row, and why it ends there. */
  from: Record<string, number>;
  to: Record<string, number>;
  ends: [CurveEnding, CurveEnding];
}

export interface BifurcationMap {
  curves: CurveSummary[];
  points: CodimensionTwoPoint[];
  unclassified: { values: Record<string, number>; state: Record<string, number>; reason: string }[];
  /** False if something could not be followed or classified. The warnings say where and why. */
  complete: boolean;
  accumulating: string[];
}

const FIXED_COLUMNS = ['curve', 'type', 'sense', 'point', 'stable'];
const [DEFAULT_LINES, DEFAULT_COUNT, MOST_COUNT] = [3, 161, 401];

/** The curves of bifurcations in the box of the study's two axes, over a grid of what is stable. */
export async function computeBifurcationMap(
  study: Study,
  { searches = DEFAULT_LINES, ...control }: Control & { searches?: number },
): Promise<{
  found: BifurcationMap;
  columns: Column[];
  batch: Batch;
  metadata: BifurcationMapMetadata;
  warnings: string[];
}> {
  const axes = study.axes.map((axis): Axis => ({ ...axis, values: undefined }));
  const system = autonomousSystem(study, axes);
  const set = await findCurves(system, axes, searches, control);
  const counts = study.axes.map(({ count, values }) =>
    count && !values ? Math.min(MOST_COUNT, Math.max(2, count)) : DEFAULT_COUNT,
  );
  const { labels, gaps: undecided } = await mapStability(set, counts, pausing(control.signal));
  const nextGeneration = system.infected.length > 0 ? compileNextGeneration(system) : undefined;
  const R0At = (values: ArrayLike<number>): number => {
    system.setFree(values);
    return nextGeneration?.reproductionNumber() ?? Number.NaN;
  };

  const [across, up] = axes.map((axis, k) => gridValues({ ...axis, count: counts[k] }));
  const rows = set.curves.flatMap(({ rows }, i) => rows.map((row) => ({ ...row, curve: i + 1 })));
  const { columns, batch, addNumbers, addLabels } = tableOf(rows, labels.length);
  const names = [...axes.map(({ column }) => column), ...system.states];
  const own = names.map((name) => ownColumn(name, FIXED_COLUMNS, names));
  const first = addNumbers(own[0], ({ values }) => values[0]);
  const second = addNumbers(own[1], ({ values }) => values[1]);
  const line = first.slice(0, counts[0]).map((_, i) => across(i));
  for (let j = 0; j < counts[1]; j++) {
    first.set(line, j * counts[0] + rows.length);
    second.fill(up(j), j * counts[0] + rows.length, (j + 1) * counts[0] + rows.length);
  }
  if (nextGeneration) {
    const column = addNumbers(reproductionColumn(names), () => undefined);
    for (let row = 0; row < column.length; row++) column[row] = R0At([first[row], second[row]]);
  }
  for (const i of system.states.keys()) addNumbers(own[2 + i], ({ state }) => state[i]);
  addNumbers('curve', ({ curve }) => curve);
  addLabels('type', CURVE_TYPES, ({ curve }) => set.curves[curve - 1].type);
  addLabels('sense', SENSES, ({ sense }) => sense);
  addLabels('point', MAP_POINT_TYPES, ({ point }) => point?.type);
  addLabels('stable', STABLE_SETS, () => undefined).set(labels, rows.length);

  const named = (values: Vector): Record<string, number> =>
    namedState({ states: axes.map(({ name }) => name) }, values);
  const place = ({ values, state }: Site): Pick<CodimensionTwoPoint, 'values' | 'state'> => ({
    values: named(values),
    state: namedState(system, state),
  });
  const warnings = [...set.gaps, ...undecided];
  const found: BifurcationMap = {
    curves: set.curves.map(({ type, rows, endings }, i) => ({
      curve: i + 1,
      type,
      from: named(rows[0].values),
      to: named(rows[rows.length - 1].values),
      ends: endings,
    })),
    points: set.points.flatMap((point) => {
      const curves = set.curves.flatMap(({ rows }, i) => (rows.some((row) => row.point === point) ? i + 1 : []));
      const R0 = R0At(point.values);
      return point.type ? { type: point.type, ...place(point), R0: Number.isNaN(R0) ? null : R0, curves } : [];
    }),
    unclassified: set.points.flatMap((point) => (point.reason ? { ...place(point), reason: point.reason } : [])),
    complete: warnings.length === 0,
    accumulating: [...system.accumulating],
  };
  const kind = 'bifurcation-map' as const;
  const metadata = {
    ...describeStudy(kind, study),
    kind,
    parameters: own.slice(0, 2),
    grid: counts,
    searches,
    ...found,
  };
  return { found, columns, batch, metadata, warnings };
}
