import { range } from 'd3';
import { spread } from '../data/dataset.ts';
import { statesOf, thresholdColumn } from '../data/roles.ts';
import type { ChartAxis } from '../draw/axis.ts';
import type { Chart, Drawing, Frame, Panel } from '../draw/chart.ts';
import { PALETTE, seriesColor } from '../draw/colors.ts';
import type { LegendEntry } from '../draw/legend.ts';
import { project, type Stroke, strokeOf } from '../draw/lines.ts';
import { dotsIn } from '../draw/markers.ts';
import { extentOf } from '../draw/scale.ts';
import type { Text } from '../draw/text.ts';
import { axisOver, columnText, type Subject } from './axes.ts';
import { failuresAlong } from './failures.ts';
import { nearestAmong, type Trace } from './pick.ts';

/** One run, or one value of a grouping axis: a curve of each column. */
export interface Group extends Required<Omit<Trace, 'ys'>> {
  label?: Text;
  valuesOf(column: string): Float64Array;
}

const DASHES = ['7 5', '2 3.5', '11 6', '4 7'];
const MOST_MARKED_POINTS = 25;
const MOST_STACKED = 4;

/**
 * A stroke for each of some curves, which every panel has one each of. A curve that would hide an earlier one, as
 * that of a like city does, is dashed.
 */
function strokesFor(panels: readonly Float64Array[][], count: number): Stroke[] {
  if (count > PALETTE.length) return range(count).map((i) => ({ color: seriesColor(i, count), width: 1.3 }));
  const hides = (curves: Float64Array[], i: number): boolean => {
    const [low, high] = extentOf(curves) ?? [0, 0];
    const points = spread(curves[i].length, 200);
    const overlap = (other: Float64Array): number =>
      points.filter((k) => Math.abs(other[k] - curves[i][k]) <= (high - low) / 100).length;
    return curves.slice(0, i).some((other) => overlap(other) > 0.85 * points.length);
  };
  let dashed = 0;
  return range(count).map((i) => ({
    color: seriesColor(i, count),
    width: 2,
    dash: panels.some((curves) => hides(curves, i)) ? DASHES[dashed++ % DASHES.length] : undefined,
  }));
}

export function groupLegend(groups: readonly Group[], strokes: readonly Stroke[]): LegendEntry[] {
  if (groups.length < 2) return [];
  const every = Math.ceil(groups.length / 12);
  return groups.flatMap(({ label = '' }, i) =>
    i % every === 0 || i === groups.length - 1 ? { label, stroke: strokes[i] } : [],
  );
}

/** Columns share a panel if each would be large enough to read there, and they are alike in kind. */
function canShare({ data, view }: Subject, names: readonly string[], [group, ...others]: readonly Group[]): boolean {
  const areAlike =
    view.column !== undefined || view.y !== undefined || names.every((name) => statesOf(data).includes(name));
  const hasThreshold = names.includes(thresholdColumn(data) as string);
  if (others.length > 0 || !areAlike || names.length > PALETTE.length || hasThreshold) return false;
  const sizes = names
    .map((name) => Math.max(...(extentOf([group.valuesOf(name)]) ?? [0]).map(Math.abs)))
    .filter((size) => size > 0);
  return view.yScale === 'log' || Math.max(...sizes) <= 15 * Math.min(...sizes);
}

/**
 * Curves of some columns against one axis: all in one panel where that reads well, or else a panel for each.
 * `failed` holds the x of each failure.
 */
export function linePanels(subject: Subject, x: ChartAxis, names: string[], groups: Group[], failed: number[]): Chart {
  const isShared = names.length > 1 && canShare(subject, names, groups);
  const curves = names.map((name) => groups.map((group) => group.valuesOf(name)));
  const strokes = isShared ? strokesFor([curves.flat()], names.length) : strokesFor(curves, groups.length);
  const panelOf = (shown: Float64Array[], name?: string): Panel => {
    const lines = shown.map((ys, i) => ({ ...groups[isShared ? 0 : i], ys }));
    const draw = (frame: Frame): Drawing => {
      const paths = lines.map(({ xs, ys }) => project(xs, ys, frame));
      for (const path of paths) frame.labels.avoidLines(path);
      const dots = lines.flatMap(({ xs }, i) => {
        const isolated = paths[i].flatMap((path) => (path.length === 2 && path[0] === path[1] ? [path[0]] : []));
        return dotsIn(frame, xs.length <= MOST_MARKED_POINTS ? paths[i].flat() : isolated, strokes[i].color);
      });
      const marks = paths.map((path, i) => strokeOf(path, strokes[i], 'curve'));
      const overlay = [...dots, ...failuresAlong(failed, frame)];
      return { marks, overlay, pick: (point) => nearestAmong(lines, frame, point) };
    };
    const y = axisOver(subject, 'y', name, shown);
    const shared = subject.data.metadata?.kind === 'sweep' ? 'value' : 'state';
    return { x, y: isShared ? { ...y, label: subject.view.yLabel ?? shared } : y, hasGrid: true, draw };
  };
  return {
    panels: isShared ? [panelOf(curves.flat())] : names.map((name, i) => panelOf(curves[i], name)),
    across: names.length <= MOST_STACKED ? 1 : undefined,
    legend: isShared
      ? names.map((name, i) => ({ label: columnText(subject.data, name), stroke: strokes[i] }))
      : groupLegend(groups, strokes),
  };
}
