import { originOf } from '../model/dates.ts';
import { elementsOf, freeSlots, readKey } from '../model/dimensions/expand-section.ts';
import type { Layout } from '../model/dimensions/layout.ts';
import { readLayout, withShapes } from '../model/dimensions/read-layout.ts';
import { settableNames } from '../model/document/overrides.ts';
import {
  isBlank,
  type MapTree,
  rejectUnknownKeys,
  type TextTree,
  type Tree,
  textOf,
  withEntry,
} from '../model/document/tree.ts';
import { InputError } from '../model/errors.ts';
import type { TabledInput } from '../model/formats/table/input-from-table.ts';
import { headerMatcher } from '../model/formats/table/match-header.ts';
import type { Sheet, Table } from '../model/formats/table/table.ts';
import { DATA_KEYS } from '../model/read-data.ts';
import { INPUT_KEYS } from '../model/read-inputs.ts';
import { arrowFormat } from '../results/arrow/magic.ts';
import { bytesSource } from '../results/byte-source.ts';
import { isTableFile, openTable, type Reading } from './files.ts';

const namesTable = (tree: Tree): tree is TextTree => tree.kind === 'text' && isTableFile(tree.text);

/**
 * Replaces the name of each table by what is in it, and lists the inputs that came from one. The readers load only when
 * a document needs them.
 */
export async function inlineTables(
  base: MapTree,
  reading: Reading,
): Promise<{ document: MapTree; inputs: TabledInput[] }> {
  let document = base;
  for (const key of ['parameters', 'states']) {
    const section = base.entries.get(key);
    if (section?.kind !== 'map' || ![...section.entries.values()].some(namesTable)) continue;
    const layout = readLayout(base);
    const entries = new Map(section.entries);
    for (const [name, tree] of entries)
      if (namesTable(tree)) entries.set(name, await loadArray(name, tree, layout, reading));
    document = withEntry(document, key, { ...section, entries });
  }
  const cases = base.entries.get('cases');
  if (cases?.kind === 'text' && !isBlank(cases)) {
    const table = await loadCases(cases, base, reading);
    document = withEntry(document, 'cases', { kind: 'table', table, place: cases.place });
  }
  const tabled = new Map<string, TabledInput[]>();
  for (const key of ['inputs', 'data'] as const) {
    const section = base.entries.get(key);
    if (section?.kind !== 'map') continue;
    const series = await loadSeries(key, section, base, reading);
    tabled.set(key, series);
    document = withEntry(document, key, {
      ...section,
      entries: new Map([...section.entries, ...series.map((one) => [one.key, one.tree] as const)]),
    });
  }
  return { document, inputs: tabled.get('inputs') ?? [] };
}

async function loadSeries(
  kind: 'inputs' | 'data',
  section: MapTree,
  document: MapTree,
  reading: Reading,
): Promise<TabledInput[]> {
  const inputs: TabledInput[] = [];
  const elements = elementsOf(section.entries, withShapes(readLayout(document), [...section.entries]));
  const [noun, keys] = kind === 'data' ? ['data', DATA_KEYS] : ['input', INPUT_KEYS];
  for (const [key, entry] of section.entries) {
    const file = entry.kind === 'map' && entry.entries.get('file');
    const covered = elements.filter((element) => element.key === key);
    if (!file || covered.length === 0) continue;
    rejectUnknownKeys(entry.entries, keys, `the ${noun} "${key}"`);
    if (entry.entries.has('times') || entry.entries.has('values')) {
      const reason = `the ${noun} "${key}" has a "file", so it takes no "times" or "values". "time" and "value" name its columns.`;
      throw new InputError(reason, entry.place);
    }
    const source = await loadSource({ ...file, text: textOf(file, `"file" of ${key}`) }, reading);
    const { inputsFromTable } = await import('../model/formats/table/input-from-table.ts');
    inputs.push(...inputsFromTable(source, entry, covered, originOf(document), noun));
  }
  return inputs;
}

/** An Arrow file has named columns. In a sheet, the header is yet to be found. */
async function loadSource(name: Omit<TextTree, 'kind'>, reading: Reading): Promise<Sheet | Table> {
  const [bytes, path] = openTable(name, reading);
  if (arrowFormat(bytes)) return (await import('../results/read-cases.ts')).readCases(bytesSource(bytes, path));
  return (await import('../model/formats/table/read-delimited.ts')).readDelimited(bytes, path, reading.warn);
}

async function loadArray(key: string, tree: TextTree, layout: Layout, reading: Reading): Promise<Tree> {
  const { name, slots } = readKey(key, layout, tree.place);
  const shape = freeSlots(slots).map(({ dimension }) => dimension);
  if (shape.length === 0 || shape.length > 2) {
    const reason = `a table fills one or two indices, as in ${name}[i] or ${name}[i, j], but "${key}" has ${shape.length}.`;
    throw new InputError(reason, tree.place);
  }
  const { readDelimited } = await import('../model/formats/table/read-delimited.ts');
  const { arrayFromSheet } = await import('../model/formats/table/array-from-sheet.ts');
  return arrayFromSheet(readDelimited(...openTable(tree, reading)), name, shape);
}

async function loadCases(tree: TextTree, document: MapTree, reading: Reading): Promise<Table> {
  const source = await loadSource(tree, reading);
  if (!('rows' in source)) return source;
  const { tableUnderHeader } = await import('../model/formats/table/find-header.ts');
  const names = [...settableNames(document, readLayout(document)).keys()];
  const match = headerMatcher([], names);
  return tableUnderHeader(source, (header) => match(header).length > 0);
}
