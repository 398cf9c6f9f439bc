import { dateText } from '../data/dates.ts';
import { formatValue } from './numbers.ts';
import { joined, type Text, type TextSpan } from './text.ts';

const GREEK_NAMES =
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega';
const GREEK_LETTERS = 'αβγδεζηθικλμνξπρστυφχψω';
const GREEK = new Map(
  GREEK_NAMES.split(' ').flatMap((name, i) => [
    [name, GREEK_LETTERS[i]],
    [name[0].toUpperCase() + name.slice(1), GREEK_LETTERS[i].toUpperCase()],
  ]),
);

/** A name as a paper would set it: `beta_h` is β with a subscript h, and `I1` is I with a subscript 1. */
function symbolOf(name: string): { letter: string; subscript: string } | undefined {
  const [, head, subscript = ''] =
    /^(\p{Lu})(\p{Ll})$/u.exec(GREEK.has(name) ? '' : name) ?? /^(\p{L}+)(?:_(.+))?$/u.exec(name) ?? [];
  if (!head && /^\p{L}+\d+$/u.test(name)) return symbolOf(name.replace(/\d+$/, '_$&'));
  const letter = GREEK.get(head) ?? head;
  if (!/^[\p{Lu}\p{Ll}]$/u.test(letter ?? '')) return undefined;
  return { letter, subscript: subscript.replaceAll('_', ',') };
}

/** The label of a parameter, a state or a column. */
export function nameText(name: string): Text {
  if (/^initial_./.test(name)) return joined(['initial', nameText(name.slice('initial_'.length))], ' ');
  const symbol = symbolOf(name);
  if (!symbol) return name.replaceAll('_', ' ');
  const letter: TextSpan = { text: symbol.letter, isSymbol: true };
  return symbol.subscript ? [letter, { text: symbol.subscript, shift: 'down' }] : [letter];
}

/** With an `origin`, the value is a date. */
export const assignment = (name: string, value: number, digits?: number, origin?: number): Text =>
  joined([nameText(name), dateText(value, origin) ?? formatValue(value, digits)], ' = ');
