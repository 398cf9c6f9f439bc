import type { Tree } from '../document/tree.ts';
import { InputError, type Place } from '../errors.ts';
import { grouped, MAX_ENTRIES } from '../limits.ts';
import { spelledAs } from '../spelling.ts';
import { suggest } from '../suggest.ts';
import {
  checkSubscriptCount,
  type Dimension,
  type Layout,
  nameAt,
  notALabel,
  type Position,
  positionOf,
  splitKey,
} from './layout.ts';
import { indexIn } from './read-layout.ts';

/** The value of one element, with the indices that its key gave it. A dimension named twice has no position. */
export type SectionEntry = Tree & { indices?: ReadonlyMap<string, Position | undefined> };

/** One subscript of a key: a single position, or an index over the whole dimension. */
export type IndexSlot = { dimension: Dimension; at?: number; index?: string };

export interface Element {
  name: string;
  /** The key that gives it its value. */
  key: string;
  positions: Position[];
  slots: IndexSlot[];
}

/** A section with one entry for each element of its indexed names. */
export function expandSection(section: ReadonlyMap<string, Tree>, layout: Layout): Map<string, SectionEntry> {
  const ordered = new Map<string, Tree[]>();
  return new Map(
    elementsOf(section, layout).map(({ name, key, positions, slots }) => {
      let value = section.get(key) as Tree;
      if (slots.length === 0) return [name, value];
      const indices = new Map<string, Position | undefined>();
      let path = key;
      for (const [slot, { index, dimension }] of slots.entries()) {
        if (index === undefined) continue;
        if (indices.has(index) && index !== dimension.name) continue;
        indices.set(index, indices.has(index) ? undefined : positions[slot]);
        if (value.kind === 'text') continue;
        if (!ordered.has(path)) ordered.set(path, inLabelOrder(value, dimension, key));
        value = (ordered.get(path) as Tree[])[positions[slot].at];
        path += `,${positions[slot].at}`;
      }
      return [name, { ...value, indices }];
    }),
  );
}

/** Where two keys cover one element, the one that covers fewer wins. */
export function elementsOf(section: ReadonlyMap<string, Tree>, layout: Layout): Element[] {
  const elements = new Map<string, Element>();
  let count = 0;
  for (const [key, { place }] of section) {
    const { name, slots } = readKey(key, layout, place);
    count += sizeOf(slots);
    if (count > MAX_ENTRIES) throw new InputError(`more than ${grouped(MAX_ENTRIES)} entries in one section.`, place);
    for (const positions of positionsIn(slots)) {
      const element = { name: nameAt(name, positions), key, positions, slots };
      const rival = elements.get(element.name);
      if (!rival || beats(element, rival, place)) elements.set(element.name, element);
    }
  }
  return [...elements.values()];
}

function beats(element: Element, rival: Element, place: Place): boolean {
  const [own, others] = [element, rival].map(({ slots }) => sizeOf(slots));
  const isPlain = element.slots.length === 0 || rival.slots.length === 0;
  const isSame =
    splitKey(element.key).name === splitKey(rival.key).name &&
    element.positions.every(({ at }, slot) => at === rival.positions[slot]?.at);
  if ((isPlain || isSame) && own !== others) return own < others;
  throw new InputError(`both "${rival.key}" and "${element.key}" give "${element.name}". Keep one.`, place);
}

export const freeSlots = (slots: IndexSlot[]): IndexSlot[] => slots.filter(({ index }) => index !== undefined);

/** A bare indexed name covers all its elements. */
export function readKey(key: string, layout: Layout, place: Place): { name: string; slots: IndexSlot[] } {
  const { name: typed, subscripts } = splitKey(key);
  const name = subscripts.length > 0 ? (spelledAs(typed, layout.shapes.keys()) ?? typed) : typed;
  const shape = layout.shapes.get(name);
  if (subscripts.length === 0) {
    return { name, slots: shape?.map((dimension) => ({ dimension, index: dimension.name })) ?? [] };
  }
  if (!shape) throw new InputError(`"${name}" has no dimensions.${suggest(name, layout.shapes.keys())}`, place);
  checkSubscriptCount(name, shape, subscripts.length, place);
  const slots = subscripts.map((subscript, slot): IndexSlot => {
    const dimension = shape[slot];
    const position = positionOf(subscript, dimension);
    if (position) return position;
    const { index, over = dimension.name } = indexIn(subscript, layout.dimensions) ?? {};
    const isMiscasedLabel = dimension.labels.some((label) => label.toLowerCase() === index);
    if (index === undefined || isMiscasedLabel) throw notALabel(subscript, dimension, place);
    if (over !== dimension.name)
      throw new InputError(`"${name}" runs over ${dimension.name} here, not ${over}.`, place);
    return { dimension, index };
  });
  return { name, slots };
}

/** The plain names that a key such as `I`, `I[i]` or `I[north]` covers. */
export function namesCovered(key: string, layout: Layout, place: Place): string[] {
  return elementsOf(new Map([[key, { kind: 'text', text: '', place }]]), layout).map(({ name }) => name);
}

/** A letter used twice, as in `travel[i, i]`, picks the diagonal. A dimension's name used twice does not. */
function leaderOf(slot: IndexSlot, slots: IndexSlot[]): IndexSlot {
  if (slot.index === undefined || slot.index === slot.dimension.name) return slot;
  return slots.find(({ index, dimension }) => index === slot.index && dimension === slot.dimension) as IndexSlot;
}

/** How many elements a key covers. An index over a single label still counts for more than the label. */
const sizeOf = (slots: IndexSlot[]): number =>
  freeSlots(slots)
    .filter((slot) => leaderOf(slot, slots) === slot)
    .reduce((size, { dimension }) => size * Math.max(2, dimension.labels.length), 1);

function positionsIn(slots: IndexSlot[]): Position[][] {
  let all: Position[][] = [[]];
  for (const [place, slot] of slots.entries()) {
    const { dimension, at } = slot;
    const twin = slots.indexOf(leaderOf(slot, slots));
    const follows = twin < place;
    all = all.flatMap((before) => {
      const choices = follows ? [before[twin].at] : at === undefined ? [...dimension.labels.keys()] : [at];
      return choices.map((choice) => [...before, { dimension, at: choice }]);
    });
  }
  return all;
}

function inLabelOrder(tree: Exclude<Tree, { kind: 'text' }>, dimension: Dimension, key: string): Tree[] {
  const { name, labels } = dimension;
  if (tree.kind === 'list') {
    if (tree.items.length === labels.length) return tree.items;
    const reason = `"${key}" needs ${labels.length} values here, one for each ${name}, not ${tree.items.length}.`;
    throw new InputError(reason, tree.place);
  }
  const values: Tree[] = [];
  for (const [label, value] of tree.kind === 'map' ? tree.entries : []) {
    const position = positionOf(label, dimension);
    if (!position) throw notALabel(label, dimension, value.place);
    if (values[position.at]) throw new InputError(`"${key}" has two values for ${labels[position.at]}.`, value.place);
    values[position.at] = value;
  }
  const missing = labels.find((_, at) => !values[at]);
  if (missing) throw new InputError(`"${key}" has no value for ${missing}.`, tree.place);
  return values;
}

/** The indices of each element of a section whose values have keys of their own. `part` picks any that is by label. */
export function expandParts(
  section: ReadonlyMap<string, Tree>,
  layout: Layout,
  part?: (tree: Tree) => Tree | undefined,
): Map<string, SectionEntry> {
  const parts = [...section].map(([key, tree]): [string, Tree] => [
    key,
    part?.(tree) ?? { kind: 'text', text: '', place: tree.place },
  ]);
  return expandSection(new Map(parts), layout);
}
