import { leastIndex, range } from 'd3';
import { spread } from '../data/dataset.ts';
import {
  isEffectiveNumber,
  isStepped,
  likelihoodColumn,
  outputColumns,
  statesOf,
  thresholdColumn,
} from '../data/roles.ts';
import type { ChartAxis } from '../draw/axis.ts';
import type { Chart, Drawing, Frame, Panel, Picked } from '../draw/chart.ts';
import { PALETTE } from '../draw/colors.ts';
import type { LegendEntry } from '../draw/legend.ts';
import { project, type Stroke, strokeOf } from '../draw/lines.ts';
import { dotsIn } from '../draw/markers.ts';
import { inUnit } from '../draw/names.ts';
import { extentOf } from '../draw/scale.ts';
import type { Point } from '../draw/shape.ts';
import type { Text } from '../draw/text.ts';
import { INK, plainText } from '../draw/text.ts';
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
export const MOST_STACKED = 4;

/**
 * A stroke for each of some curves, which every panel has one each of. A curve that would hide an earlier one, as
 * that of a like city does, is dashed.
 */
function strokesFor(panels: readonly Float64Array[][], colors: readonly string[]): Stroke[] {
  if (colors.length > PALETTE.length) return colors.map((color) => ({ color, width: 1.3 }));
  const hides = (curves: Float64Array[], i: number): boolean => {
    const [low, high] = extentOf(curves) ?? [0, 0];
    const points = spread(curves[i].length, 200);
    const overlap = (other: Float64Array): number =>
      points.filter((k) => Math.abs(other[k] - curves[i][k]) <= (high - low) / 100).length;
    return curves.slice(0, i).some((other) => overlap(other) > 0.85 * points.length);
  };
  let dashed = 0;
  return colors.map((color, i) => ({
    color,
    width: 2,
    dash: panels.some((curves) => hides(curves, i)) ? DASHES[dashed++ % DASHES.length] : undefined,
  }));
}

export const groupColors = ({ colors }: Subject, groups: readonly Group[]): string[] =>
  colors.of(groups.map(({ label = '' }) => plainText(label)));

export function groupLegend(groups: readonly Group[], strokes: readonly Stroke[]): LegendEntry[] {
  if (groups.length < 2) return [];
  const every = Math.ceil(groups.length / 12);
  return groups.flatMap(({ label = '' }, i) =>
    i % every === 0 || i === groups.length - 1 ? { label, stroke: strokes[i] } : [],
  );
}

/** A column's curve in pixels: in steps, if it holds each value until the next. */
export function curveOf({ data }: Subject, name: string, { xs, ys }: Trace, frame: Frame): Point[][] {
  if (!isStepped(data, name)) return project(xs, ys, frame);
  const corners = range(2 * xs.length - 1);
  return project(
    corners.map((k) => xs[(k + 1) >> 1]),
    corners.map((k) => ys[k >> 1]),
    frame,
  );
}

/** Columns share a panel if each would be large enough to read there, and they are alike in kind. */
function canShare(subject: Subject, names: readonly string[], [group, ...others]: readonly Group[]): boolean {
  const { data, view } = subject;
  if (new Set(names.flatMap((name) => subject.names.unitOf(name) ?? [])).size > 1) return false;
  const areAlike =
    view.column !== undefined || view.y !== undefined || names.every((name) => statesOf(data).includes(name));
  const hasThreshold = names.some(
    (name) => name === thresholdColumn(data) || name === likelihoodColumn(data) || isEffectiveNumber(data, name),
  );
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
  const outputs = subject.data.metadata?.kind === 'trajectory' ? outputColumns(subject.data) : [];
  const candidates = [names, names.filter((name) => !outputs.includes(name))];
  const together = candidates.find((some) => some.length > 1 && canShare(subject, some, groups)) ?? [];
  const apart = names.filter((name) => !together.includes(name));
  const curvesOf = (name: string): Float64Array[] => groups.map((group) => group.valuesOf(name));
  const isShared = together.length > 0;
  const keyed = isShared
    ? strokesFor([together.flatMap(curvesOf)], subject.colors.of(together))
    : strokesFor(apart.map(curvesOf), groupColors(subject, groups));
  const panelOf = (columns: string[]): Panel => {
    const [name, shown] = [columns.length > 1 ? undefined : columns[0], columns.flatMap(curvesOf)];
    // Beside a shared panel, a colour would claim to be in its legend.
    const usual = isShared && name !== undefined ? [{ color: INK, width: 1.6 }] : keyed;
    const own = name !== undefined && groups.length === 1 && subject.colors.named(name);
    const strokes = own ? [{ ...usual[0], color: own }] : usual;
    const lines = shown.map((ys, i) => ({ ...groups[isShared ? 0 : i], ys }));
    const draw = (frame: Frame): Drawing => {
      const paths = lines.map((line, i) => curveOf(subject, name ?? columns[i], line, frame));
      for (const path of paths) frame.labels.avoidLines(path);
      const dots = lines.flatMap(({ xs }, i) => {
        const isolated = paths[i].flatMap((path) => (path.length === 2 && path[0] === path[1] ? [path[0]] : []));
        const isMarked = xs.length <= MOST_MARKED_POINTS && !isStepped(subject.data, name ?? columns[i]);
        return dotsIn(frame, isMarked ? paths[i].flat() : isolated, strokes[i].color);
      });
      const marks = paths.map((path, i) => strokeOf(path, strokes[i], 'curve'));
      const overlay = [...dots, ...failuresAlong(failed, frame)];
      const pick = (point: Point): Picked | undefined => {
        const nearest = nearestAmong(lines, frame, point);
        if (!nearest || groups.length < 2 || groups.length > PALETTE.length) return nearest;
        const scenarios = lines.map(({ label = '', xs, ys }, i) => ({
          label,
          color: strokes[i].color,
          value: ys[leastIndex(range(xs.length), (k) => Math.abs(frame.x.at(xs[k]) - nearest.point[0])) ?? -1],
        }));
        return { ...nearest, scenarios };
      };
      return { marks, overlay, pick };
    };
    const y = axisOver(subject, 'y', name, shown);
    const shared =
      subject.data.metadata?.kind === 'sweep' || columns.some((one) => outputs.includes(one)) ? 'value' : 'state';
    const units = columns.map(subject.names.unitOf);
    const label = inUnit(shared, units.includes(undefined) ? undefined : units[0]);
    return { x, y: name === undefined ? { ...y, label } : y, hasGrid: true, draw };
  };
  const panels = [...(isShared ? [together] : []), ...apart.map((name) => [name])].map(panelOf);
  return {
    panels,
    across: panels.length <= MOST_STACKED ? 1 : undefined,
    legend: isShared
      ? together.map((name, i) => ({ label: columnText(subject.data, name), stroke: keyed[i] }))
      : groupLegend(groups, keyed),
  };
}
