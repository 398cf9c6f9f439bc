import type { SweepDocument } from '../model/document/sweep-document.ts';
import type { TextTree } from '../model/document/tree.ts';
import { InputError } from '../model/errors.ts';
import { quote } from '../model/expression/tokenize.ts';
import { MAX_TABLE_BYTES } from '../model/limits.ts';

/** Where a sweep file and those that it names are read from: a disk, or what a page holds. */
export interface Files {
  /** The path that `name` stands for when the file `from` names it. */
  beside(from: string, name: string): string;
  has(path: string): boolean;
  /** Throws an InputError if there are more than `limit` bytes. */
  read(path: string, limit: number): Uint8Array;
  /** The same text for all the paths of one file. */
  realPath(path: string): string;
  exampleNames(): string[];
  examplePath(name: string): string | undefined;
  /** The sweep file behind a result. Undefined if the file is no result. */
  sweepIn?(path: string): Promise<SweepDocument | undefined>;
}

export interface Reading {
  files: Files;
  warn(message: string): void;
  /** Hears the path of each table before it is read. */
  onTable?(path: string): void;
}

export const isOdeFile = (path: string): boolean => /\.ode$/i.test(path);
export const isSbmlFile = (path: string): boolean => /\.(xml|sbml)$/i.test(path);
export const isTableFile = (path: string): boolean => /\.(csv|tsv|txt|dat)$/i.test(path);

/** The files that a name may stand for. One that was written on Windows has backslashes. */
export const filesNamed = (files: Files, from: string, name: string): string[] =>
  [name, name.replaceAll('\\', '/')].map((one) => files.beside(from, one)).filter(files.has);

/** A table's path is relative to the file that names it. */
export function openTable(
  { text, place }: Omit<TextTree, 'kind'>,
  { files, onTable }: Reading,
): [bytes: Uint8Array, path: string] {
  const [path] = filesNamed(files, place.file, text);
  if (!path) throw new InputError(`there is no table ${quote(files.beside(place.file, text))}.`, place);
  onTable?.(path);
  return [files.read(path, MAX_TABLE_BYTES), path];
}
