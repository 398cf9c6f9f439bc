import { InputError, type Place } from '../errors.ts';
import { quote } from '../expression/tokenize.ts';
import type { Table } from '../formats/table/table.ts';
import { grouped, MAX_TREE_DEPTH, MAX_VALUES } from '../limits.ts';
import { suggest } from '../suggest.ts';

/** A sweep file's content with the place of every part, whether it came from YAML, flags or a plain object. */
export type Tree = TextTree | ListTree | MapTree | TableTree;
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
/** The cases, which may be too many to give each cell a tree of its own. */
export interface TableTree {
  kind: 'table';
  table: Table;
  place: Place;
}

export type Plain = string | number | boolean | Plain[] | { [key: string]: Plain };

export function fromPlain(root: unknown, place: Place): Tree {
  let values = 0;
  function convert(value: unknown, depth: number): Tree {
    if (depth > MAX_TREE_DEPTH) throw new InputError(`nested more than ${MAX_TREE_DEPTH} levels deep.`, place);
    if (++values > MAX_VALUES) throw new InputError(`more than ${grouped(MAX_VALUES)} values.`, place);
    if (value instanceof Date)
      return { kind: 'text', text: String(value.toJSON()).replace('T00:00:00.000Z', ''), place };
    if (isArray(value)) return { kind: 'list', items: Array.from(value, (item) => convert(item, depth + 1)), place };
    if (typeof value !== 'object' || value === null) return { kind: 'text', text: String(value ?? ''), place };
    const entries = new Map<string, Tree>();
    for (const [key, item] of Object.entries(value)) {
      if (item === undefined) continue;
      const table = depth === 0 && key === 'cases' ? asTable(item, place) : undefined;
      entries.set(key, table ? { kind: 'table', table, place } : convert(item, depth + 1));
    }
    return { kind: 'map', entries, place };
  }
  return convert(root, 0);
}

const isArray = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);

function asTable(value: unknown, place: Place): Table | undefined {
  if (typeof value !== 'object' || value === null || isArray(value)) return undefined;
  const columns = Object.entries(value).map(([header, cells]) => ({ header, cells }));
  const isCell = (cell: unknown): boolean => typeof cell === 'number' || typeof cell === 'string';
  return columns.every(({ cells }) => isArray(cells) && Array.from(cells).every(isCell))
    ? { columns, place }
    : undefined;
}

export function toPlain(tree: Tree): Plain {
  if (tree.kind === 'list') return tree.items.map(toPlain);
  if (tree.kind === 'table') {
    return Object.fromEntries(tree.table.columns.map(({ header, cells }) => [header, Array.from(cells)]));
  }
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
  throw new InputError(
    `${what} must be ${choices.join(' or ')}, not ${quote(text)}.${suggest(text, choices)}`,
    tree.place,
  );
}

/** What other tools call the same things. */
const OTHER_WORDS = new Map([
  ['name', ['title']],
  ['parameters', ['params', 'pars', 'parms', 'constants']],
  ['states', ['variables', 'compartments', 'initial', 'init', 'initial_conditions', 'initial_values']],
  ['define', ['definitions', 'functions']],
  ['equations', ['odes', 'derivatives', 'rates']],
  ['measures', ['metrics']],
  ['inputs', ['forcings', 'covariates']],
  ['events', ['interventions']],
  ['at', ['time', 'day']],
  ['when', ['if', 'trigger', 'condition']],
  ['between', ['interpolation', 'method']],
  ['cases', ['scenarios']],
  ['step', ['dt', 'h']],
  ['end', ['stop', 'to', 'tmax']],
  ['from', ['min', 'start']],
  ['to', ['max', 'end', 'stop']],
  ['count', ['n', 'num', 'steps', 'points']],
]);

export function rejectUnknownKeys(entries: Map<string, Tree>, known: readonly string[], where: string): void {
  for (const [key, { place }] of entries) {
    if (known.includes(key)) continue;
    const meant = known.find((candidate) => OTHER_WORDS.get(candidate)?.includes(key.toLowerCase()));
    const hint = (meant ? ` Did you mean "${meant}"?` : suggest(key, known)) || ` The keys are ${known.join(', ')}.`;
    throw new InputError(`unknown key ${quote(key)} in ${where}.${hint}`, place);
  }
}

/** A copy of `tree` with one entry replaced, or removed if `value` is undefined. */
export function withEntry(tree: MapTree, key: string, value: Tree | undefined): MapTree {
  const entries = new Map(tree.entries);
  if (value) entries.set(key, value);
  else entries.delete(key);
  return { ...tree, entries };
}
