import { namesCovered } from './dimensions/expand-section.ts';
import type { Layout } from './dimensions/layout.ts';
import { entriesOf, rejectUnknownKeys, type Tree, textOf } from './document/tree.ts';
import { InputError } from './errors.ts';
import { quote } from './expression/tokenize.ts';
import type { NumberReader } from './scopes.ts';
import { spelledAs } from './spelling.ts';
import { suggest } from './suggest.ts';

/** How to present a name. It changes no result. */
export interface About {
  label?: string;
  /** In LaTeX. */
  symbol?: string;
  unit?: string;
  /** The values that make sense. */
  range?: [number, number];
}

/** By plain name. `names` are those that the file declares. */
export function readAbout(
  tree: Tree | undefined,
  names: string[],
  layout: Layout,
  read: NumberReader,
): Map<string, About> {
  const [about, known] = [new Map<string, About>(), new Set(names)];
  for (const [key, item] of entriesOf(tree, 'about')) {
    const where = `${quote(key)} under "about"`;
    const entries = entriesOf(item, where);
    rejectUnknownKeys(entries, ['label', 'symbol', 'unit', 'range'], where);
    const entry: About = {};
    for (const [part, value] of entries) {
      if (part === 'range') entry.range = readRange(value, `the range of ${key}`, read);
      else entry[part as 'label'] = textOf(value, `the ${part} of ${key}`);
    }
    for (const typed of namesCovered(key, layout, item.place)) {
      const name = known.has(typed) ? typed : spelledAs(typed, names);
      if (name === undefined) {
        throw new InputError(
          `${where} is not a parameter, state, definition, output, measure or data series.${suggest(typed, names)}`,
          item.place,
        );
      }
      about.set(name, { ...about.get(name), ...entry });
    }
  }
  return about;
}

function readRange(tree: Tree, what: string, read: NumberReader): [number, number] {
  const ends = tree.kind === 'list' ? tree.items.map((end) => read(end, what)) : [];
  if (ends.length === 2 && ends[0] < ends[1]) return [ends[0], ends[1]];
  throw new InputError(`${what} must be a low and a higher value, as in [0, 0.1].`, tree.place);
}
