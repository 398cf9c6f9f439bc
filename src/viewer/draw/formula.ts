import { LEVEL } from '../../model/expression/format.ts';
import { bracketed, type Notation, startsWithDigit } from '../../model/formulas/layout.ts';
import type { MathSymbol } from '../../model/symbols/symbol.ts';
import { formatValue } from './numbers.ts';
import { joined, plainText, spansOf, type Text, type TextSpan } from './text.ts';

const SIGNS = new Map(Object.entries({ '-': '−', '<=': '≤', '>=': '≥', '==': '=', '!=': '≠', not: 'not ' }));
const THIN_SPACE = '\u2009';

export function symbolText({ base, style, accent, subscript, superscript }: MathSymbol): TextSpan[] {
  const spans: TextSpan[] = [
    { text: base + accent, isSymbol: style !== 'upright' },
    { text: subscript, shift: 'down' },
    { text: superscript, shift: 'up' },
  ];
  return spans.filter(({ text }) => text);
}

const isWord = (part: Notation): boolean => part.kind === 'symbol' && [...part.symbol.base].length > 1;

/** A formula on one line. Of a sum with more than `mostTerms`, the middle is left out. */
export function formulaText(part: Notation, mostTerms: number): Text {
  const inner = (one: Notation, least = 0): Text => formulaText(bracketed(one, least), mostTerms);
  const subscript = (parts: Notation[]): Text => [
    { text: parts.map((one) => plainText(inner(one))).join(), shift: 'down' },
  ];
  const sign = (operator: string): string => SIGNS.get(operator) ?? operator;
  switch (part.kind) {
    case 'number':
      return formatValue(Number(part.text));
    case 'symbol':
      return symbolText(part.symbol);
    case 'prefix':
      return joined([sign(part.operator), inner(part.operand)]);
    case 'row': {
      const isCut = part.rest.length >= mostTerms;
      const rest = (isCut ? part.rest.slice(-1) : part.rest).flatMap((next) => [
        sign(next.operator),
        inner(next.operand),
      ]);
      return joined([inner(part.first), ...(isCut ? [sign(part.rest[0].operator), '…'] : []), ...rest], ' ');
    }
    case 'product': {
      const gap = (before: Notation, after: Notation): string =>
        isWord(before) || isWord(after) || startsWithDigit(after) ? '·' : THIN_SPACE;
      return joined(part.factors.flatMap((one, i) => [i > 0 ? gap(part.factors[i - 1], one) : '', inner(one)]));
    }
    case 'fraction':
      return joined([inner(part.above, LEVEL.product), inner(part.below, LEVEL.power)], '/');
    case 'power': {
      const exponent = spansOf(inner(part.exponent));
      // There is only one height of script.
      if (exponent.some(({ shift }) => shift)) return joined([inner(part.base), inner(part.exponent, LEVEL.atom)], '^');
      return joined([inner(part.base), exponent.map((span): TextSpan => ({ ...span, shift: 'up' }))]);
    }
    case 'brackets':
      return joined(['(', inner(part.inside), ')']);
    case 'call':
      return joined([
        `${part.name}(`,
        joined(
          part.args.map((arg) => inner(arg)),
          ', ',
        ),
        ')',
      ]);
    case 'entry':
      return joined([inner(part.of), subscript(part.indices)]);
    case 'summation':
      return joined(['Σ', subscript([part.index]), ' ', inner(part.body)]);
  }
}
