import { entriesOf, type MapTree, type Tree } from '../document/tree.ts';
import { InputError } from '../errors.ts';
import { parseExpression, partsOf, type Syntax } from '../expression/parse.ts';
import { NAME } from '../expression/tokenize.ts';
import { suggest } from '../suggest.ts';
import { type Dimension, dimensionNamed, type Layout, positionOf, readDimensions, splitKey } from './layout.ts';

const INDEX_IN = new RegExp(String.raw`^(${NAME})\s+in\s+(${NAME})$`, 'u');

/**
 * The index that a key's subscript brings in: `i`, `region` or `i in region`. Longer words are kept for labels, so
 * that a misspelt label is an error and not an index over everything.
 */
export function indexIn(
  subscript: string,
  dimensions: ReadonlyMap<string, unknown>,
): { index: string; over?: string } | undefined {
  const [, index, over] = INDEX_IN.exec(subscript) ?? [];
  if (index) return { index, over };
  if (dimensions.has(subscript)) return { index: subscript, over: subscript };
  return /^\p{Ll}$/u.test(subscript) ? { index: subscript } : undefined;
}

export function readLayout(document: MapTree): Layout {
  const dimensions = readDimensions(document.entries.get('dimensions'));
  const declared = ['parameters', 'states', 'define', 'inputs', 'events'].flatMap((key) => [
    ...entriesOf(document.entries.get(key), key),
  ]);
  return withShapes({ dimensions, shapes: new Map() }, declared);
}

/** Adds the indexed names among `entries`. One may owe its dimensions to another, so they settle in rounds. */
export function withShapes(known: Layout, entries: [string, Tree][]): Layout {
  const shapes = new Map(known.shapes);
  const layout = { dimensions: known.dimensions, shapes };
  let waiting = entries.map(([key, tree]) => ({ key, ...splitKey(key), tree })).filter((e) => e.subscripts.length > 0);
  if (waiting.length > 0 && known.dimensions.size === 0) {
    const reason = `"${waiting[0].key}" has an index, but there are no dimensions.`;
    throw new InputError(`${reason} Add a line such as "dimensions: {region: [north, south]}".`, waiting[0].tree.place);
  }
  while (waiting.length > 0) {
    for (const { name, subscripts, tree } of waiting) {
      if (shapes.has(name)) continue;
      const shape = subscripts.map((subscript) => dimensionOfSubscript(subscript, tree, layout));
      if (shape.every((dimension) => dimension !== undefined)) shapes.set(name, shape);
    }
    const left = waiting.filter(({ name }) => !shapes.has(name));
    if (left.length === waiting.length) {
      const { key, name, subscripts, tree } = left[0];
      const [first] = known.dimensions.keys();
      const hint = suggest(subscripts[0], known.dimensions.keys()) || ` Name them, as in ${name}[i in ${first}].`;
      throw new InputError(`it is not clear which dimensions "${key}" runs over.${hint}`, tree.place);
    }
    waiting = left;
  }
  return layout;
}

function dimensionOfSubscript(subscript: string, value: Tree, layout: Layout): Dimension | undefined {
  const { index, over } = indexIn(subscript, layout.dimensions) ?? {};
  if (over) return dimensionNamed(over, layout, value.place);
  const all = [...layout.dimensions.values()];
  if (all.length === 1) return all[0];
  if (!index) {
    const owners = all.filter((dimension) => positionOf(subscript, dimension));
    return owners.length === 1 ? owners[0] : undefined;
  }
  const isFormula = value.kind === 'text' && value.text.includes('[');
  return isFormula ? dimensionByUse(index, parseExpression(value.text, value.place), layout) : undefined;
}

/** The dimension at which `index` is first used as a subscript. */
export function dimensionByUse(index: string, syntax: Syntax, layout: Layout): Dimension | undefined {
  if (syntax.kind === 'name') {
    const slot = syntax.subscripts?.findIndex((subscript) => subscript.split(/[-+\s]+/).includes(index));
    return layout.shapes.get(syntax.name)?.[slot ?? -1];
  }
  for (const part of partsOf(syntax)) {
    const found = dimensionByUse(index, part, layout);
    if (found) return found;
  }
  return undefined;
}
