import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type { TextTree } from '../../model/document/tree.ts';
import { InputError } from '../../model/errors.ts';
import { quote } from '../../model/expression/tokenize.ts';
import { MAX_TABLE_BYTES } from '../../model/limits.ts';
import { readBytes } from './read-bytes.ts';

/** Hears the path of each table before it is read. */
export type OnOpen = (path: string) => void;

/** A table's path is relative to the file that names it. */
export function openTable({ text, place }: Omit<TextTree, 'kind'>, onOpen: OnOpen): [bytes: Uint8Array, path: string] {
  const beside = (name: string): string => (isAbsolute(name) ? name : join(dirname(place.file), name));
  const path = [text, text.replaceAll('\\', '/')].map(beside).find(existsSync);
  if (!path) throw new InputError(`there is no table ${quote(beside(text))}.`, place);
  onOpen(path);
  return [readBytes(path, MAX_TABLE_BYTES), path];
}
