import { InputError, type Place } from '../errors.ts';
import { grouped, MAX_EXPRESSION_LENGTH } from '../limits.ts';
import { withPlainSigns } from './plain-signs.ts';

export interface Token {
  kind: 'number' | 'name' | 'symbol' | 'end';
  text: string;
  /** Whether a space comes before it. */
  spaced: boolean;
  /** What stands between the brackets of a name such as `travel[i, j]`. */
  subscripts?: string[];
}

// Subscript digits belong to a name, as in R₀. Superscripts are powers.
export const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{Nd}₀-₉_]*`;
const WHOLE_NAME = new RegExp(`^${NAME}$`, 'u');
export const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;
const SYMBOL = String.raw`\*\*|<=|>=|==|!=|[-+*/^()[\]<>,]`;
const TOKEN = new RegExp(String.raw`(\s*)(?:(${NUMBER})|(${NAME})((?:\[[^[\]]*\])*)|(${SYMBOL})|(\S))`, 'uy');

const STRAY_HINTS: [RegExp, string][] = [
  [/=/, 'Write == to compare.'],
  [/&/, 'Write "and".'],
  [/\|/, 'Write "or", or abs(x) for an absolute value.'],
  [/[!~]/, 'Write "not", or != for "is not equal".'],
  [/%/, 'Write 5% as 0.05, and a remainder as mod(a, b).'],
  [/[#]/, 'Put a space before the # of a comment.'],
  [/\?/, 'Write if(condition, a, b).'],
  [/:/, 'Each "name: value" needs a line of its own, and a range is written {from: 0, to: 1, count: 11}.'],
  [/;/, 'Separate values with commas, and write decimals with a point.'],
  [/['’′]/, 'A derivative cannot be used as a value. Name its right-hand side under "define".'],
  [/[\\{}]/, 'Write a formula as plain text, such as beta*S*I/N, not as LaTeX.'],
  [/√/, 'Write sqrt(x).'],
];

export const isName = (text: string): boolean => WHOLE_NAME.test(text);

export const splitSubscripts = (brackets: string): string[] =>
  brackets
    .slice(1, -1)
    .split(/,|\]\[/)
    .map((part) => part.trim());

export function tokenize(text: string, place: Place): Token[] {
  if (text.length > MAX_EXPRESSION_LENGTH) {
    throw new InputError(`an expression is longer than ${grouped(MAX_EXPRESSION_LENGTH)} characters.`, place);
  }
  const tokens: Token[] = [];
  // A line copied from MATLAB or R keeps its closing mark.
  const plain = withPlainSigns(text, place).trim().replace(/[;,]$/, '').trimEnd();
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(plain); match; match = TOKEN.exec(plain)) {
    const [, space, number, name, brackets, symbol, stray] = match;
    if (stray) throw new InputError(describeStray(stray, text), place);
    const spaced = space !== '';
    if (number) tokens.push({ kind: 'number', text: number, spaced });
    else if (symbol) tokens.push({ kind: 'symbol', text: symbol, spaced });
    else
      tokens.push({ kind: 'name', text: name, spaced, subscripts: brackets ? splitSubscripts(brackets) : undefined });
  }
  tokens.push({ kind: 'end', text: '', spaced: false });
  return tokens;
}

function describeStray(stray: string, text: string): string {
  const code = (stray.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0');
  const shown = /\p{C}/u.test(stray) ? `the invisible character U+${code}` : `"${stray}"`;
  const hint = STRAY_HINTS.find(([signs]) => signs.test(stray))?.[1];
  return `${shown} has no meaning in ${quote(text)}.${hint ? ` ${hint}` : ''}`;
}

/** Input as it appears in a message: on one line, and cut short if it is long. */
export function quote(text: string): string {
  return `"${(text.length > 80 ? `${text.slice(0, 77)}...` : text).replace(/\p{Cc}/gu, ' ')}"`;
}

/** What to say of a comma between two runs of digits. */
export function describeDecimalComma(whole: string, rest: string): string {
  const thousands = /^[1-9]\d{0,2}$/.test(whole) && /^\d{3}(?!\d)/.test(rest);
  const fix = `Write ${whole}.${rest} with a decimal point${thousands ? `, or ${whole}${rest} with no comma` : ''}.`;
  return `"${whole},${rest}" looks like a number with a decimal comma. ${fix}`;
}
