import { elementsOf } from '../dimensions/expand-section.ts';
import { elementName, NO_LAYOUT } from '../dimensions/layout.ts';
import { quote } from '../expression/tokenize.ts';
import { spelledAs } from '../spelling.ts';
import type { Study } from '../study.ts';
import { LATIN_TWINS } from './commands.ts';
import { type MathSymbol, plainSymbol, readSymbol, symbolOf } from './symbol.ts';

/** The symbol of `beta`, of `beta_north` or, with `indices`, of `beta[i]`. */
export type SymbolFinder = (name: string, indices?: readonly string[]) => MathSymbol;

export interface ModelSymbols {
  find: SymbolFinder;
  /** True for a symbol that looks like that of a name in the model. */
  isTaken(symbol: MathSymbol): boolean;
  /** One for each `symbol` under `about` that could not be used. */
  warnings: string[];
}

const withIndices = (symbol: MathSymbol, indices: readonly string[]): MathSymbol => ({
  ...symbol,
  subscript: [symbol.subscript, ...indices].filter(Boolean).join(','),
});

/** From the name alone, where there is no model to ask. */
export const usualSymbol: SymbolFinder = (name, indices = []) =>
  withIndices(symbolOf(name) ?? plainSymbol(name), indices);

/** Equal for symbols that a reader cannot tell apart. */
function lookOf({ base, style, accent, subscript, superscript }: MathSymbol): string {
  const face = style === 'script' || style === 'bold' ? style : '';
  return `${face} ${base}${accent}${subscript && `↓${subscript}`}${superscript && `↑${superscript}`}`
    .replace(/[₀-₉]+/g, (digits) => `↓${digits.normalize('NFKC')}`)
    .replaceAll('\u00b5', 'μ')
    .normalize('NFD')
    .replace(/./gu, (letter) => LATIN_TWINS.get(letter) ?? letter);
}

/**
 * A symbol for each name of a model, no two alike. It is the one under `about`, or else the usual one. Where another
 * name has that already, as with `S1` and `S_1`, it is the name as typed.
 */
export function modelSymbols({ model, about, place }: Pick<Study, 'model' | 'about' | 'place'>): ModelSymbols {
  const layout = model.layout ?? NO_LAYOUT;
  const [symbols, taken, warnings] = [new Map<string, MathSymbol>(), new Set<string>(), new Set<string>()];
  const isTaken = (symbol: MathSymbol): boolean => taken.has(lookOf(symbol));
  const given = new Map([...about].flatMap(([name, { symbol }]) => (symbol ? [[name, symbol] as const] : [])));

  const elements = new Map<string, { family: string; labels: string[] }>();
  for (const family of layout.shapes.keys()) {
    const members = elementsOf(new Map([[family, { kind: 'text', text: '', place }]]), layout);
    const shared = given.get(members[0].name);
    const isShared = shared && members.every(({ name }) => given.get(name) === shared);
    if (isShared) given.set(family, shared);
    for (const { name, positions } of members) {
      elements.set(name, { family, labels: positions.map(({ dimension, at }) => dimension.labels[at]) });
      if (isShared) given.delete(name);
    }
  }

  function claim(name: string, usual: MathSymbol): void {
    const latex = given.get(name);
    const own = latex === undefined ? undefined : readSymbol(latex);
    // In \beta_{ij} for beta[i, j], the labels take the place of i and j.
    const count = layout.shapes.get(name)?.length;
    if (own && count) own.subscript = own.subscript.replace(new RegExp(`(^|,)([ai-n],?){${count}}$`), '');
    let symbol = [own, usual, plainSymbol(name)].find((one) => one && !isTaken(one));
    for (let k = 2; !symbol || isTaken(symbol); k++) symbol = { ...plainSymbol(name), superscript: `(${k})` };
    if (latex !== undefined && symbol !== own) {
      const fault = own ? 'another name has it' : 'it must be letters, with at most an accent and simple scripts';
      warnings.add(`The symbol ${quote(latex)} of ${name} is not used: ${fault}.`);
    }
    symbols.set(name, symbol);
    taken.add(lookOf(symbol));
  }

  const declared = [...model.states, ...model.parameters.keys(), ...model.definitions.keys()];
  const plain = ['t', ...layout.shapes.keys(), ...declared.filter((name) => !elements.has(name)), 'pi'];
  // A single letter has nothing else to fall back on.
  const turn = (name: string): number => (given.has(name) ? 1 : [...name].length === 1 ? 0 : 2);
  for (const name of [...new Set(plain)].sort((a, b) => turn(a) - turn(b))) claim(name, usualSymbol(name));
  for (const [name, { family, labels }] of elements)
    claim(name, withIndices(symbols.get(family) as MathSymbol, labels));

  const find: SymbolFinder = (typed, indices = []) => {
    const name = symbols.has(typed) ? typed : (spelledAs(typed, symbols.keys()) ?? typed);
    const symbol = symbols.get(name) ?? usualSymbol(name);
    if (indices.length === 0) return symbol;
    const element = elementName(name, indices);
    if (elements.has(element) && !/[-+]/.test(indices.join())) return symbols.get(element) as MathSymbol;
    const indexed = withIndices(symbol, indices);
    return isTaken(indexed) ? withIndices(symbol, [`[${indices.join()}]`]) : indexed;
  };
  return { find, isTaken, warnings: [...warnings] };
}
