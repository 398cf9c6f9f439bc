import { pairs } from 'd3';
import { clamp, type Scale } from './scale.ts';
import { type Point, pathThrough, type Shape, shape } from './shape.ts';

export interface Stroke {
  color: string;
  width?: number;
  dash?: string;
  /** A white edge, for a line that crosses a map. */
  hasHalo?: boolean;
}

export const [DASHED, DOTTED] = ['6 4', '1.5 3'];

/** Renderers stall on a dashed line that runs for miles outside the picture. */
const FAR = 2e4;
const FINEST = 0.3;

export function strokeOf(lines: readonly (readonly Point[])[], stroke: Stroke, name?: string): Shape {
  const { color, width = 1.8, dash, hasHalo } = stroke;
  // A rule may lie at a value that a log scale has no place for.
  const d = pathThrough(lines.filter((line) => line.every(([x, y]) => Number.isFinite(x + y))));
  const cap = dash ? undefined : 'round';
  return shape('g', { class: name, fill: 'none', 'stroke-linejoin': 'round' }, [
    ...(hasHalo ? [shape('path', { d, stroke: '#fff', 'stroke-width': width + 2, 'stroke-opacity': 0.9 })] : []),
    shape('path', { d, stroke: color, 'stroke-width': width, 'stroke-dasharray': dash, 'stroke-linecap': cap }),
  ]);
}

/** A curve in pixels, broken wherever a value is missing, and without the points that no eye could tell apart. */
export function project(xs: ArrayLike<number>, ys: ArrayLike<number>, scales: { x: Scale; y: Scale }): Point[][] {
  const lines: Point[][] = [[]];
  for (let i = 0; i < xs.length; i++) {
    const [x, y] = [clamp(scales.x.at(xs[i]), -FAR, FAR), clamp(scales.y.at(ys[i]), -FAR, FAR)];
    const line = lines[lines.length - 1];
    const last = line[line.length - 1];
    if (Number.isNaN(x + y)) {
      if (last) lines.push([]);
    } else if (!last || i === xs.length - 1 || Math.abs(x - last[0]) + Math.abs(y - last[1]) > FINEST)
      line.push([x, y]);
  }
  return lines
    .filter((line) => line.length > 0)
    .map((line) => (line.length === 1 ? [line[0], line[0]] : envelope(line)));
}

/** Of each run of points above one another, only the two ends and the two extremes show. */
function envelope(line: readonly Point[]): Point[] {
  const kept: Point[] = [];
  for (let first = 0, next = 0; first < line.length; first = next) {
    let [low, high] = [first, first];
    for (; next < line.length && Math.abs(line[next][0] - line[first][0]) < FINEST; next++) {
      if (line[next][1] < line[low][1]) low = next;
      if (line[next][1] > line[high][1]) high = next;
    }
    for (const i of new Set([first, Math.min(low, high), Math.max(low, high), next - 1])) kept.push(line[i]);
  }
  return kept;
}

export function lengthOf(line: readonly Point[]): number {
  return line.reduce((sum, [x, y], i) => (i === 0 ? 0 : sum + Math.hypot(x - line[i - 1][0], y - line[i - 1][1])), 0);
}

/** The point at `distance` along a line, and the line's heading there. */
export function along(line: readonly Point[], distance: number): { point: Point; angle: number } {
  let left = distance;
  for (const [[x, y], [nextX, nextY]] of pairs(line)) {
    const step = Math.hypot(nextX - x, nextY - y);
    if (left <= step && step > 0) {
      const part = Math.max(0, left) / step;
      return { point: [x + (nextX - x) * part, y + (nextY - y) * part], angle: Math.atan2(nextY - y, nextX - x) };
    }
    left -= step;
  }
  return { point: line[line.length - 1], angle: 0 };
}
