import { daysOf } from '../../model/dated-values.ts';
import { findAxis, findColumn, type GridAxis, nearestPosition, positionOn, strideOf } from '../data/dataset.ts';
import { joined, type Text } from '../draw/text.ts';
import type { View } from '../view.ts';
import type { Subject } from './axes.ts';

/** The part of a grid in which only the drawn axes vary. */
interface Slice {
  firstRow: number;
  /** Says where it is. */
  subtitle: Text;
  /** The value of each axis that is held, by column. */
  held: Map<string, number>;
}

export function slicePosition({ name, values, labels, home, origin }: GridAxis, view: View): number {
  const asked = new Map(Object.entries(view.at ?? {})).get(name) ?? home;
  const byLabel = typeof asked === 'string' ? (labels?.indexOf(asked) ?? -1) : -1;
  return byLabel >= 0 ? byLabel : nearestPosition(values, daysOf(asked, origin));
}

export const describePosition = (
  { names }: Subject,
  { name, values, labels, origin }: GridAxis,
  position: number,
): Text => labels?.[position] ?? names.assignment(name, values[position], undefined, origin);

export function sliceOf(subject: Subject, drawn: readonly (string | undefined)[]): Slice {
  const {
    view,
    data: { grid = [] },
  } = subject;
  const others = grid.filter(({ name }) => !drawn.includes(name));
  const held = others.map((axis) => ({ axis, at: slicePosition(axis, view) }));
  const positions = held.map(({ axis, at }) => describePosition(subject, axis, at));
  return {
    firstRow: held.reduce((row, { axis, at }) => row + at * strideOf(grid, axis), 0),
    subtitle: joined(positions, ',  '),
    held: new Map(held.map(({ axis, at }) => [axis.name, axis.values[at]])),
  };
}

/** The two-dimensional slice of a grid that a map shows. */
export interface Plane extends Slice {
  x: GridAxis;
  y: GridAxis;
  rows: Int32Array;
  rowAt(i: number, j: number): number;
  valueAt(column: string, row: number): number;
}

export function planeOf(subject: Subject): Plane {
  const { data, choice } = subject;
  const grid = data.grid as GridAxis[];
  const [x, y] = [choice.x[0], choice.y[0]].map((name) => findAxis(data, name) as GridAxis);
  const slice = sliceOf(subject, [x.name, y.name]);
  const [xStride, yStride] = [strideOf(grid, x), strideOf(grid, y)];
  const rowAt = (i: number, j: number): number => slice.firstRow + i * xStride + j * yStride;
  const rows = new Int32Array(x.values.length * y.values.length);
  for (let i = 0, k = 0; i < x.values.length; i++) for (let j = 0; j < y.values.length; j++) rows[k++] = rowAt(i, j);
  const valueAt = (column: string, row: number): number => {
    const axis = findAxis(data, column);
    return axis ? axis.values[positionOn(grid, axis, row)] : (findColumn(data, column)?.values[row] ?? Number.NaN);
  };
  return { ...slice, x, y, rows, rowAt, valueAt };
}
