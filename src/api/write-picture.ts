import { InputError } from '../model/errors.ts';
import { flag } from '../model/option-names.ts';
import { PendingFile } from '../node/files/pending-file.ts';
import { FORMATS, formatOf } from '../node/pictures/formats.ts';
import { pageOf } from '../node/pictures/html.ts';
import { figureAsPng, figureAsSvg } from '../node/pictures/picture.ts';
import { openResult } from '../results/read-result.ts';
import type { Choice } from '../viewer/charts/choose.ts';
import type { Dataset } from '../viewer/data/dataset.ts';
import { digest, type Purpose } from '../viewer/data/digest.ts';
import { alertsOf, type Canvas, checkView, render } from '../viewer/render.ts';
import type { PlotOptions, PlotResult } from './plot.ts';
import { type Drawable, type DrawOptions, type ResultToDraw, resultToDraw, viewIn } from './result-to-draw.ts';

const MOST_COLUMNS_LISTED = 30;
const MOST_EMBEDDED_BYTES = 1 << 20;

export async function writePicture(source: Drawable, options: PlotOptions): Promise<PlotResult> {
  const { out, width, height } = options;
  const format = out === undefined ? (options.format ?? 'svg') : formatOf(out);
  if (!FORMATS.includes(format)) throw new InputError(`the format must be html, svg or png, not "${format}".`);
  const view = viewIn(options);
  checkView(view);
  // Opened first, so that a folder that cannot be written to is found before a long run.
  const file = out === undefined ? undefined : new PendingFile(out);
  let result: ResultToDraw | undefined;
  try {
    result = await resultToDraw(source, options);
    const { data, choice, summary } = await readForDrawing(result, options, format === 'html' ? 'page' : 'picture');
    const pieces: Uint8Array[] = [];
    const put = (piece: Uint8Array): unknown => (file ? file.write([piece]) : pieces.push(piece));
    if (format === 'html') {
      const { size, read } = result.bytes;
      const whole = size <= MOST_EMBEDDED_BYTES ? await read(0, size) : undefined;
      for (const text of pageOf(data, { view, stem: result.stem }, whole)) put(Buffer.from(text));
    } else {
      const { scale = format === 'png' && (width || height) ? 1 : 2 } = options;
      const canvas: Canvas = { width, height, density: scale, id: 'panel' };
      const figure = render(data, view, canvas, choice);
      put(format === 'svg' ? Buffer.from(figureAsSvg(figure)) : await figureAsPng(figure, scale));
    }
    options.signal?.throwIfAborted();
    file?.complete();
    return file ? summary : { ...summary, content: Buffer.concat(pieces) };
  } catch (error) {
    file?.abandon();
    throw error;
  } finally {
    result?.close();
  }
}

export async function readForDrawing(
  result: ResultToDraw,
  options: DrawOptions,
  purpose: Purpose,
): Promise<{ data: Dataset; choice: Choice; summary: PlotResult }> {
  const view = viewIn(options);
  const reader = await openResult(result.bytes);
  const { data, choice } = await digest(reader, view, purpose, options);
  const warnings = result.warnings.length > 0 ? [...result.warnings] : alertsOf(data);
  if (!data.metadata && !(view.x && view.y)) {
    const names = reader.columns.slice(0, MOST_COLUMNS_LISTED).map(({ name }) => name);
    warnings.push(
      `episweep did not write this file, so the columns were guessed. Choose with ${flag('x')}, ${flag('y')} and ${flag('column')} from: ${names.join(', ')}.`,
    );
  }
  const { chart, x, y, color = null } = choice;
  return {
    data,
    choice,
    summary: { chart, x, y, column: color, rows: data.rows, reduced: data.reduction ?? null, warnings },
  };
}
