import { findColumn } from '../data/dataset.ts';
import { type Chart, type Drawing, type Frame, pointAt } from '../draw/chart.ts';
import type { Point } from '../draw/shape.ts';
import { cellAxis, type Subject } from './axes.ts';
import { coloringOf } from './coloring.ts';
import { crossEntry, failureCrosses } from './failures.ts';
import { withRegion } from './likelihood.ts';
import { contours, thresholdLine } from './map-lines.ts';
import { cellFinder, paintCells } from './paint-cells.ts';
import { planeOf } from './slice.ts';

/** Failures fewer than this, on a fine grid, would be specks that nobody sees. */
const MOST_CROSSED = 200;
const FINE_CELLS = 64 * 64;

/** A heat map of a column of numbers, or a map of regimes or basins. */
export function mapChart(subject: Subject): Chart {
  const { data, view, choice } = subject;
  const plane = planeOf(subject);
  const { x, y, rowAt } = plane;
  const coloring = coloringOf(subject, choice.color);
  const column = findColumn(data, choice.color as string);
  const failed = coloring.failedAmong(plane.rows);
  const crossed = failed.length <= MOST_CROSSED && plane.rows.length > FINE_CELLS ? failed : [];

  function draw(frame: Frame): Drawing {
    const [across, down] = [cellFinder(x.values, frame.x), cellFinder(y.values, frame.y)];
    const centreOf = (row: number): Point => pointAt(frame, plane.valueAt(x.name, row), plane.valueAt(y.name, row));
    const offsetAcross = (left: number): number => (across(left) < 0 ? -1 : rowAt(across(left), 0) - plane.firstRow);
    const offsetDown = (top: number): number => (down(top) < 0 ? -1 : rowAt(0, down(top)));
    const cells = paintCells(frame, offsetAcross, offsetDown, coloring.pixelOf);
    const threshold = thresholdLine(subject, plane, frame);
    const { colorBar } = coloring;
    const hasContours = view.contours !== false && column && !column.categories && colorBar;
    return {
      marks: [cells, ...(hasContours ? contours(plane, frame, column.values, colorBar) : []), ...threshold.marks],
      overlay: [...failureCrosses(crossed.map(centreOf), frame), ...threshold.overlay],
      pick([left, top]) {
        if (across(left) < 0 || down(top) < 0) return undefined;
        const row = rowAt(across(left), down(top));
        return { row, point: centreOf(row) };
      },
    };
  }

  const legend = coloring.legendFor(plane.rows);
  const chart: Chart = {
    panels: [{ x: cellAxis(subject, 'x', x), y: cellAxis(subject, 'y', y), draw }],
    legend: legend.map((entry) => (crossed.length > 0 && entry.fill?.stripe ? crossEntry(entry) : entry)),
    colorBar: coloring.colorBar,
    notes: coloring.notes,
    subtitle: plane.subtitle,
  };
  return withRegion(chart, subject, plane);
}
