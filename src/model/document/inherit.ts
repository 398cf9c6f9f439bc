import { isBlank, type MapTree, withEntry } from './tree.ts';

/** Together these say which rows to run, so a file that gives its own `sweep` takes none of them over. */
const ROW_KEYS = ['sweep', 'sample'];

/** `child` laid over the file that its `model:` names. Sections merge entry by entry. */
export function inherit(parent: MapTree, child: MapTree): MapTree {
  const entries = new Map(parent.entries);
  if (child.entries.has('sweep')) for (const key of ROW_KEYS) entries.delete(key);
  for (const [key, own] of withEntry(child, 'model', undefined).entries) {
    const inherited = entries.get(key);
    if (inherited && isBlank(own)) continue;
    const merges = inherited?.kind === 'map' && own.kind === 'map';
    entries.set(key, merges ? { ...own, entries: new Map([...inherited.entries, ...own.entries]) } : own);
  }
  return { ...child, entries };
}
