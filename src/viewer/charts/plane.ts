import { findAxis, findColumn, type GridAxis, positionOn, strideOf } from '../data/dataset.ts';
import type { Subject } from './axes.ts';
import { type Slice, sliceOf } from './slice.ts';

/** The two-dimensional slice of a grid that a map shows. */
export interface Plane extends Slice {
  x: GridAxis;
  y: GridAxis;
  rows: Int32Array;
  rowAt(i: number, j: number): number;
  valueAt(column: string, row: number): number;
}

export function planeOf({ data, view, choice }: Subject): Plane {
  const grid = data.grid as GridAxis[];
  const [x, y] = [choice.x[0], choice.y[0]].map((name) => findAxis(data, name) as GridAxis);
  const slice = sliceOf(data, view, [x.name, y.name]);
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
