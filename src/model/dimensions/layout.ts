import { entriesOf, type Tree, textOf } from '../document/tree.ts';
import { InputError, type Place } from '../errors.ts';
import { isName, NAME, quote, splitSubscripts } from '../expression/tokenize.ts';
import { grouped, MAX_DIMENSION_SIZE } from '../limits.ts';
import { spelledAs } from '../spelling.ts';
import { suggest } from '../suggest.ts';

export interface Dimension {
  name: string;
  labels: readonly string[];
  /** What an index is worth at each label: the label itself where all are whole numbers, else 1, 2, 3, ... */
  values: readonly number[];
}

/** A model's dimensions, and those of each of its indexed names. */
export interface Layout {
  dimensions: ReadonlyMap<string, Dimension>;
  shapes: ReadonlyMap<string, readonly Dimension[]>;
}

/** Where an index such as the `i` of `S[i]` stands at present. */
export interface Position {
  dimension: Dimension;
  /** From 0. */
  at: number;
}

export const NO_LAYOUT: Layout = { dimensions: new Map(), shapes: new Map() };

const INDEXED = new RegExp(String.raw`^(${NAME})\s*((?:\[[^[\]]*\])+)$`, 'u');

/** The parts of a key such as `travel[i, j]`. Any other key is all name. */
export function splitKey(key: string): { name: string; subscripts: string[] } {
  const [, name, brackets] = INDEXED.exec(key) ?? [];
  return name ? { name, subscripts: splitSubscripts(brackets) } : { name: key, subscripts: [] };
}

const labelAsName = (label: string): string => (label.match(/[\p{L}\p{M}\p{Nd}_]+/gu) ?? []).join('_');

/** The plain name of one element: `travel[north, south]` is `travel_north_south`. */
export const elementName = (name: string, labels: readonly string[]): string =>
  [name, ...labels.map(labelAsName)].join('_');

export const nameAt = (name: string, positions: readonly Position[]): string =>
  elementName(
    name,
    positions.map(({ dimension, at }) => dimension.labels[at]),
  );

/** The position that a label, or the value of an index, stands for. */
export function positionOf(label: string, dimension: Dimension): Position | undefined {
  const exact = dimension.labels.indexOf(label);
  if (exact >= 0) return { dimension, at: exact };
  const at = /^\d+$/.test(label)
    ? dimension.values.indexOf(Number(label))
    : dimension.labels.indexOf(spelledAs(label, dimension.labels) ?? '');
  return at >= 0 ? { dimension, at } : undefined;
}

export function notALabel(label: string, dimension: Dimension, place: Place): InputError {
  const hint = suggest(label, dimension.labels) || ` It has ${quote(dimension.labels.join(', '))}.`;
  return new InputError(`the dimension "${dimension.name}" has no ${quote(label)}.${hint}`, place);
}

export function dimensionNamed(name: string, { dimensions }: Layout, place: Place): Dimension {
  const dimension = dimensions.get(name);
  if (dimension) return dimension;
  throw new InputError(`"${name}" is not under "dimensions".${suggest(name, dimensions.keys())}`, place);
}

export function checkSubscriptCount(name: string, shape: readonly Dimension[], count: number, place: Place): void {
  if (count === shape.length) return;
  const form = `${name}[${shape.map((dimension) => dimension.name).join(', ')}]`;
  const wanted = `${shape.length} ${shape.length === 1 ? 'index' : 'indices'}`;
  throw new InputError(`"${name}" takes ${wanted}, as in ${form}, not ${count}.`, place);
}

export function readDimensions(tree: Tree | undefined): Map<string, Dimension> {
  return new Map(
    [...entriesOf(tree, 'dimensions')].map(([name, item]) => {
      if (!isName(name)) throw new InputError(`${quote(name)} is not a name for a dimension.`, item.place);
      const labels = readLabels(name, item);
      const areNumbers = labels.every((label) => /^\d{1,9}$/.test(label));
      return [name, { name, labels, values: labels.map((label, at) => (areNumbers ? Number(label) : at + 1)) }];
    }),
  );
}

function readLabels(name: string, tree: Tree): string[] {
  const fail = (reason: string): never => {
    throw new InputError(`the dimension "${name}" ${reason}.`, tree.place);
  };
  const isCount = tree.kind === 'text' && /^\d+$/.test(tree.text);
  if (!isCount && tree.kind !== 'list') return fail('must be a count, such as 5, or labels, such as [north, south]');
  const size = tree.kind === 'list' ? tree.items.length : Number(textOf(tree, name));
  if (size === 0) fail('is empty');
  if (size > MAX_DIMENSION_SIZE) fail(`has more than ${grouped(MAX_DIMENSION_SIZE)} labels`);
  if (tree.kind !== 'list') return Array.from({ length: size }, (_, at) => String(at + 1));
  const labels = tree.items.map((item) => textOf(item, `a label of "${name}"`).trim());
  const seen = new Map<string, string>();
  for (const label of labels) {
    const suffix = labelAsName(label);
    if (suffix === '' || /[,[\]]/.test(label)) fail(`cannot have the label ${quote(label)}: use letters or digits`);
    const twin = seen.get(suffix);
    if (twin === label) fail(`has ${quote(label)} twice`);
    if (twin) fail(`has ${quote(twin)} and ${quote(label)}, which must differ in a letter or a digit`);
    seen.set(suffix, label);
  }
  return labels;
}
