export type Attributes = Record<string, string | number | undefined>;

/** Pixels row by row from the top, each packed by `pack`. */
export interface Raster {
  width: number;
  height: number;
  pixels: Uint32Array<ArrayBuffer>;
}

/** An SVG element as plain data, so that one chart serves the page and the exported file. Strings are only text. */
export interface Shape {
  tag: string;
  attributes: Attributes;
  children: (Shape | string)[];
  raster?: Raster;
}

export type Point = [x: number, y: number];

export interface Size {
  width: number;
  height: number;
}

export interface Rectangle extends Size {
  left: number;
  top: number;
}

export function shape(tag: string, attributes: Attributes = {}, children: (Shape | string)[] = []): Shape {
  return { tag, attributes, children };
}

export function emptyRaster({ width, height }: Size, density: number): Raster {
  const [across, down] = [width, height].map((length) => Math.max(1, Math.round(length * density)));
  return { width: across, height: down, pixels: new Uint32Array(across * down) };
}

export function image(raster: Raster, { width, height }: Size): Shape {
  return { ...shape('image', { width, height, preserveAspectRatio: 'none' }), raster };
}

const rounded = (value: number): number => Math.round(value * 100) / 100;

export const translate = (x: number, y: number): string => `translate(${rounded(x)} ${rounded(y)})`;

export function pathThrough(lines: readonly (readonly Point[])[]): string {
  return lines.map((line) => `M${line.map(([x, y]) => `${rounded(x)} ${rounded(y)}`).join('L')}`).join('');
}

export function attributeTexts({ attributes }: Shape): [name: string, text: string][] {
  return Object.entries(attributes).flatMap(([name, value]): [string, string][] =>
    value === undefined ? [] : [[name, `${typeof value === 'number' ? rounded(value) : value}`]],
  );
}

/** Text that XML and HTML both read back as it was. XML has no way to write a control character. */
export function escapeMarkup(text: string): string {
  return text
    .replace(/[^\t\n\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An SVG with the faces that it is set in. */
export const withFonts = ({ tag, attributes, children }: Shape, fontRules: string): Shape =>
  shape(tag, attributes, [...children, shape('style', {}, [fontRules])]);

/** `addressOf` turns pixels into a data URL, which Node and the browser each do in their own way. */
export function svgText(node: Shape | string, addressOf: (raster: Raster) => string): string {
  if (typeof node === 'string') return escapeMarkup(node);
  const attributes = attributeTexts(node).map(([name, text]) => ` ${name}="${escapeMarkup(text)}"`);
  // Drawing programs that papers pass through still need the older xlink form.
  if (node.raster) attributes.push(` xlink:href="${addressOf(node.raster)}"`);
  if (node.tag === 'svg')
    attributes.unshift(' xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"');
  const inside = node.children.map((child) => svgText(child, addressOf)).join('');
  return `<${node.tag}${attributes.join('')}${inside ? `>${inside}</${node.tag}>` : '/>'}`;
}
