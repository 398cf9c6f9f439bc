import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { freeSlots, readKey } from '../../model/dimensions/expand-section.ts';
import type { Layout } from '../../model/dimensions/layout.ts';
import { readLayout } from '../../model/dimensions/read-layout.ts';
import { settableNames } from '../../model/document/overrides.ts';
import { isBlank, type MapTree, type TextTree, type Tree, withEntry } from '../../model/document/tree.ts';
import { InputError } from '../../model/errors.ts';
import { quote } from '../../model/expression/tokenize.ts';
import { headerMatcher } from '../../model/formats/table/match-header.ts';
import type { Table } from '../../model/formats/table/table.ts';
import { MAX_TABLE_BYTES } from '../../model/limits.ts';
import { arrowFormat } from '../../results/arrow/magic.ts';
import { bytesSource } from '../../results/byte-source.ts';
import { readBytes } from './read-bytes.ts';

type Warn = (message: string) => void;
/** Hears the path of each table before it is read. */
type OnOpen = (path: string) => void;

const namesTable = (tree: Tree): tree is TextTree => tree.kind === 'text' && /\.(csv|tsv|txt|dat)$/i.test(tree.text);

/** Replaces the name of each table by what is in it. The readers load only when a document needs them. */
export async function inlineTables(base: MapTree, warn: Warn, onOpen: OnOpen): Promise<MapTree> {
  let document = base;
  for (const key of ['parameters', 'states']) {
    const section = base.entries.get(key);
    if (section?.kind !== 'map' || ![...section.entries.values()].some(namesTable)) continue;
    const layout = readLayout(base);
    const entries = new Map(section.entries);
    for (const [name, tree] of entries)
      if (namesTable(tree)) entries.set(name, await loadArray(name, tree, layout, onOpen));
    document = withEntry(document, key, { ...section, entries });
  }
  const cases = base.entries.get('cases');
  if (cases?.kind !== 'text' || isBlank(cases)) return document;
  const table = await loadCases(cases, base, warn, onOpen);
  return withEntry(document, 'cases', { kind: 'table', table, place: cases.place });
}

/** A table's path is relative to the file that names it. */
function open({ text, place }: TextTree, onOpen: OnOpen): [Uint8Array, string] {
  const beside = (name: string): string => (isAbsolute(name) ? name : join(dirname(place.file), name));
  const path = [text, text.replaceAll('\\', '/')].map(beside).find(existsSync);
  if (!path) throw new InputError(`there is no table ${quote(beside(text))}.`, place);
  onOpen(path);
  return [readBytes(path, MAX_TABLE_BYTES), path];
}

async function loadArray(key: string, tree: TextTree, layout: Layout, onOpen: OnOpen): Promise<Tree> {
  const { name, slots } = readKey(key, layout, tree.place);
  const shape = freeSlots(slots).map(({ dimension }) => dimension);
  if (shape.length === 0 || shape.length > 2) {
    const reason = `a table fills one or two indices, as in ${name}[i] or ${name}[i, j], but "${key}" has ${shape.length}.`;
    throw new InputError(reason, tree.place);
  }
  const { readDelimited } = await import('../../model/formats/table/read-delimited.ts');
  const { arrayFromSheet } = await import('../../model/formats/table/array-from-sheet.ts');
  return arrayFromSheet(readDelimited(...open(tree, onOpen)), name, shape);
}

async function loadCases(tree: TextTree, document: MapTree, warn: Warn, onOpen: OnOpen): Promise<Table> {
  const [bytes, path] = open(tree, onOpen);
  if (arrowFormat(bytes)) return (await import('../../results/read-cases.ts')).readCases(bytesSource(bytes, path));
  const { readDelimited } = await import('../../model/formats/table/read-delimited.ts');
  const { tableUnderHeader } = await import('../../model/formats/table/find-header.ts');
  const names = [...settableNames(document, readLayout(document)).keys()];
  const match = headerMatcher([], names);
  return tableUnderHeader(readDelimited(bytes, path, warn), (header) => match(header).length > 0);
}
