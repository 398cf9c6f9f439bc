import { InputError, type Place } from '../errors.ts';
import { suggest } from '../suggest.ts';

/** A sweep file's content with the place of every part, whether it came from YAML, flags or a plain object. */
export type Tree = TextTree | ListTree | MapTree;
export interface TextTree {
  kind: 'text';
  /** Numbers too are kept as they were written. Empty for a missing value. */
  text: string;
  place: Place;
}
export interface ListTree {
  kind: 'list';
  items: Tree[];
  place: Place;
}
export interface MapTree {
  kind: 'map';
  entries: Map<string, Tree>;
  place: Place;
}

export type Plain = string | number | Plain[] | { [key: string]: Plain };

export const MAX_TREE_DEPTH = 32;

export function fromPlain(value: unknown, place: Place, depth = 0): Tree {
  if (depth > MAX_TREE_DEPTH) throw new InputError(`nested more than ${MAX_TREE_DEPTH} levels deep.`, place);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const items = Array.from(value as ArrayLike<unknown>, (item) => fromPlain(item, place, depth + 1));
    return { kind: 'list', items, place };
  }
  if (typeof value !== 'object' || value === null) return { kind: 'text', text: String(value ?? ''), place };
  const entries = new Map<string, Tree>();
  for (const [key, item] of Object.entries(value)) {
    if (item !== undefined) entries.set(key, fromPlain(item, place, depth + 1));
  }
  return { kind: 'map', entries, place };
}

export function toPlain(tree: Tree): Plain {
  if (tree.kind === 'list') return tree.items.map(toPlain);
  if (tree.kind === 'map') return Object.fromEntries([...tree.entries].map(([key, item]) => [key, toPlain(item)]));
  return /^-?(0|[1-9]\d{0,14})(\.\d+)?(e[-+]?\d{1,2})?$/i.test(tree.text) ? Number(tree.text) : tree.text;
}

export const isBlank = (tree: Tree): boolean => tree.kind === 'text' && tree.text.trim() === '';

/** The entries of a section. A section that is absent or left blank has none. */
export function entriesOf(tree: Tree | undefined, what: string): Map<string, Tree> {
  if (!tree || isBlank(tree)) return new Map();
  if (tree.kind === 'map') return tree.entries;
  throw new InputError(`${what} must hold "name: value" entries, with a space after each colon.`, tree.place);
}

export function textOf(tree: Tree, what: string): string {
  if (tree.kind !== 'text') throw new InputError(`${what} must be a single value, not a ${tree.kind}.`, tree.place);
  if (isBlank(tree)) throw new InputError(`${what} has no value.`, tree.place);
  return tree.text;
}

/** One of a fixed set of words. */
export function choiceOf<T extends string>(tree: Tree, what: string, choices: readonly T[]): T {
  const text = textOf(tree, what);
  if (choices.includes(text as T)) return text as T;
  throw new InputError(`${what} must be ${choices.join(' or ')}, not "${text}".${suggest(text, choices)}`, tree.place);
}

export function rejectUnknownKeys(entries: Map<string, Tree>, known: readonly string[], where: string): void {
  for (const [key, { place }] of entries) {
    if (known.includes(key)) continue;
    const hint = suggest(key, known) || ` The keys are ${known.join(', ')}.`;
    throw new InputError(`unknown key "${key}" in ${where}.${hint}`, place);
  }
}

/** A copy of `tree` with one entry replaced, or removed if `value` is undefined. */
export function withEntry(tree: MapTree, key: string, value: Tree | undefined): MapTree {
  const entries = new Map(tree.entries);
  if (value) entries.set(key, value);
  else entries.delete(key);
  return { ...tree, entries };
}
