import type { Tree } from '../document/tree.ts';
import { looks } from '../spelling.ts';
import { type Dimension, elementName, positionOf, splitKey } from './layout.ts';
import { indexIn } from './read-layout.ts';

/**
 * The entries of a section, `own` laid over `inherited`. A new entry takes the place of every inherited one that it
 * covers: `beta[i]` of `beta[region]` and of `beta[north]`, and `beta_north` of `beta[north]`.
 */
export function mergeKeys(
  inherited: ReadonlyMap<string, Tree>,
  own: ReadonlyMap<string, Tree>,
  dimensions: ReadonlyMap<string, Dimension>,
): Map<string, Tree> {
  const all = [...dimensions.values()];
  const isIndex = (subscript: string): boolean =>
    indexIn(subscript, dimensions) !== undefined && !all.some(({ labels }) => labels.includes(subscript));
  const isDiagonal = (subscripts: string[]): boolean =>
    subscripts.some((subscript, slot) => !dimensions.has(subscript) && subscripts.indexOf(subscript) < slot);
  const coversAll = (subscripts: string[]): boolean => subscripts.every(isIndex) && !isDiagonal(subscripts);
  const labelOf = (subscript: string): string => {
    if (isIndex(subscript)) return 'INDEX';
    const position = all.length === 1 ? positionOf(subscript, all[0]) : undefined;
    return position ? all[0].labels[position.at] : subscript;
  };
  const identity = (key: string): string => {
    const { name, subscripts } = splitKey(key);
    return looks(coversAll(subscripts) ? name : elementName(name, subscripts.map(labelOf)));
  };

  const ranks = new Map(
    [...inherited.keys()].map(splitKey).flatMap(({ name, subscripts: { length } }) => (length ? [[name, length]] : [])),
  );
  /** `beta` for the plain name `beta_north`. */
  const ownerOf = (plain: string): string => {
    const isElement = (owner: string, rank: number, label: string): boolean =>
      rank === 1 ? plain === elementName(owner, [label]) : plain.startsWith(`${elementName(owner, [label])}_`);
    const owners = ranks.has(plain) ? [] : [...ranks].filter(([owner]) => plain.startsWith(`${owner}_`));
    const labels = owners.length > 0 ? all.flatMap((dimension) => dimension.labels) : [];
    return owners.find(([owner, rank]) => labels.some((label) => isElement(owner, rank, label)))?.[0] ?? plain;
  };

  const replacements = new Map([...own.keys()].map((key) => [identity(key), key]));
  const merged = new Map<string, Tree>();
  const used = new Set<string>();
  for (const [key, tree] of inherited) {
    const { name, subscripts } = splitKey(key);
    const replacement = replacements.get(identity(key)) ?? replacements.get(looks(ownerOf(name)));
    if (replacement === undefined) merged.set(key, tree);
    if (replacement === undefined || used.has(replacement)) continue;
    // The inherited key keeps its spelling and its dimensions, unless the new one brings indices of its own.
    const isBare = splitKey(replacement).subscripts.length === 0;
    if (identity(key) !== identity(replacement) && isBare) {
      merged.set(key, own.get(replacement) as Tree);
      continue;
    }
    used.add(replacement);
    merged.set(isBare ? key : withDimensions(replacement, subscripts, dimensions), own.get(replacement) as Tree);
  }
  for (const [key, tree] of own) if (!used.has(key)) merged.set(key, tree);
  return merged;
}

/** `beta[i]` laid over `beta[region]` becomes `beta[i in region]`. */
function withDimensions(key: string, inherited: string[], dimensions: ReadonlyMap<string, Dimension>): string {
  const { name, subscripts } = splitKey(key);
  if (dimensions.size < 2 || subscripts.length !== inherited.length) return key;
  const named = subscripts.map((subscript, slot) => {
    const [own, over] = [indexIn(subscript, dimensions), indexIn(inherited[slot], dimensions)?.over];
    return own && !own.over && over ? `${own.index} in ${over}` : subscript;
  });
  return `${name}[${named.join(', ')}]`;
}
