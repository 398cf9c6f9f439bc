import { InputError } from '../errors.ts';
import { NAME } from '../expression/tokenize.ts';
import { looks } from '../spelling.ts';
import type { MapTree, Tree } from './tree.ts';

const SUBSCRIPTS = String.raw`((?:\[[^[\]]*\])*)`;
const OF_TIME = String.raw`(?:\(t\))?`;
const forms = (...patterns: string[]): RegExp[] => patterns.map((pattern) => new RegExp(`^${pattern}$`, 'u'));

const FUNCTION_OF_TIME = forms(String.raw`(${NAME})${SUBSCRIPTS}\(t\)`);
const INITIAL_VALUE = forms(String.raw`(${NAME})${SUBSCRIPTS}\(0\)`);
const DERIVATIVE = forms(
  `(${NAME})${SUBSCRIPTS}${OF_TIME}['’‘′´\`]${OF_TIME}`,
  `(${NAME})['’‘′´]${SUBSCRIPTS}`,
  `[d𝑑ⅆ∂] ?(${NAME})${SUBSCRIPTS}${OF_TIME} ?[/∕⁄] ?[d𝑑ⅆ∂] ?[t𝑡]`,
  String.raw`d\((${NAME})${SUBSCRIPTS}\) ?/ ?dt`,
  String.raw`d/dt ?\((${NAME})${SUBSCRIPTS}\)`,
  `d/dt (${NAME})${SUBSCRIPTS}`,
);

/** The ways in which each section's keys may be written, beside the bare name. */
const KEY_FORMS = new Map([
  ['parameters', []],
  ['states', INITIAL_VALUE],
  ['define', FUNCTION_OF_TIME],
  ['inputs', FUNCTION_OF_TIME],
  ['events', []],
  ['data', []],
  ['outputs', FUNCTION_OF_TIME],
  ['equations', DERIVATIVE],
  ['new_infections', DERIVATIVE],
  ['disease_free', []],
  ['sweep', INITIAL_VALUE],
  ['measures', []],
]);

/** `S'` and `dS/dt` become `S`, as `S(0)` does among the states, so that sections can be merged by key. */
export function withPlainKeys(document: MapTree): MapTree {
  const entries = [...document.entries].map(([section, tree]): [string, Tree] => {
    const patterns = KEY_FORMS.get(section);
    const written = patterns && writtenEntries(tree);
    if (!written) return [section, tree];
    const plain = new Map<string, Tree>();
    const firsts = new Map<string, [string, Tree]>();
    for (const [key, value] of written) {
      const name = plainKey(key, patterns);
      const [firstKey, first] = firsts.get(looks(name)) ?? [];
      if (first) {
        const where = first.place.line ? ` on line ${first.place.line}` : '';
        throw new InputError(`"${key}" is repeated; it is first${where} as "${firstKey}".`, value.place);
      }
      firsts.set(looks(name), [key, value]);
      plain.set(name, value);
    }
    return [section, { kind: 'map', entries: plain, place: tree.place }];
  });
  return { ...document, entries: new Map(entries) };
}

/** `S(0)` is `S` wherever a state's name stands for its initial value. */
export const withoutZero = (key: string): string => plainKey(key, INITIAL_VALUE);

function plainKey(key: string, patterns: RegExp[]): string {
  for (const pattern of patterns) {
    const match = pattern.exec(key.trim());
    if (match) return match[1] + match[2];
  }
  return key.trim();
}

/** A section may also be written as a list, with a dash before each entry. */
function writtenEntries(tree: Tree): [string, Tree][] | undefined {
  const maps = tree.kind === 'list' ? tree.items : [tree];
  return maps.every((map) => map.kind === 'map') ? maps.flatMap((map) => [...map.entries]) : undefined;
}
