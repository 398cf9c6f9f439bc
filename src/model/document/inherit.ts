import { readDimensions } from '../dimensions/layout.ts';
import { mergeKeys } from '../dimensions/merge-keys.ts';
import { isBlank, type MapTree, withEntry } from './tree.ts';

/** Together these say which rows to run, so a file that gives its own `sweep` takes none of them over. */
const ROW_KEYS = ['sweep', 'sample'];

/** `child` laid over the file that its `model:` names. Sections merge entry by entry; `cases` is replaced whole. */
export function inherit(parent: MapTree, child: MapTree): MapTree {
  const dimensions = new Map([parent, child].flatMap(({ entries }) => [...readDimensions(entries.get('dimensions'))]));
  const entries = new Map(parent.entries);
  if (child.entries.has('sweep')) for (const key of ROW_KEYS) entries.delete(key);
  for (const [key, own] of withEntry(child, 'model', undefined).entries) {
    const inherited = entries.get(key);
    if (inherited && isBlank(own) && key !== 'cases') continue;
    const merges = inherited?.kind === 'map' && own.kind === 'map' && key !== 'cases';
    entries.set(key, merges ? { ...own, entries: mergeKeys(inherited.entries, own.entries, dimensions) } : own);
  }
  return { ...child, entries };
}
