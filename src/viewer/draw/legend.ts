import type { Fill } from './colors.ts';
import { type Stroke, strokeOf } from './lines.ts';
import { type Marker, markerAt } from './markers.ts';
import { type Shape, shape, translate } from './shape.ts';
import { FONT_SIZE, fitted, type Text, textAt, widthOf } from './text.ts';

export interface LegendEntry {
  label: Text;
  fill?: Fill;
  stroke?: Stroke;
  marker?: Marker;
}

const [ROW_HEIGHT, SPACING, MOST_ENTRIES] = [19, 16, 24];

/** Entries in rows, each no wider than `room`. */
export function legendOf(entries: readonly LegendEntry[], room: number): { shape: Shape; height: number } {
  const hidden = entries.length - MOST_ENTRIES;
  const shown = hidden > 1 ? [...entries.slice(0, MOST_ENTRIES), { label: `and ${hidden} more` }] : entries;
  let [x, row] = [0, 0];
  const children = shown.map((entry: LegendEntry) => {
    const indent = entry.stroke ? 29 : entry.fill || entry.marker ? 18 : 0;
    const label = fitted(entry.label, FONT_SIZE.tick, room - indent);
    const width = indent + widthOf(label, FONT_SIZE.tick);
    if (x > 0 && x + width > room) [x, row] = [0, row + 1];
    const transform = translate(x, (row + 0.5) * ROW_HEIGHT);
    x += width + SPACING;
    return shape('g', { transform }, [...keyOf(entry), textAt(label, indent, 4.2, FONT_SIZE.tick)]);
  });
  return { shape: shape('g', { class: 'legend' }, children), height: shown.length > 0 ? (row + 1) * ROW_HEIGHT : 0 };
}

function keyOf({ fill, stroke, marker }: LegendEntry): Shape[] {
  const keys: Shape[] = [];
  if (fill) keys.push(shape('rect', { y: -6.5, width: 13, height: 13, fill: fill.color }));
  if (fill?.stripe) {
    const d = 'M0 0L6.5-6.5M0 6.5L13-6.5M6.5 6.5L13 0';
    keys.push(shape('path', { d, stroke: fill.stripe.color, transform: `scale(1 ${fill.stripe.slope})` }));
  }
  if (stroke) keys.push(strokeOf([[0, 24].map((x) => [x, 0])], stroke));
  if (marker) keys.push(markerAt(marker, [stroke ? 12 : 6.5, 0]));
  return keys;
}
