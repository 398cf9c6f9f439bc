import { attributeTexts, type Raster, type Shape } from '../draw/shape.ts';
import type { Text, TextSpan } from '../draw/text.ts';

const SVG = 'http://www.w3.org/2000/svg';

export type Child = Node | string | false | undefined;

/** An element. Strings become text nodes, so nothing from a file is ever read as markup. */
export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | number> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export const note = (text: string): HTMLElement => html('p', { class: 'quiet' }, text);
export const warning = (text: string): HTMLElement => html('p', { class: 'warning' }, text);
export const andMore = (hidden: number): Child => hidden > 0 && note(`and ${hidden} more`);

export function button(label: string, onClick: () => unknown, attributes: Record<string, string>): HTMLElement {
  const element = html('button', { type: 'button', ...attributes }, label);
  element.addEventListener('click', onClick);
  return element;
}

/** Gives a function that fills an element anew when `key` changes, and gives the keyboard back to what had it. */
export function refiller(element: Element): (key: readonly unknown[], make: () => Child[]) => void {
  let last: readonly unknown[] | undefined;
  return (key, make) => {
    if (last && isSame(key, last)) return;
    last = key;
    const focused = element.contains(document.activeElement) && document.activeElement?.id;
    fill(element, ...make());
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  };
}

export const isSame = (one: readonly unknown[], other: readonly unknown[]): boolean =>
  one.length === other.length && one.every((part, i) => part === other[i]);

export function richText(text: Text): HTMLElement {
  const tagOf = ({ isSymbol, shift }: TextSpan): 'var' | 'sub' | 'sup' | 'span' =>
    isSymbol ? 'var' : shift === 'down' ? 'sub' : shift === 'up' ? 'sup' : 'span';
  const parts = (typeof text === 'string' ? [text] : text).map((part) =>
    typeof part === 'string' ? part : html(tagOf(part), {}, part.text),
  );
  return html('span', {}, ...parts);
}

export function rasterCanvas({ width, height, pixels }: Raster): HTMLCanvasElement {
  const canvas = html('canvas', { width, height });
  const image = new ImageData(new Uint8ClampedArray(pixels.buffer), width, height);
  canvas.getContext('2d', { willReadFrequently: true })?.putImageData(image, 0, 0);
  return canvas;
}

/** A raster is shown as a canvas, which spares encoding it as a PNG at every redraw. */
export function elementOf(node: Shape, namespace = SVG): Element {
  const element = document.createElementNS(namespace, node.raster ? 'foreignObject' : node.tag);
  for (const [name, text] of attributeTexts(node)) element.setAttribute(name, text);
  if (node.raster) element.append(rasterCanvas(node.raster));
  // An SVG's title would follow the pointer as a tooltip.
  for (const child of node.children) {
    if (typeof child === 'string') element.append(child);
    else if (child.tag === 'title') element.setAttribute('aria-label', child.children.join(''));
    else element.append(elementOf(child, namespace));
  }
  return element;
}

/** A message for people, from an error's, which starts in lower case. */
export const asSentence = (message: string): string =>
  message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
