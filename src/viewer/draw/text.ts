import { type Attributes, type Shape, shape } from './shape.ts';

/** These all have the same widths, so a figure is laid out alike wherever it is opened. */
export const SANS = "Arimo, Arial, 'Liberation Sans', Helvetica, sans-serif";
const SERIF = "Tinos, 'Times New Roman', 'Liberation Serif', Times, serif";

export const INK = '#1b1f24';
export const MUTED = '#57606a';
export const FONT_SIZE = { title: 16, label: 14, tick: 12, note: 11 };

export interface TextSpan {
  text: string;
  /** Set in italic, as a variable. */
  isSymbol?: boolean;
  shift?: 'down' | 'up';
  /** Of `numberText`. */
  number?: { value: number; digits: number };
}

export type Text = string | readonly (TextSpan | string)[];

/** In thousandths of the font size, from the space to the tilde. Text is measured without any font at hand. */
const WIDTHS = [
  278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556, 556, 556, 556, 556,
  556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833,
  722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556,
  556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334,
  260, 334, 584,
];
const [SCRIPT_SCALE, SYMBOL_SCALE, FIRST_WIDE_CHARACTER] = [0.74, 1.17, 0x2e80];
const NARROW = new Map(Object.entries({ '\u2009': 200, '·': 333, '′': 190 }));
const LEAST_SIZE = 10;
const SHIFTS = { down: 0.24, up: -0.38 };

export const spansOf = (text: Text): TextSpan[] =>
  (typeof text === 'string' ? [text] : text).map((part) => (typeof part === 'string' ? { text: part } : part));

export const joined = (parts: readonly Text[], between = ''): Text =>
  parts.flatMap((part, i) => [...(i > 0 && between ? [between] : []), ...spansOf(part)]);

export const plainText = (text: Text): string =>
  spansOf(text)
    .map((span) => span.text)
    .join('');

export function widthOf(text: Text, size: number): number {
  let total = 0;
  for (const span of spansOf(text)) {
    for (const character of span.text) {
      const code = character.codePointAt(0) as number;
      const width = WIDTHS[code - 32] ?? NARROW.get(character) ?? (code >= FIRST_WIDE_CHARACTER ? 1000 : 600);
      total += (span.isSymbol ? Math.max(400, width * 1.05) : width) * (span.shift ? SCRIPT_SCALE : 1);
    }
  }
  return (total * size) / 1000;
}

/** Cut short with an ellipsis if it is wider than `room`. */
export function fitted(text: Text, size: number, room: number): Text {
  if (widthOf(text, size) <= room) return text;
  const kept: TextSpan[] = [];
  let left = room - size;
  for (const span of spansOf(text)) {
    let part = '';
    for (const character of span.text) {
      left -= widthOf([{ ...span, text: character }], size);
      if (left < 0) return [...kept, { ...span, text: part }, '…'];
      part += character;
    }
    kept.push(span);
  }
  return kept;
}

export function wrapped(text: Text, size: number, room: number, mostLines = 4): Text[] {
  const words: TextSpan[][] = [[]];
  for (const span of spansOf(text))
    for (const [i, part] of span.text
      .slice(0, 2000)
      .split(/[ \t\r\n]+/)
      .entries()) {
      if (i > 0) words.push([]);
      if (part) words[words.length - 1].push({ ...span, text: part });
    }
  const lines: Text[] = [];
  for (const word of words.filter((spans) => spans.length > 0)) {
    const longer = joined([lines.at(-1) ?? '', word], ' ');
    if (lines.length === mostLines || (lines.length > 0 && widthOf(longer, size) <= room))
      lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.map((line) => fitted(line, size, room));
}

/** Neighbours that are set alike become one. */
function merged(text: Text): TextSpan[] {
  const spans: TextSpan[] = [];
  for (const span of spansOf(text)) {
    const last = spans.at(-1);
    if (last && !last.isSymbol === !span.isSymbol && last.shift === span.shift) last.text += span.text;
    else if (span.text) spans.push({ ...span });
  }
  return spans;
}

/** `y` is the baseline. */
export function textAt(text: Text, x: number, y: number, size: number, attributes: Attributes = {}): Shape {
  let offset = 0;
  const children = merged(text).map(({ text: part, isSymbol, shift }) => {
    const dy = (shift ? SHIFTS[shift] * size : 0) - offset;
    offset += dy;
    if (!isSymbol && !shift && dy === 0) return part;
    const scale = (shift ? SCRIPT_SCALE : 1) * (isSymbol ? SYMBOL_SCALE : 1);
    const font = isSymbol ? { 'font-family': SERIF, 'font-style': 'italic', 'font-weight': 'normal' } : {};
    return shape('tspan', { dy: dy || undefined, 'font-size': size * scale, ...font }, [part]);
  });
  return shape('text', { x, y, 'font-size': size, ...attributes }, children);
}

/** Text that is too wide for `room` is set a little smaller, and only then cut short. */
export function textWithin(
  room: number,
  text: Text,
  x: number,
  y: number,
  size: number,
  attributes: Attributes,
): Shape {
  const smaller = Math.max(LEAST_SIZE, Math.min(size, Math.floor(room / widthOf(text, 1)) || size));
  return textAt(fitted(text, smaller, room), x, y, smaller, attributes);
}

/** Text with a white halo, to be read over a map or a line. Two copies, since `paint-order` is often ignored. */
export function haloText(text: Text, x: number, y: number, size: number, attributes: Attributes = {}): Shape {
  const halo = { fill: '#fff', stroke: '#fff', 'stroke-width': 3, 'stroke-linejoin': 'round', 'aria-hidden': 'true' };
  return shape('g', attributes, [textAt(text, x, y, size, halo), textAt(text, x, y, size)]);
}
