import type { Frame, Picked } from '../draw/chart.ts';
import type { Point } from '../draw/shape.ts';

/** Points, and the row of the data that each stands for. */
export interface Trace {
  xs: ArrayLike<number>;
  ys: ArrayLike<number>;
  /** Absent where the index is the row. */
  rowOf?(index: number): number;
}

export function nearestAmong(traces: readonly Trace[], frame: Frame, [left, top]: Point): Picked | undefined {
  const { x, y, width, height } = frame;
  let [best, least]: [Picked | undefined, number] = [undefined, Infinity];
  for (const { xs, ys, rowOf } of traces) {
    for (let i = 0; i < xs.length; i++) {
      const across = x.at(xs[i]);
      if (!((across - left) ** 2 < least && across > -1 && across < width + 1)) continue;
      const down = y.at(ys[i]);
      const distance = (across - left) ** 2 + (down - top) ** 2;
      if (distance < least && down > -1 && down < height + 1)
        [best, least] = [{ row: rowOf?.(i) ?? i, point: [across, down] }, distance];
    }
  }
  return best;
}
