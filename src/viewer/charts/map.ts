import { findColumn } from '../data/dataset.ts';
import { type Chart, type Drawing, type Frame, isInside } from '../draw/chart.ts';
import { CROSS } from '../draw/markers.ts';
import type { Point } from '../draw/shape.ts';
import { cellAxis, type Subject } from './axes.ts';
import { coloringOf, STRIPED } from './coloring.ts';
import { contours, thresholdLine } from './map-lines.ts';
import { cellFinder, failureCrosses, paintCells } from './paint-cells.ts';
import { planeOf } from './plane.ts';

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
  const failed = data.failures.length > 0 ? plane.rows.filter((row) => coloring.pixelOf(row) < STRIPED.length) : [];
  const crossed = failed.length <= MOST_CROSSED && plane.rows.length > FINE_CELLS ? [...failed] : [];

  function draw(frame: Frame): Drawing {
    const [across, down] = [cellFinder(x.values, frame.x), cellFinder(y.values, frame.y)];
    const centreOf = (row: number): Point => [
      frame.x.at(plane.valueAt(x.name, row)),
      frame.y.at(plane.valueAt(y.name, row)),
    ];
    const cells = paintCells(
      frame,
      (position) => (across(position) < 0 ? -1 : rowAt(across(position), 0) - plane.firstRow),
      (position) => (down(position) < 0 ? -1 : rowAt(0, down(position))),
      coloring.pixelOf,
    );
    const threshold = thresholdLine(subject, plane, frame);
    const { colorBar } = coloring;
    const hasContours = view.contours !== false && column && !column.categories && colorBar;
    return {
      marks: [cells, ...(hasContours ? contours(plane, frame, column.values, colorBar) : []), ...threshold.marks],
      overlay: [
        ...failureCrosses(crossed.map(centreOf).filter((point) => isInside(point, frame))),
        ...threshold.overlay,
      ],
      pick([left, top]) {
        if (across(left) < 0 || down(top) < 0) return undefined;
        const row = rowAt(across(left), down(top));
        return { row, point: centreOf(row) };
      },
    };
  }

  const legend = coloring.legendFor(plane.rows);
  return {
    panels: [{ x: cellAxis(subject, 'x', x), y: cellAxis(subject, 'y', y), draw }],
    legend: legend.map((entry) =>
      crossed.length > 0 && entry.fill?.stripe ? { label: entry.label, marker: CROSS } : entry,
    ),
    colorBar: coloring.colorBar,
    notes: coloring.notes,
    subtitle: plane.subtitle,
  };
}
