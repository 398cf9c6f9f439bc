import type { Overrides } from '../model/document/overrides.ts';
import { InputError } from '../model/errors.ts';
import { decodeText } from '../model/formats/decode-text.ts';
import { arrowFormat } from '../results/arrow/magic.ts';
import type { Files } from './files.ts';

/** A file as a page holds it. */
export interface HeldFile {
  path: string;
  /** An Arrow table is in base64. */
  text: string;
  isBinary?: boolean;
}

/** A model and the files that it names, as plain data that can go in a page, a link or a browser's storage. */
export interface Project {
  main: string;
  /** A bundled example is here only once it has been edited. */
  files: HeldFile[];
  /** The flags that `view` was given. */
  overrides?: Overrides;
  /** Present if it came from a file that is being followed: which save of that file. */
  version?: string;
}

/** The text of each bundled example, by its name. */
export type ExampleTexts = Record<string, string>;

/** No folder of a user's is likely to have this name. */
const EXAMPLES = '(examples)/';
const CHUNK = 1 << 15;

export const examplePath = (name: string): string => `${EXAMPLES}${name}.yaml`;
/** What the page opens on when it is given no file. */
export const FIRST_PROJECT: Project = { main: examplePath('vaccination'), files: [] };

export const baseName = (path: string): string => path.replace(/^.*[/\\]/, '');

export const exampleAt = (examples: ExampleTexts, path: string): string | undefined =>
  Object.keys(examples).find((name) => examplePath(name) === path);

export function fileAt({ files }: Project, examples: ExampleTexts, path: string): HeldFile | undefined {
  const name = exampleAt(examples, path);
  return files.find((file) => file.path === path) ?? (name === undefined ? undefined : { path, text: examples[name] });
}

export function toBase64(bytes: Uint8Array): string {
  let binary = '';
  for (let at = 0; at < bytes.length; at += CHUNK) binary += String.fromCharCode(...bytes.subarray(at, at + CHUNK));
  return btoa(binary);
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

export const heldFile = (path: string, bytes: Uint8Array, warn?: (message: string) => void): HeldFile =>
  arrowFormat(bytes)
    ? { path, text: toBase64(bytes), isBinary: true }
    : { path, text: decodeText(bytes, { file: path }, warn) };

export const bytesOf = ({ text, isBinary }: HeldFile): Uint8Array<ArrayBuffer> =>
  isBinary ? fromBase64(text) : new TextEncoder().encode(text);

/** With `/` between folders on every system, so that a link works wherever it is opened. */
function beside(from: string, name: string): string {
  if (/^([/\\]|[a-z]:[/\\])/i.test(name)) return name;
  const parts = from.split('/').slice(0, -1);
  for (const part of name.split('/')) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '.' && part !== '') parts.push(part);
  }
  return parts.join('/');
}

/** Files that are found by `find`, or else among the examples. */
export function filesFoundBy(find: (path: string) => HeldFile | undefined, examples: ExampleTexts): Files {
  const at = (path: string): HeldFile | undefined => find(path) ?? fileAt({ main: path, files: [] }, examples, path);
  return {
    beside,
    has: (path) => at(path) !== undefined,
    read(path, limit) {
      const bytes = bytesOf(at(path) as HeldFile);
      if (bytes.length <= limit) return bytes;
      throw new InputError(`the file is larger than the limit of ${limit / 2 ** 20} MB.`, { file: path });
    },
    realPath: (path) => path,
    exampleNames: () => Object.keys(examples),
    examplePath: (name) => (Object.hasOwn(examples, name) ? examplePath(name) : undefined),
  };
}

const MOST_FILES = 256;

/** Only the fields of a project, from anything that JSON can hold. Undefined if it is not one. */
export function asProject(given: unknown): Project | undefined {
  const { main, files, overrides, version } = Object(given) as Record<string, unknown>;
  const isFile = (file: unknown): file is HeldFile =>
    typeof Object(file).path === 'string' && typeof Object(file).text === 'string';
  if (typeof main !== 'string' || !Array.isArray(files) || files.length > MOST_FILES || !files.every(isFile))
    return undefined;
  return {
    main,
    files: files.map(({ path, text, isBinary }) => ({ path, text, isBinary: isBinary === true || undefined })),
    overrides: typeof overrides === 'object' && overrides !== null ? overrides : undefined,
    version: typeof version === 'string' ? version : undefined,
  };
}
