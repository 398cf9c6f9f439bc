import { buffer } from 'node:stream/consumers';
import { rgb } from 'd3';
import type { Figure } from '../../viewer/draw/figure.ts';
import { type Attributes, type Shape, shape, svgText } from '../../viewer/draw/shape.ts';
import { SANS } from '../../viewer/draw/text.ts';
import { BEYOND_BUNDLED_FONTS, fontPath, parsedSvg } from './fonts.ts';
import { encodePng } from './png.ts';

type Document = PDFKit.PDFDocument;

const POINTS_PER_PIXEL = 72 / 96;
const INHERITED = /^(fill|stroke|font|text-anchor|opacity)/;
const ANCHORS: Record<string, number> = { start: 0, middle: 0.5, end: 1 };

/** One page of the figure's own size. Lines and text stay vectors, and the letters used are embedded. */
export async function figureAsPdf({ root, width, height }: Figure): Promise<Uint8Array> {
  const { default: PdfDocument } = await import('pdfkit');
  const outlines = await outlinesIn(root);
  const document = new PdfDocument({
    size: [width * POINTS_PER_PIXEL, height * POINTS_PER_PIXEL],
    margin: 0,
    pdfVersion: '1.4',
    font: fontOf({}),
    // With no true date, the same figure is the same bytes.
    info: { Creator: 'episweep', CreationDate: new Date(0) },
  });
  const clips = new Map<unknown, Shape>();

  function draw(node: Shape, outer: Attributes): void {
    const { tag, attributes } = node;
    const children = node.children.filter((child) => typeof child !== 'string');
    if (tag === 'clipPath') return void clips.set(`url(#${attributes.id})`, children[0]);
    const style = styleOf(node, outer);
    const clip = clips.get(attributes['clip-path']);
    document.save();
    transform(document, `${attributes.transform ?? ''}`);
    if (clip) trace(document, clip).clip();
    if (node.raster)
      document.image(encodePng(node.raster), 0, 0, {
        width: Number(attributes.width),
        height: Number(attributes.height),
      });
    else if (outlines.has(node)) draw(outlines.get(node) as Shape, style);
    else if (tag === 'text') write(document, node, style);
    else if (children.length > 0) for (const child of children) draw(child, style);
    else if (isVisible(node)) paint(document, node, style);
    document.restore();
  }

  document.scale(POINTS_PER_PIXEL);
  draw(root, {});
  document.end();
  return buffer(document);
}

function styleOf({ attributes }: Shape, outer: Attributes): Attributes {
  const own = Object.entries(attributes).filter(([name, value]) => value !== undefined && INHERITED.test(name));
  return { ...outer, ...Object.fromEntries(own) };
}

const numbersIn = (text: unknown): number[] => `${text}`.split(/[ ,]+/).map(Number);

function transform(document: Document, list: string): void {
  for (const [, name, inside] of list.matchAll(/(\w+)\((.*?)\)/g)) {
    const [a, b = a] = numbersIn(inside);
    if (name === 'translate') document.translate(a, b);
    else if (name === 'rotate') document.rotate(a);
    else document.scale(a, b);
  }
}

/** A browser passes over a shape with no place, and pdfkit refuses it. */
const isVisible = ({ tag, attributes }: Shape): boolean =>
  ['rect', 'circle', 'line', 'path'].includes(tag) &&
  attributes.d !== '' &&
  !/NaN|Infinity/.test(Object.values(attributes).join());

function trace(document: Document, { tag, attributes }: Shape): Document {
  const at = (name: string): number => Number(attributes[name] ?? 0);
  if (tag === 'path') return document.path(`${attributes.d}`);
  if (tag === 'circle') return document.circle(at('cx'), at('cy'), at('r'));
  if (tag === 'line') return document.moveTo(at('x1'), at('y1')).lineTo(at('x2'), at('y2'));
  const box = [at('x'), at('y'), at('width'), at('height')] as const;
  return at('rx') > 0 ? document.roundedRect(...box, at('rx')) : document.rect(...box);
}

/** Sets colours and the pen, and says which of the two parts are to be painted. */
function usePaints(document: Document, style: Attributes): { fill: boolean; stroke: boolean } {
  const [fill, stroke] = (['fill', 'stroke'] as const).map((part) => {
    if ((style[part] ?? 'none') === 'none') return false;
    const { r, g, b } = rgb(`${style[part]}`);
    document[`${part}Color`]([r, g, b], Number(style[`${part}-opacity`] ?? 1) * Number(style.opacity ?? 1));
    return true;
  });
  if (!stroke) return { fill, stroke };
  document.lineWidth(Number(style['stroke-width'] ?? 1));
  document.lineCap(style['stroke-linecap'] === 'round' ? 'round' : 'butt');
  document.lineJoin(style['stroke-linejoin'] === 'round' ? 'round' : 'miter');
  const dashes = style['stroke-dasharray'];
  if (dashes)
    document.addContent(
      `[${numbersIn(dashes)
        .map((length) => Math.max(0, length))
        .join(' ')}] 0 d`,
    );
  return { fill, stroke };
}

function paint(document: Document, node: Shape, style: Attributes): void {
  const { fill, stroke } = usePaints(document, style);
  const rule = style['fill-rule'] === 'evenodd' ? 'even-odd' : undefined;
  if (fill && stroke) trace(document, node).fillAndStroke(rule);
  else if (fill) trace(document, node).fill(rule);
  else if (stroke) trace(document, node).stroke();
}

function fontOf(style: Attributes): string {
  if (style['font-style'] === 'italic') return fontPath('Tinos_400Regular_Italic.ttf');
  return fontPath(style['font-weight'] === 'bold' ? 'Arimo_700Bold.ttf' : 'Arimo_400Regular.ttf');
}

function write(document: Document, { attributes, children }: Shape, style: Attributes): void {
  const select = (own: Attributes): Document => document.font(fontOf(own)).fontSize(Number(own['font-size']));
  const runs = children.map((child) => {
    const span = typeof child === 'string' ? shape('tspan', {}, [child]) : child;
    const [own, text] = [styleOf(span, style), span.children.join('').replace(/[ \t\n]+/g, ' ')];
    return { own, text, dy: Number(span.attributes.dy ?? 0), width: select(own).widthOfString(text) };
  });
  const whole = runs.reduce((sum, { width }) => sum + width, 0);
  let [x, y] = [Number(attributes.x) - whole * ANCHORS[style['text-anchor'] ?? 'start'], Number(attributes.y)];
  if (!Number.isFinite(x + y)) return;
  const paints = usePaints(document, style);
  for (const { own, text, dy, width } of runs) {
    y += dy;
    select(own).text(text, x, y, { ...paints, baseline: 'alphabetic', lineBreak: false });
    x += width;
  }
}

const textIn = (node: Shape | string): string => (typeof node === 'string' ? node : node.children.map(textIn).join(''));

/** Text in a script that the bundled fonts lack, as outlines from the fonts of this machine. */
async function outlinesIn(root: Shape): Promise<Map<Shape, Shape>> {
  const found = new Map<Shape, Shape>();
  const waiting: [Shape, Attributes][] = [[root, {}]];
  for (const [node, outer] of waiting) {
    const style = styleOf(node, outer);
    if (node.tag !== 'text') {
      for (const child of node.children) if (typeof child !== 'string') waiting.push([child, style]);
    } else if (BEYOND_BUNDLED_FONTS.test(textIn(node))) {
      const { x, y } = node.attributes;
      const text = shape('text', { 'font-family': SANS, ...style, x, y }, node.children);
      const simple = (await parsedSvg(svgText(shape('svg', { width: 1, height: 1 }, [text]), () => ''))).toString();
      const paths = [...simple.matchAll(/ d="([^"]*)"/g)].map(([, d]) => shape('path', { d }));
      found.set(node, shape('g', {}, paths));
    }
  }
  return found;
}
