import type { ChartAxis } from '../draw/axis.ts';
import type { Chart, Panel } from '../draw/chart.ts';
import { seriesColor } from '../draw/colors.ts';
import { project, strokeOf } from '../draw/lines.ts';
import { dotAt } from '../draw/markers.ts';
import { extentOf, padded } from '../draw/scale.ts';

export interface SpeedCurve {
  label: string;
  rows: number[];
  rowsPerSecond: number[];
}

/** Speed against the size of the job, with a curve for each back end. */
export function speedChart(curves: readonly SpeedCurve[], subtitle: string): Chart {
  const logAxis = (label: string, key: 'rows' | 'rowsPerSecond'): ChartAxis => {
    const values = curves.map((curve) => curve[key]);
    return { label, isLog: true, range: padded(extentOf(values, true), true) };
  };
  const strokes = curves.map((_, i) => ({ color: seriesColor(i, curves.length), width: 2 }));
  const draw: Panel['draw'] = (frame) => {
    const paths = curves.map(({ rows, rowsPerSecond }) => project(rows, rowsPerSecond, frame));
    return {
      marks: paths.map((path, i) => strokeOf(path, strokes[i], 'curve')),
      overlay: paths.flatMap((path, i) => path.flat().map((point) => dotAt(point, strokes[i].color))),
    };
  };
  const [x, y] = [logAxis('rows in the job', 'rows'), logAxis('rows a second', 'rowsPerSecond')];
  return {
    panels: [{ x, y, hasGrid: true, draw }],
    legend: curves.map(({ label }, i) => ({ label, stroke: strokes[i] })),
    subtitle,
  };
}
