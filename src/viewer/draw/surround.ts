import type { Chart } from './chart.ts';
import { labelText } from './label-text.ts';
import { legendOf } from './legend.ts';
import { type Shape, type Size, shape, translate } from './shape.ts';
import { FONT_SIZE, INK, MUTED, plainText, SANS, type Text, textAt, wrapped } from './text.ts';

/** What stands above and below the drawing in any figure. */
export interface Surround extends Pick<Chart, 'legend' | 'subtitle' | 'notes'> {
  title: string;
  /** Reasons not to trust the figure. They are set where they cannot be missed. */
  alerts: string[];
}

export interface TextBlock {
  shapes: Shape[];
  height: number;
}

export const [EDGE, USUAL_WIDTH] = [12, 640];
const ALERT = '#b3261e';
/** Bold letters are this much wider. */
const BOLD = 1.08;

function addLines(block: TextBlock, lines: readonly Text[], size: number, attributes: Shape['attributes']): void {
  const leading = Math.round(size * 1.3);
  const texts = lines.map((line, i) => textAt(line, 0, block.height + i * leading + size, size));
  if (texts.length > 0) block.shapes.push(shape('g', attributes, texts));
  block.height += lines.length * leading;
}

export function headOf({ title, subtitle = '', alerts, legend }: Surround, room: number): TextBlock {
  const block: TextBlock = { shapes: [], height: 0 };
  const bold = { 'font-weight': 'bold' };
  const titleLines = wrapped(labelText(title), FONT_SIZE.title * BOLD, room, 3);
  addLines(block, titleLines, FONT_SIZE.title, { class: 'title', ...bold });
  addLines(block, wrapped(subtitle, 13, room, 2), 13, { class: 'subtitle', fill: MUTED });
  for (const alert of alerts) {
    const lines = wrapped(alert, FONT_SIZE.tick * BOLD, room, 6);
    addLines(block, lines, FONT_SIZE.tick, { class: 'alert', fill: ALERT, ...bold });
  }
  const key = legendOf(legend, room);
  if (key.height > 0) block.shapes.push(shape('g', { transform: translate(0, block.height + 3) }, [key.shape]));
  block.height += key.height + (key.height > 0 ? 10 : 8);
  return block;
}

export function footOf({ notes = [] }: Surround, room: number): TextBlock {
  const block: TextBlock = { shapes: [], height: notes.length > 0 ? 4 : 0 };
  for (const note of notes)
    addLines(block, wrapped(note, FONT_SIZE.note, room), FONT_SIZE.note, { class: 'note', fill: MUTED });
  return block;
}

export function rootOf({ width, height }: Size, title: string, description: string, children: Shape[]): Shape {
  const attributes = { width, height, viewBox: `0 0 ${width} ${height}`, 'font-family': SANS, fill: INK, role: 'img' };
  return shape('svg', attributes, [
    shape('title', {}, [plainText(labelText(title))]),
    shape('desc', {}, [description]),
    shape('rect', { width, height, fill: '#fff' }),
    ...children,
  ]);
}
