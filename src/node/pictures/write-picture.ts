import type { Engine } from '../../backends/engine.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import type { Study } from '../../model/study.ts';
import { openResult } from '../../results/read-result.ts';
import type { Control } from '../../run/control.ts';
import type { Choice } from '../../viewer/charts/choose.ts';
import type { Dataset } from '../../viewer/data/dataset.ts';
import { digest, type Purpose } from '../../viewer/data/digest.ts';
import { withModelCurves } from '../../viewer/data/model-curves.ts';
import { withTimelines } from '../../viewer/data/timelines.ts';
import type { Figure } from '../../viewer/draw/figure.ts';
import { alertsOf, checkView, render, renderFlow } from '../../viewer/render.ts';
import type { ChartName, View } from '../../viewer/view.ts';
import { withEngine } from '../engine/node-engine.ts';
import { PendingFile } from '../files/pending-file.ts';
import { FORMATS, formatOf, type PictureFormat } from './formats.ts';
import { pageOf } from './html.ts';
import { figureAs } from './picture.ts';
import type { ResultToDraw } from './result-to-draw.ts';

export interface PictureOptions {
  /** A path ending in `.html`, `.svg`, `.png` or `.pdf`. Without it, the result has `content`. */
  out?: string;
  /** For use without `out`. The default is `svg`. */
  format?: PictureFormat;
  /** In CSS pixels, 96 to the inch. The default is 640, or more for many panels. */
  width?: number;
  /** The default suits the chart. */
  height?: number;
  /** Pixels of a PNG, and of a map inside an SVG or PDF, to each CSS pixel. The default is 2, 1 for a PNG of a given size, and 300 dots per inch for a PDF. */
  scale?: number;
}

export interface PlotResult {
  chart: ChartName;
  x: string[];
  y: string[];
  /** The column that gives the colours. */
  column: string | null;
  /** In the whole result. */
  rows: number;
  /** Null if every row was kept; otherwise what the picture says of it. */
  reduced: string | null;
  warnings: string[];
  content?: Uint8Array;
}

const PRINT_SCALE = 300 / 96;
const MOST_COLUMNS_LISTED = 30;
const MOST_EMBEDDED_BYTES = 1 << 20;

export async function writePicture(
  open: (purpose: Purpose) => Promise<ResultToDraw | Study>,
  options: PictureOptions & View & Control,
): Promise<PlotResult> {
  const { out, width, height } = options;
  const format = out === undefined ? (options.format ?? 'svg') : formatOf(out);
  if (!FORMATS.includes(format)) throw new InputError(`the format must be html, svg, png or pdf, not "${format}".`);
  checkView(options);
  // Opened first, so that a folder that cannot be written to is found before a long run.
  const file = out === undefined ? undefined : new PendingFile(out);
  let result: ResultToDraw | undefined;
  try {
    const purpose = format === 'html' ? 'page' : 'picture';
    const opened = await open(purpose);
    const pieces: Uint8Array[] = [];
    const put = (piece: Uint8Array): unknown => (file ? file.write([piece]) : pieces.push(piece));
    const { scale = format === 'pdf' ? PRINT_SCALE : format === 'png' && (width || height) ? 1 : 2 } = options;
    const canvas = { width, height, density: scale, id: 'panel' };
    const warnings: string[] = [];
    async function putFigure(figure: Figure): Promise<void> {
      warnings.push(...figure.warnings);
      put(await figureAs(format, figure, scale));
    }
    let summary: PlotResult;
    if ('model' in opened) {
      await putFigure(renderFlow(opened, options, canvas));
      summary = { chart: 'flow', x: [], y: [], column: null, rows: 0, reduced: null, warnings: opened.warnings };
    } else {
      result = opened;
      const { data, choice, ...read } = await readForDrawing(result, options, purpose);
      summary = read.summary;
      if (format === 'html') {
        const whole = result.size <= MOST_EMBEDDED_BYTES ? await result.read(0, result.size) : undefined;
        for (const text of pageOf(data, { view: options, stem: result.stem }, whole)) put(Buffer.from(text));
      } else await putFigure(render(data, options, canvas, choice));
    }
    options.signal?.throwIfAborted();
    file?.complete();
    summary.warnings = [...summary.warnings, ...warnings];
    return file ? summary : { ...summary, content: Buffer.concat(pieces) };
  } catch (error) {
    file?.abandon();
    throw error;
  } finally {
    result?.close?.();
  }
}

export async function readForDrawing(
  result: ResultToDraw,
  options: View & Control,
  purpose: Purpose,
): Promise<{ data: Dataset; choice: Choice; summary: PlotResult }> {
  const reader = await openResult(result);
  const { data: rows, choice } = await digest(reader, options, purpose, options);
  const isAgainstTime = choice.chart === 'series' || choice.chart === 'fit' || purpose === 'page';
  const engine = { backend: 'wasm', threads: 1, signal: options.signal } as const;
  const onWasm = <Result>(work: (engine: Engine) => Promise<Result>): Promise<Result> => withEngine(engine, work);
  const data = isAgainstTime ? await withModelCurves(await withTimelines(rows, onWasm), onWasm) : rows;
  const warnings = result.warnings?.length ? [...result.warnings] : alertsOf(data);
  if (!data.metadata && !(options.x && options.y)) {
    const names = reader.columns.slice(0, MOST_COLUMNS_LISTED).map(({ name }) => name);
    warnings.push(
      `episweep did not write this file, so the columns were guessed. Choose with ${flag('x')}, ${flag('y')} and ${flag('column')} from: ${names.join(', ')}.`,
    );
  }
  const { chart, x, y, color = null } = choice;
  const summary = { chart, x, y, column: color, rows: data.rows, reduced: data.reduction ?? null, warnings };
  return { data, choice, summary };
}
