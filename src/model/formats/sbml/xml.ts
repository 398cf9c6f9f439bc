import { SaxesParser } from 'saxes';
import { InputError, type Place } from '../../errors.ts';
import { quote } from '../../expression/tokenize.ts';
import { grouped, MAX_ENTITY_CHARACTERS, MAX_XML_DEPTH, MAX_XML_ELEMENTS } from '../../limits.ts';
import { orUndefined } from '../../or-undefined.ts';
import { decodeText } from '../decode-text.ts';

export interface XmlElement {
  /** Without its prefix. */
  name: string;
  namespace: string;
  /** By name as written, prefix included. */
  attributes: Map<string, string>;
  content: (XmlElement | string)[];
  place: Place;
}

export const childrenOf = (element?: XmlElement): XmlElement[] =>
  element?.content.filter((part) => typeof part !== 'string') ?? [];

export const childNamed = (element: XmlElement | undefined, name: string): XmlElement | undefined =>
  childrenOf(element).find((child) => child.name === name);

export const textIn = (element: XmlElement): string =>
  element.content
    .map((part) => (typeof part === 'string' ? part : textIn(part)))
    .join(' ')
    .replace(/\s+/g, ' ')
    .trim();

export function refuse({ place }: XmlElement, reason: string): never {
  throw new InputError(reason, place);
}

/** The root element. Nothing outside the bytes is ever read. */
export function readXml(bytes: Uint8Array, file: string, warn: (message: string) => void): XmlElement {
  const parser = new SaxesParser({ xmlns: true });
  const here = (): Place => ({ file, line: parser.line });
  const fail = (reason: string): never => {
    throw new InputError(reason, here());
  };
  const open: XmlElement[] = [{ name: '', namespace: '', attributes: new Map(), content: [], place: { file } }];
  const append = (part: XmlElement | string): number => open[open.length - 1].content.push(part);
  let [place, elements, expanded] = [here(), 0, 0];

  parser.on('error', ({ message }) =>
    fail(`this is not well-formed XML: ${message.replace(/^[\d:]+ /, '').slice(0, 200)}`),
  );
  parser.on('doctype', (doctype) => {
    for (const declaration of doctype.split('<!ENTITY').slice(1)) {
      const [, name, , text] = /^\s+([\w.-]+)\s+(["'])([^&<%]*?)\2\s*>/.exec(declaration) ?? [];
      if (!name) {
        const which = quote(declaration.trim().split(/\s+/, 1)[0]);
        fail(`the entity ${which} is external, or holds markup or other entities. Only plain text is expanded.`);
      }
      const get = (): string => {
        expanded += text.length;
        if (expanded <= MAX_ENTITY_CHARACTERS) return text;
        return fail(`entities expand to more than the limit of ${grouped(MAX_ENTITY_CHARACTERS)} characters.`);
      };
      if (!Object.hasOwn(parser.ENTITIES, name)) Object.defineProperty(parser.ENTITIES, name, { get });
    }
  });
  parser.on('opentagstart', () => {
    // The parser has read one character past the name, which may have ended the line.
    place = { file, line: parser.line - Number(parser.column === 0) };
    if (open.length > MAX_XML_DEPTH) fail(`elements are nested more than the limit of ${MAX_XML_DEPTH} deep.`);
    if (++elements > MAX_XML_ELEMENTS) fail(`there are more than the limit of ${grouped(MAX_XML_ELEMENTS)} elements.`);
  });
  parser.on('opentag', (tag) => {
    const attributes = new Map(Object.values(tag.attributes).map(({ name, value }) => [name, value.trim()]));
    const element = { name: tag.local, namespace: tag.uri, attributes, content: [], place };
    append(element);
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', append);
  parser.on('cdata', append);
  // Blank lines before the declaration are against the standard, but leave no doubt.
  const text = decodeText(inUtf8(bytes), { file }, warn).replace(/^(\s+)(<\?xml\s[^>]*>)/, '$2$1');
  if (/^\s*<(!doctype )?html/i.test(text)) fail('this is a web page, not a model. Its download may have failed.');
  parser.write(text).close();
  return childrenOf(open[0])[0];
}

/** Honours a declared code page that `decodeText` could not tell from the bytes. */
function inUtf8(bytes: Uint8Array): Uint8Array {
  const [, label] =
    /^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(String.fromCharCode(...bytes.subarray(0, 100))) ?? [];
  const decoder = label ? orUndefined(() => new TextDecoder(label)) : undefined;
  if (!decoder || /^utf|1252/.test(decoder.encoding)) return bytes;
  return new TextEncoder().encode(decoder.decode(bytes));
}
