import { InputError } from '../../errors.ts';
import { quote } from '../../expression/tokenize.ts';
import type { Line } from './lines.ts';

/** The old style knows a directive by its first letter. These mean what they do in the present style. */
const DIRECTIVES: Record<string, string> = {
  p: 'par',
  n: 'number',
  g: 'global',
  t: 'table',
  b: 'bdry',
  s: 'set',
  w: 'wiener',
  m: 'markov',
  r: 'markov',
  i: 'volterra',
  k: 'volterra',
  c: 'options',
};

/**
 * A file in the old style starts with its number of equations. It lists its variables, fixed quantities and auxiliaries,
 * and then gives their formulas in that order, one to an `ode` line. Any other file is returned as it is.
 */
export function inPresentStyle(lines: Line[]): Line[] {
  const count = Number(/^\d+(?=\s|$)/.exec(lines[0]?.text)?.[0]);
  if (!count) return lines;
  const lists: Record<string, string[]> = { v: [], f: [], a: [] };
  const formulas: Line[] = [];
  const others = lines.slice(1).flatMap(({ text, place }): Line[] => {
    if (text.startsWith('@')) return [{ text, place }];
    const [, initial = '', rest] = /^([a-z])[a-z]*[\s,]+(.*)$/i.exec(text) ?? [];
    const letter = initial.toLowerCase();
    const [, name, arity, body] = (letter === 'u' && /^(\w+)[\s,]+([1-9])[\s,]+(.*)$/.exec(rest)) || [];
    if (name) {
      const args = Array.from({ length: Number(arity) }, (_, at) => `arg${at + 1}`);
      return [{ text: `${name}(${args})=${body}`, place }];
    }
    if (letter in DIRECTIVES) return [{ text: `${DIRECTIVES[letter]} ${rest}`, place }];
    if (letter === 'o') formulas.push({ text: rest, place });
    else if (letter in lists) lists[letter].push(...(rest.replace(/\s*=\s*[^\s,]*/g, '').match(/[^\s,]+/g) ?? []));
    else throw new InputError(`${quote(text)} is not of the old style, which the first line asks for.`, place);
    return letter === 'v' ? [{ text: `init ${rest}`, place }] : [];
  });
  const { v: states, f: fixed, a: auxiliaries } = lists;
  const heads = [...states.map((name) => `${name}'`), ...fixed];
  const isComplete = states.length <= count && formulas.length === count + fixed.length;
  // An integral equation takes the place of a formula, and is refused by name later.
  if (!isComplete && !others.some(({ text }) => text.startsWith('volterra'))) {
    const found = `${states.length} variables, ${fixed.length} fixed quantities and ${formulas.length} "ode" lines`;
    throw new InputError(`this asks for ${count} equations, but there are ${found}.`, lines[0].place);
  }
  const headOf = (at: number): string => heads[at] ?? `aux ${auxiliaries[at - heads.length] ?? `aux${at + 1}`}`;
  return [...others, ...formulas.map(({ text, place }, at) => ({ text: `${headOf(at)}=${text}`, place }))];
}
