import type { SymbolFinder } from '../../model/symbols/model-symbols.ts';
import type { MathSymbol } from '../../model/symbols/symbol.ts';
import type { Text, TextSpan } from './text.ts';

const SIGNS = new Map(Object.entries({ '-': '−', '<=': '≤', '>=': '≥', '==': '=', '!=': '≠' }));
const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_]*`;
const NUMBER = String.raw`\d[\d.]*(?:e[-+]?\d+)?`;
const TOKENS = new RegExp(String.raw`\^-?(?:${NUMBER}|${NAME})(?![(\p{L}\p{N}_])|${NAME}\(?|${NUMBER}|[<>=!]=|.`, 'gu');
const WORDS = new Set(['and', 'or', 'not']);
const THIN_SPACE = '\u2009';

export function symbolText({ base, style, accent, subscript, superscript }: MathSymbol): TextSpan[] {
  const spans: TextSpan[] = [
    { text: base + accent, isSymbol: style !== 'upright' },
    { text: subscript, shift: 'down' },
    { text: superscript, shift: 'up' },
  ];
  return spans.filter(({ text }) => text);
}

/** An expression on one line, as a paper would set it. `written` is as `formatExpression` gives it. */
export function formulaText(written: string, symbolOf: SymbolFinder): Text {
  const tokens = written.match(TOKENS) ?? [];
  const isName = (token = ''): boolean => /^[\p{L}_]/u.test(token) && !token.endsWith('(') && !WORDS.has(token);
  const isWord = (token = ''): boolean => /^\p{L}.*\($/u.test(token) || (isName(token) && isLong(token));
  const isLong = (name: string): boolean => [...symbolOf(name).base].length > 1;
  function spansOf(token: string, i: number): TextSpan[] {
    const [before, after] = [tokens[i - 1], tokens[i + 1]];
    if (token === '*') return [{ text: isWord(before) || isWord(after) || /^[\d-]/.test(after) ? '·' : THIN_SPACE }];
    if (isName(token)) return symbolText(symbolOf(token));
    if (!/^\^./.test(token)) return [{ text: SIGNS.get(token) ?? token }];
    const [, sign, power] = /^\^(-?)(.*)/.exec(token) as string[];
    const parts = [...(sign ? [{ text: '−' }] : []), ...spansOf(power, i)];
    return parts.map((part) => ({ ...part, shift: 'up' }));
  }
  return tokens.flatMap(spansOf);
}
