import { findAxis, findColumn, type GridAxis, spread, strideOf, valuesOf } from '../data/dataset.ts';
import { FEW_VALUES, thresholdColumn } from '../data/roles.ts';
import type { ChartAxis } from '../draw/axis.ts';
import { type Chart, horizontalAt, type Panel, pointAt, verticalAt } from '../draw/chart.ts';
import type { LegendEntry } from '../draw/legend.ts';
import { DOTTED, type Stroke, strokeOf } from '../draw/lines.ts';
import { assignment } from '../draw/names.ts';
import { formatCount } from '../draw/numbers.ts';
import { INK } from '../draw/text.ts';
import { axisOver, columnText, nominalAxis, type Subject } from './axes.ts';
import { coloringOf } from './coloring.ts';
import { crossEntry, STRIPED } from './failures.ts';
import { withCutoff } from './likelihood.ts';
import { type Group, linePanels } from './line-panels.ts';
import { cellFinder, paintCells } from './paint-cells.ts';
import { describePosition, sliceOf } from './slice.ts';

export const THRESHOLD_RULE: Stroke = { color: INK, width: 1.2, dash: DOTTED };
export const THRESHOLD_ENTRY: LegendEntry = { label: assignment('R0', 1), stroke: THRESHOLD_RULE };

type Strip = { panel: Panel; legend: LegendEntry[] };

/** Columns against one swept axis, with a curve for each value of another. A column of text is a strip of colour. */
export function curvesChart(subject: Subject): Chart {
  const { data, choice } = subject;
  const grid = data.grid as GridAxis[];
  const along = findAxis(data, choice.x[0]) as GridAxis;
  const by = choice.group === undefined ? undefined : findAxis(data, choice.group);
  const { firstRow, subtitle } = sliceOf(subject, [along.name, by?.name]);
  const groups = spread(by?.values.length ?? 1, FEW_VALUES).map((position): Group => {
    const [start, stride] = [firstRow + (by ? position * strideOf(grid, by) : 0), strideOf(grid, along)];
    const rowOf = (i: number): number => start + i * stride;
    const valuesIn = (name: string): Float64Array => {
      const values = valuesOf(data, name);
      return Float64Array.from(along.values, (_, i) => values[rowOf(i)]);
    };
    return { xs: along.values, rowOf, label: by && describePosition(subject, by, position), valuesOf: valuesIn };
  });
  const x = axisOver(subject, 'x', along.name, [along.values]);
  const isText = (name: string): boolean => findColumn(data, name)?.categories !== undefined;
  const numeric = choice.y.filter((name) => !isText(name));
  const rows = groups.flatMap(({ rowOf }) => along.values.map((_, i) => rowOf(i)));

  const R0 = thresholdColumn(data);
  const crossings = R0 !== undefined && groups.length === 1 ? crossingsOfOne(along.values, groups[0].valuesOf(R0)) : [];
  const { pixelOf, legendFor } = coloringOf(subject, undefined);
  const failed = rows.flatMap((row, i) => (pixelOf(row) < STRIPED.length ? along.values[i % along.values.length] : []));
  const chart = withCutoff(linePanels(subject, x, numeric, groups, failed), subject, groups);
  const isRuled = ({ y }: Panel): boolean =>
    R0 !== undefined && y.name === R0 && Math.min(...y.range) < 1 && Math.max(...y.range) > 1;
  const withRules = (panel: Panel): Panel => ({
    ...panel,
    draw(frame) {
      const drawing = panel.draw(frame);
      const rules = crossings.map((value) => verticalAt(frame, value));
      if (isRuled(panel)) rules.unshift(horizontalAt(frame, 1));
      return { ...drawing, marks: [strokeOf(rules, THRESHOLD_RULE, 'threshold'), ...drawing.marks] };
    },
  });

  const strips = choice.y.filter(isText).map((name) => strip(subject, name, x, groups, rows));
  const hasRule = crossings.length > 0 || chart.panels.some(isRuled);
  const isThinned = by && by.count > groups.length;
  return {
    ...chart,
    panels: [...chart.panels.map(withRules), ...strips.map(({ panel }) => panel)],
    legend: [
      ...(chart.panels.length > 0 ? chart.legend : []),
      ...(hasRule ? [THRESHOLD_ENTRY] : []),
      ...(chart.panels.length > 0 ? legendFor(rows).map(crossEntry) : []),
      ...strips.flatMap(({ legend }) => legend),
    ],
    subtitle,
    notes: isThinned ? [`Curves for ${groups.length} of the ${formatCount(by.count)} values of ${by.name}.`] : [],
  };
}

function crossingsOfOne(xs: readonly number[], R0: Float64Array): number[] {
  return xs.slice(1).flatMap((x, i) => {
    const isCrossing = R0[i] > 1 !== R0[i + 1] > 1 && !Number.isNaN(R0[i] + R0[i + 1]);
    return isCrossing ? xs[i] + (x - xs[i]) * ((1 - R0[i]) / (R0[i + 1] - R0[i])) : [];
  });
}

function strip(subject: Subject, name: string, x: ChartAxis, groups: readonly Group[], rows: number[]): Strip {
  const coloring = coloringOf(subject, name);
  const y = nominalAxis(groups.map(({ label }) => label ?? columnText(subject.data, name)));
  const draw: Panel['draw'] = (frame) => {
    const [across, down] = [cellFinder(groups[0].xs as number[], frame.x), cellFinder([...groups.keys()], frame.y)];
    const offsetAcross = (left: number): number =>
      across(left) < 0 ? -1 : groups[0].rowOf(across(left)) - groups[0].rowOf(0);
    return {
      marks: [paintCells(frame, offsetAcross, (top) => groups[down(top)]?.rowOf(0) ?? -1, coloring.pixelOf)],
      pick([left, top]) {
        const [i, j] = [across(left), down(top)];
        return i < 0 || j < 0 ? undefined : { row: groups[j].rowOf(i), point: pointAt(frame, groups[j].xs[i], j) };
      },
    };
  };
  y.range = [groups.length - 0.5, -0.5];
  return { panel: { x, y, draw, height: 14 + 22 * groups.length }, legend: coloring.legendFor(rows) };
}
