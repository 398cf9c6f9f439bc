import type { Chart } from '../../viewer/draw/chart.ts';
import { drawFigure } from '../../viewer/draw/figure.ts';
import { writeWholeFile } from '../files/pending-file.ts';
import { formatOf } from './formats.ts';
import { figureAs } from './picture.ts';

/** Writes a chart that comes from no result file, in the format that `path` ends in. */
export async function writeChart(
  path: string,
  chart: Chart,
  title: string,
  notes: string[],
  width?: number,
): Promise<void> {
  const figure = drawFigure(chart, { width, density: 2, title, alerts: [], notes, id: 'panel' });
  writeWholeFile(path, await figureAs(formatOf(path), figure, 2));
}
