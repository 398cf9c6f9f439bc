import { InputError, type Place } from '../errors.ts';

export interface Token {
  kind: 'number' | 'name' | 'symbol' | 'end';
  text: string;
}

const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_]*`;
const WHOLE_NAME = new RegExp(`^${NAME}$`, 'u');
const TOKEN = new RegExp(
  String.raw`\s*(?:((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(${NAME})|(\*\*|<=|>=|==|!=|[-+*/^()<>,])|(\S))`,
  'uy',
);

export const isName = (text: string): boolean => WHOLE_NAME.test(text);

export function tokenize(text: string, place: Place): Token[] {
  const tokens: Token[] = [];
  const trimmed = text.trimEnd();
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(trimmed); match; match = TOKEN.exec(trimmed)) {
    const [, number, name, symbol, stray] = match;
    if (stray) {
      const hint = stray === '=' ? ' Write == to compare.' : '';
      throw new InputError(`"${stray}" has no meaning in ${quote(text)}.${hint}`, place);
    }
    if (number) tokens.push({ kind: 'number', text: number });
    else tokens.push(name ? { kind: 'name', text: name } : { kind: 'symbol', text: symbol });
  }
  tokens.push({ kind: 'end', text: '' });
  return tokens;
}

/** An expression as it appears in a message, cut short if it is long. */
export function quote(text: string): string {
  return `"${text.length > 80 ? `${text.slice(0, 77)}...` : text}"`;
}
