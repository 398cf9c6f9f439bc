import type { Chart } from '../../viewer/draw/chart.ts';
import { drawFigure } from '../../viewer/draw/figure.ts';
import { writeWholeFile } from '../files/pending-file.ts';
import { figureAsPng, figureAsSvg } from './picture.ts';

/** Writes a chart that comes from no result file, as SVG or, if `path` ends so, PNG. */
export async function writeChart(
  path: string,
  chart: Chart,
  title: string,
  notes: string[],
  width?: number,
): Promise<void> {
  const figure = drawFigure(chart, { width, density: 2, title, alerts: [], notes, id: 'panel' });
  writeWholeFile(path, /\.png$/i.test(path) ? await figureAsPng(figure, 2) : figureAsSvg(figure));
}
