import { gridValues } from '../../model/axis-values.ts';
import { baseValues } from '../../model/bind.ts';
import { originOf } from '../../model/dated-values.ts';
import type { Cases } from '../../model/read-cases.ts';
import type { BasinsMetadata } from '../../results/kinds.ts';
import type { AxisMetadata } from '../../results/metadata.ts';
import type { ResultReader } from '../../results/read-result.ts';
import { scaleOf } from '../draw/scale.ts';
import { findColumn, type GridAxis, nearestPosition, studyOf } from './dataset.ts';

/** An axis of a result with all its values, which may be too many to list. */
export interface SourceAxis extends Omit<GridAxis, 'values' | 'labels'> {
  valueAt(position: number): number;
  /** The nearest position. */
  positionOf(value: number): number;
  /** Present for cases, which have no column of their own and are told apart by row number. */
  labelAt?(position: number): string;
}

/** Undefined unless the rows lie on a grid. */
export function sourceGrid(reader: ResultReader): SourceAxis[] | undefined {
  const { metadata } = reader;
  const study = studyOf(reader);
  if (!metadata || !study || !['sweep', 'basins'].includes(metadata.kind) || study.sample) return undefined;
  const isWhole = ({ column, count, from, to }: AxisMetadata): boolean =>
    Number.isSafeInteger(count) && Number(count) > 0 && Number.isFinite(from + to) && !!findColumn(reader, column);
  if (!metadata.sweep.every(isWhole)) return undefined;

  const base = baseValues(study.model);
  const centre = new Map(Object.entries((metadata as BasinsMetadata).certificate?.equilibrium ?? {}));
  const axes = metadata.sweep.map((axis) => ({
    ...numericAxis(axis, centre.get(axis.name) ?? base.get(axis.name)),
    origin: originOf(study, axis.column),
  }));
  if (!study.cases) return axes;
  const rows = metadata.sweep.reduce((product, { count = 1 }) => product * count, study.cases.count);
  if (rows !== reader.rows) return undefined;
  return [caseAxis(study.cases, findColumn(reader, 'case') ? 'case number' : 'case'), ...axes];
}

function numericAxis(axis: AxisMetadata, usual = Number.NaN): SourceAxis {
  const [low, high] = [Math.min(axis.from, axis.to), Math.max(axis.from, axis.to)];
  const { count, valueAt, positionOf, isLog } =
    axis.values || low === high ? listed(axis.values ?? [low]) : ranged(axis);
  const home = usual >= low && usual <= high ? usual : valueAt(count >> 1);
  return { name: axis.column, count, valueAt, positionOf, isLog, isList: axis.values !== undefined, home };
}

type Spacing = Pick<SourceAxis, 'count' | 'valueAt' | 'positionOf' | 'isLog'>;

function listed(given: readonly number[]): Spacing {
  const values = [...new Set(given)].sort((a, b) => a - b);
  const [low, middle, high] = [values[0], values[values.length >> 1], values[values.length - 1]];
  return {
    count: values.length,
    valueAt: (position) => values[position],
    positionOf: (value) => nearestPosition(values, value),
    isLog: low > 0 && high >= 50 * low && middle < 0.35 * high,
  };
}

function ranged(axis: AxisMetadata): Spacing {
  const { from, to, count = 1 } = axis;
  const [valueAt, isLog] = [gridValues(axis), axis.scale === 'log'];
  const { at } = scaleOf({ range: [Math.min(from, to), Math.max(from, to)], isLog }, 0, count - 1);
  return {
    count,
    valueAt: from < to ? valueAt : (position) => valueAt(count - 1 - position),
    positionOf: (value) => Math.min(count - 1, Math.max(0, Math.round(at(value)) || 0)),
    isLog,
  };
}

export function caseLabel({ axes, labels }: Cases, position: number): string {
  const byValues = (): string =>
    axes.map((axis) => `${axis.name} = ${Number(axis.values[position].toPrecision(6))}`).join(', ');
  return labels[0]?.categories[labels[0].codes[position]] || (axes.length <= 2 && byValues()) || `case ${position + 1}`;
}

function caseAxis(cases: Cases, name: string): SourceAxis {
  const { count } = cases;
  return {
    name,
    count,
    isLog: false,
    isList: true,
    home: 1,
    valueAt: (position) => position + 1,
    positionOf: (value) => Math.min(count - 1, Math.max(0, Math.round(value) - 1)),
    labelAt: (position) => caseLabel(cases, position),
  };
}

export function keepAlong({ valueAt, positionOf: _, labelAt, ...axis }: SourceAxis, positions: number[]): GridAxis {
  return { ...axis, values: positions.map(valueAt), ...(labelAt && { labels: positions.map(labelAt) }) };
}
