import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';
import { InputError, type Place } from '../errors.ts';
import { MAX_TREE_DEPTH, type Tree } from './tree.ts';

const MAX_ALIASES = 1000;

/** Reads YAML or JSON. Every scalar stays text, so that names such as `null`, `no` and `E1` are only names. */
export function readYaml(text: string, file: string): Tree {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, schema: 'failsafe', uniqueKeys: false, prettyErrors: false });
  const placeAt = (offset = 0): Place => ({ file, line: lineCounter.linePos(offset).line });
  const [error] = document.errors;
  if (error) throw new InputError(`this is not valid YAML: ${error.message}.`, placeAt(error.pos[0]));
  let aliases = 0;

  function convert(node: unknown, place: Place, depth: number): Tree {
    if (depth > MAX_TREE_DEPTH) throw new InputError(`nested more than ${MAX_TREE_DEPTH} levels deep.`, place);
    if (isAlias(node)) {
      const target = node.resolve(document);
      if (!target) throw new InputError(`a value cannot start with "*", as in "*${node.source}".`, place);
      if (++aliases > MAX_ALIASES) throw new InputError(`more than ${MAX_ALIASES} YAML aliases.`, place);
      return convert(target, place, depth + 1);
    }
    if (isSeq(node)) {
      const items = node.items.map((item) => convert(item, placeAt((item as Node).range?.[0]), depth + 1));
      return { kind: 'list', items, place };
    }
    if (!isMap(node)) return { kind: 'text', text: isScalar(node) ? String(node.value ?? '') : '', place };
    const entries = new Map<string, Tree>();
    for (const { key, value } of node.items) {
      if (!isScalar(key)) throw new InputError('a key must be a plain name.', place);
      const [name, keyPlace] = [String(key.value ?? ''), placeAt(key.range?.[0])];
      const earlier = entries.get(name);
      if (earlier) throw new InputError(`"${name}" is repeated; it is first on line ${earlier.place.line}.`, keyPlace);
      entries.set(name, convert(value, keyPlace, depth + 1));
    }
    return { kind: 'map', entries, place };
  }

  return convert(document.contents, placeAt(), 0);
}
