import { splitKey } from '../dimensions/layout.ts';
import { InputError } from '../errors.ts';
import { looks } from '../spelling.ts';
import { suggest } from '../suggest.ts';
import { entriesOf, type MapTree, type Tree, toPlain } from './tree.ts';

/**
 * A misspelt override would add a parameter that nothing uses, and leave the inherited one as it was. Throws for a new
 * parameter of `child` that is so close to an inherited one, and is mentioned nowhere else.
 */
export function rejectStrayParameters(parent: MapTree, child: MapTree): void {
  const parameters = ({ entries }: MapTree): Map<string, Tree> => entriesOf(entries.get('parameters'), 'parameters');
  const inherited = new Set([...parameters(parent).keys()].map((key) => looks(splitKey(key).name)));
  let words: string[] | undefined;
  for (const [key, { place }] of parameters(child)) {
    const name = looks(splitKey(key).name);
    if (inherited.has(name) || /\d$|_/.test(name)) continue;
    const hint = suggest(name, inherited);
    if (!hint || (name.length < 4 && !hint.includes('Case'))) continue;
    const text = (tree: MapTree): string => JSON.stringify(toPlain(tree)).replaceAll('\\n', ' ');
    words ??= looks(text(parent) + text(child)).split(/[^\p{L}\p{M}\p{N}_]+/u);
    if (words.indexOf(name) === words.lastIndexOf(name)) {
      throw new InputError(`"${name}" is not a parameter of ${parent.place.file}, and nothing uses it.${hint}`, place);
    }
  }
}
