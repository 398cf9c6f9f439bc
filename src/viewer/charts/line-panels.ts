import type { Axis } from '../draw/axis.ts';
import { type Chart, type Drawing, type Frame, isInside, type Panel } from '../draw/chart.ts';
import { BLUE, PALETTE, seriesColor } from '../draw/colors.ts';
import type { LegendEntry } from '../draw/legend.ts';
import { project, type Stroke, strokeOf } from '../draw/lines.ts';
import { markerAt } from '../draw/markers.ts';
import { extentOf } from '../draw/scale.ts';
import type { Text } from '../draw/text.ts';
import { axisOver, columnText, type Subject } from './axes.ts';
import { statesOf, thresholdColumn } from './choose.ts';
import { nearestAmong, type Trace } from './pick.ts';

/** One run, or one value of a grouping axis: a curve of each column. */
export interface Group extends Omit<Trace, 'ys'> {
  label?: Text;
  valuesOf(column: string): Float64Array;
}

/** Curves that lie on one another, as those of two like cities do, still both show. */
const DASHES = [undefined, undefined, undefined, '7 3', '2 2.5', '7 3 2 3', '4 3', '11 3'];
const MOST_MARKED_POINTS = 25;
const MOST_STACKED = 4;

export const strokeFor = (index: number, count: number): Stroke => ({
  color: seriesColor(index, count),
  dash: count <= PALETTE.length ? DASHES[index] : undefined,
  width: count <= PALETTE.length ? 2 : 1.3,
});

export function groupLegend(groups: readonly Group[], strokeAt = strokeFor): LegendEntry[] {
  if (groups.length < 2) return [];
  const every = Math.ceil(groups.length / 12);
  return groups.flatMap(({ label = '' }, i) =>
    i % every === 0 || i === groups.length - 1 ? { label, stroke: strokeAt(i, groups.length) } : [],
  );
}

/** Columns share a panel if each would be large enough to read there, and they are alike in kind. */
function canShare({ data, view }: Subject, names: readonly string[], [group, ...others]: readonly Group[]): boolean {
  const areAlike =
    view.column !== undefined || view.y !== undefined || names.every((name) => statesOf(data).includes(name));
  if (
    others.length > 0 ||
    !areAlike ||
    names.length > PALETTE.length ||
    names.includes(thresholdColumn(data) as string)
  )
    return false;
  const sizes = names
    .map((name) => Math.max(...(extentOf([group.valuesOf(name)]) ?? [0]).map(Math.abs)))
    .filter((size) => size > 0);
  return view.yScale === 'log' || Math.max(...sizes) <= 15 * Math.min(...sizes);
}

/** Curves of some columns against one axis: all in one panel where that reads well, or else a panel for each. */
export function linePanels(subject: Subject, x: Axis, names: readonly string[], groups: readonly Group[]): Chart {
  const isShared = names.length > 1 && canShare(subject, names, groups);
  const panelOf = (shown: readonly string[]): Panel => {
    const lines = shown.flatMap((name, column) =>
      groups.map((group, i) => ({
        ...group,
        ys: group.valuesOf(name),
        stroke: isShared
          ? strokeFor(column, shown.length)
          : groups.length > 1
            ? strokeFor(i, groups.length)
            : { color: BLUE, width: 2 },
      })),
    );
    const draw = (frame: Frame): Drawing => {
      const paths = lines.map(({ xs, ys }) => project(xs, ys, frame));
      for (const path of paths) frame.labels.avoidLines(path);
      const dots = lines.flatMap(({ xs, stroke }, i) =>
        paths[i]
          .flatMap((path) =>
            xs.length <= MOST_MARKED_POINTS ? path : path.length === 2 && path[0] === path[1] ? [path[0]] : [],
          )
          .filter((point) => isInside(point, frame))
          .map((point) => markerAt({ form: 'circle', fill: stroke.color, stroke: stroke.color, area: 16 }, point)),
      );
      const marks = paths.map((path, i) => strokeOf(path, lines[i].stroke, 'curve'));
      return { marks, overlay: dots, pick: (point) => nearestAmong(lines, frame, point) };
    };
    const y = axisOver(
      subject,
      'y',
      isShared ? undefined : shown[0],
      lines.map(({ ys }) => ys),
    );
    const shared = subject.data.metadata?.kind === 'sweep' ? 'value' : 'state';
    return { x, y: isShared ? { ...y, label: subject.view.yLabel ?? shared } : y, hasGrid: true, draw };
  };
  return {
    panels: isShared ? [panelOf(names)] : names.map((name) => panelOf([name])),
    across: names.length <= MOST_STACKED ? 1 : undefined,
    legend: isShared
      ? names.map((name, i) => ({ label: columnText(subject.data, name), stroke: strokeFor(i, names.length) }))
      : groupLegend(groups),
  };
}
