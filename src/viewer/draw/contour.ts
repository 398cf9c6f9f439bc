import type { Point } from './shape.ts';

/** Values at the crossings of lines at the pixel positions `xs` and `ys`, with x varying fastest. NaN is unknown. */
export interface Lattice {
  xs: readonly number[];
  ys: readonly number[];
  values: Float64Array;
}

export function latticeOf(xs: number[], ys: number[], valueAt: (i: number, j: number) => number): Lattice {
  const values = new Float64Array(xs.length * ys.length);
  for (let j = 0; j < ys.length; j++) for (let i = 0; i < xs.length; i++) values[j * xs.length + i] = valueAt(i, j);
  return { xs, ys, values };
}

/**
 * The lines along which the values equal `level`, by marching squares. D3's contours are closed polygons, which would
 * draw a false line around the map's border and around every row that has no value.
 */
export function contourLines({ xs, ys, values }: Lattice, level: number): Point[][] {
  const across = xs.length;
  // An edge is numbered by the crossing it starts from: even ones run along x, and odd ones along y.
  const links = new Map<number, number[]>();
  const link = (from: number, to: number): void => {
    links.set(from, [...(links.get(from) ?? []), to]);
    links.set(to, [...(links.get(to) ?? []), from]);
  };
  for (let j = 0; j + 1 < ys.length; j++) {
    for (let at = j * across, end = at + across - 1; at < end; at++) {
      const a = values[at];
      const b = values[at + 1];
      const c = values[at + across + 1];
      const d = values[at + across];
      const above = Number(a > level) + Number(b > level) + Number(c > level) + Number(d > level);
      if (above === 0 || above === 4 || Number.isNaN(a + b + c + d)) continue;
      const corners = [a, b, c, d, a];
      const edges = [2 * at, 2 * at + 3, 2 * (at + across), 2 * at + 1].filter(
        (_, side) => corners[side] > level !== corners[side + 1] > level,
      );
      // In a saddle, the value at the centre says which corners are joined.
      if (edges.length === 4 && (a + b + c + d) / 4 > level !== a > level) edges.push(edges.shift() as number);
      for (let k = 0; k < edges.length; k += 2) link(edges[k], edges[k + 1]);
    }
  }

  function pointOn(edge: number): Point {
    const [at, isUpright] = [edge >> 1, edge % 2 === 1];
    const [i, j] = [at % across, Math.floor(at / across)];
    const part = (level - values[at]) / (values[at + (isUpright ? across : 1)] - values[at]) || 0;
    return isUpright ? [xs[i], ys[j] + part * (ys[j + 1] - ys[j])] : [xs[i] + part * (xs[i + 1] - xs[i]), ys[j]];
  }

  const lines: Point[][] = [];
  const ends = [...links.keys()].filter((edge) => links.get(edge)?.length === 1);
  for (const start of [...ends, ...links.keys()]) {
    const line: Point[] = [];
    for (let edge: number | undefined = start; edge !== undefined && links.has(edge); ) {
      const neighbours: number[] = links.get(edge) as number[];
      links.delete(edge);
      line.push(pointOn(edge));
      edge = neighbours.find((other) => links.has(other));
      if (edge === undefined && line.length > 2 && neighbours.includes(start)) line.push(line[0]);
    }
    if (line.length > 1) lines.push(line);
  }
  return lines;
}
