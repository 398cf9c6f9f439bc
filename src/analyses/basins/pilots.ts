import { gridValues } from '../../model/axis-values.ts';
import { uniformAt } from '../../numerics/random/random.ts';
import { spreadOf } from '../../run/rows.ts';
import type { BasinsPlan } from './plan.ts';

/** A row, as the values of its free columns. */
export type Row = number[];

export function rowAt({ rows }: BasinsPlan, position: number): Row {
  return rows
    .take(position, 1)
    .slice(0, rows.free.length)
    .map(([value]) => value);
}

/** The initial state of a row. It leaves the system at that row's values. */
export function startOf({ system }: BasinsPlan, row: Row): number[] {
  system.setFree(row);
  return Array.from(system.initial);
}

/** Rows spread over a slice, then some on the edges of its box, where a state may be zero. */
export function pilotRows(plan: BasinsPlan, slice: number): Row[] {
  const { rows, parameters, slices, startAxes, study } = plan;
  const count = Math.max(16, Math.min(study.cases ? 256 : 96, Math.round(1000 / slices.length)));
  const spread = spreadOf({ start: 0, end: rows.count }, count).map((position) =>
    rowAt(plan, position).map((value, column) => slices[slice][parameters.indexOf(column)] ?? value),
  );
  const zeroable = startAxes
    .filter((axis) => axis.values?.includes(0) ?? (!study.sample && nearestValue(axis, 0) === 0))
    .map(({ name }) => rows.free.indexOf(name));
  const isZero = (pattern: number, k: number): boolean =>
    zeroable.length <= 6 ? ((pattern >> k) & 1) === 1 : pattern === 0 || uniformAt(4, pattern, k) < pattern / 64;
  const edges = Array.from({ length: zeroable.length > 0 ? Math.min(64, 4 << zeroable.length) : 0 }, (_, pattern) =>
    spread[(7 * pattern + 1) % spread.length].map((value, column) =>
      zeroable.includes(column) && isZero(pattern, zeroable.indexOf(column)) ? 0 : value,
    ),
  );
  return [...new Map([...spread, ...edges].map((row) => [row.join(), row])).values()];
}

/** `row` with each of the cases of its slice put in. Unlike the rows of a grid, any one of them may be odd. */
export function caseRows({ study: { cases }, parameters }: BasinsPlan, row: Row): Row[] {
  const columns = cases?.axes.map(({ values }) => values) ?? [];
  const isInSlice = (k: number): boolean =>
    parameters.every((column) => (columns[column]?.[k] ?? row[column]) === row[column]);
  const positions = Array.from({ length: cases?.count ?? 0 }, (_, k) => k).filter(isInSlice);
  return positions.map((k) => row.map((value, column) => columns[column]?.[k] ?? value));
}

/** The row like `row` that starts closest to `point`. Small basins and resting starts lie beside equilibria. */
export function rowNear({ startAxes, rows, system, study }: BasinsPlan, row: Row, point: number[]): Row {
  return row.map((value, column) => {
    const axis = startAxes.find(({ name }) => name === rows.free[column]);
    const aim = axis && point[system.states.indexOf(axis.name)];
    if (!axis || aim === undefined) return value;
    if (axis.values || !study.sample) return nearestValue(axis, aim);
    const inside = Math.max(Math.min(axis.from, axis.to), Math.min(Math.max(axis.from, axis.to), aim));
    // A little off the point, since no sampled start lies exactly on an equilibrium.
    return inside + 0.01 * ((axis.from + axis.to) / 2 - inside + (axis.to - axis.from) / 7);
  });
}

function nearestValue(axis: BasinsPlan['startAxes'][number], aim: number): number {
  const { from, to, count = 1, scale, values } = axis;
  if (values) return values.reduce((a, b) => (Math.abs(b - aim) < Math.abs(a - aim) ? b : a));
  const share = scale === 'log' ? Math.log(aim / from) / Math.log(to / from) : (aim - from) / (to - from);
  return gridValues(axis)(Math.round(Math.max(0, Math.min(1, share || 0)) * (count - 1)));
}
