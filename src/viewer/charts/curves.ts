import { findAxis, findColumn, type GridAxis, spread, strideOf, valuesOf } from '../data/dataset.ts';
import { FEW_VALUES, thresholdColumn } from '../data/roles.ts';
import type { ChartAxis } from '../draw/axis.ts';
import type { Chart, Frame, Panel } from '../draw/chart.ts';
import { DOTTED, type Stroke, strokeOf } from '../draw/lines.ts';
import { CROSS } from '../draw/markers.ts';
import { assignment } from '../draw/names.ts';
import { formatCount } from '../draw/numbers.ts';
import type { Point, Shape } from '../draw/shape.ts';
import { INK } from '../draw/text.ts';
import { axisOver, columnText, nominalAxis, type Subject } from './axes.ts';
import { coloringOf, STRIPED } from './coloring.ts';
import { type Group, linePanels } from './line-panels.ts';
import { cellFinder, failureCrosses, paintCells } from './paint-cells.ts';
import { describePosition, sliceOf } from './slice.ts';

export const THRESHOLD_RULE: Stroke = { color: INK, width: 1.2, dash: DOTTED };

/** Columns against one swept axis, with a curve for each value of another. A column of text is a strip of colour. */
export function curvesChart(subject: Subject): Chart {
  const { data, view, choice } = subject;
  const grid = data.grid as GridAxis[];
  const along = findAxis(data, choice.x[0]) as GridAxis;
  const by = choice.group === undefined ? undefined : findAxis(data, choice.group);
  const { firstRow, subtitle } = sliceOf(data, view, [along.name, by?.name]);
  const groups = spread(by?.values.length ?? 1, FEW_VALUES).map((position): Group => {
    const [start, stride] = [firstRow + (by ? position * strideOf(grid, by) : 0), strideOf(grid, along)];
    const rowOf = (i: number): number => start + i * stride;
    const valuesIn = (values: Float64Array): Float64Array =>
      Float64Array.from(along.values, (_, i) => values[rowOf(i)]);
    return {
      xs: along.values,
      rowOf,
      label: by && describePosition(by, position),
      valuesOf: (name) => valuesIn(valuesOf(data, name)),
    };
  });
  const x = axisOver(subject, 'x', along.name, [along.values]);
  const isText = (name: string): boolean => findColumn(data, name)?.categories !== undefined;
  const chart = linePanels(
    subject,
    x,
    choice.y.filter((name) => !isText(name)),
    groups,
  );
  const rows = groups.flatMap(({ rowOf }) => along.values.map((_, i) => rowOf(i)));

  const R0 = thresholdColumn(data);
  const crossings = R0 !== undefined && groups.length === 1 ? crossingsOfOne(along.values, groups[0].valuesOf(R0)) : [];
  const { pixelOf, legendFor } = coloringOf(subject, undefined);
  const failed = rows.flatMap((row, i) => (pixelOf(row) < STRIPED.length ? along.values[i % along.values.length] : []));
  const isRuled = ({ y }: Panel): boolean =>
    R0 !== undefined && y.name === R0 && Math.min(...y.range) < 1 && Math.max(...y.range) > 1;
  const decorated = (panel: Panel): Panel => ({
    ...panel,
    draw(frame) {
      const { marks, overlay = [], pick } = panel.draw(frame);
      const level = isRuled(panel) ? [[0, frame.width].map((end): Point => [end, frame.y.at(1)])] : [];
      const upright = crossings.map((value) => [0, frame.height].map((end): Point => [frame.x.at(value), end]));
      const rules = strokeOf([...level, ...upright], THRESHOLD_RULE, 'threshold');
      return { marks: [rules, ...marks], overlay: [...overlay, ...failuresAlong(failed, frame)], pick };
    },
  });

  const strips = choice.y.filter(isText).map((name) => strip(subject, name, x, groups, rows));
  const hasRule = crossings.length > 0 || chart.panels.some(isRuled);
  return {
    ...chart,
    panels: [...chart.panels.map(decorated), ...strips.map(({ panel }) => panel)],
    legend: [
      ...(chart.panels.length > 0 ? chart.legend : []),
      ...(hasRule ? [{ label: assignment('R0', 1), stroke: THRESHOLD_RULE }] : []),
      ...(chart.panels.length > 0 ? legendFor(rows).map(({ label }) => ({ label, marker: CROSS })) : []),
      ...strips.flatMap(({ legend }) => legend),
    ],
    subtitle,
    notes:
      by && by.count > groups.length
        ? [`Curves for ${groups.length} of the ${formatCount(by.count)} values of ${by.name}.`]
        : [],
  };
}

function crossingsOfOne(xs: readonly number[], R0: Float64Array): number[] {
  return xs.slice(1).flatMap((x, i) => {
    const isCrossing = R0[i] > 1 !== R0[i + 1] > 1 && !Number.isNaN(R0[i] + R0[i + 1]);
    return isCrossing ? xs[i] + (x - xs[i]) * ((1 - R0[i]) / (R0[i + 1] - R0[i])) : [];
  });
}

/** Failed rows have no height, so they are marked along the foot of the panel. */
export function failuresAlong(xs: readonly number[], { x, width, height }: Frame): Shape[] {
  return failureCrosses(
    xs.map((value): Point => [x.at(value), height - 6]).filter(([left]) => left >= 0 && left <= width),
  );
}

function strip(
  subject: Subject,
  name: string,
  x: ChartAxis,
  groups: readonly Group[],
  rows: number[],
): Pick<Chart, 'legend'> & { panel: Panel } {
  const coloring = coloringOf(subject, name);
  const y = nominalAxis(groups.map(({ label }) => label ?? columnText(subject.data, name)));
  const draw: Panel['draw'] = (frame) => {
    const [across, down] = [cellFinder(groups[0].xs as number[], frame.x), cellFinder([...groups.keys()], frame.y)];
    const offset = (i: number): number => (i < 0 ? -1 : groups[0].rowOf(i) - groups[0].rowOf(0));
    return {
      marks: [
        paintCells(
          frame,
          (left) => offset(across(left)),
          (top) => groups[down(top)]?.rowOf(0) ?? -1,
          coloring.pixelOf,
        ),
      ],
      pick([left, top]) {
        const [i, j] = [across(left), down(top)];
        return i < 0 || j < 0
          ? undefined
          : { row: groups[j].rowOf(i), point: [frame.x.at(groups[j].xs[i]), frame.y.at(j)] };
      },
    };
  };
  const panel = {
    x,
    y: { ...y, range: [groups.length - 0.5, -0.5] as ChartAxis['range'] },
    draw,
    height: 14 + 22 * groups.length,
  };
  return { panel, legend: coloring.legendFor(rows) };
}
