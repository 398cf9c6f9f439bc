import { LEVEL } from '../../model/expression/format.ts';
import { bracketed, layOutKey, layOutText, type Notation, startsWithDigit } from '../../model/formulas/layout.ts';
import type { SymbolFinder } from '../../model/symbols/model-symbols.ts';
import type { MathSymbol } from '../../model/symbols/symbol.ts';
import { type Shape, shape } from '../draw/shape.ts';

const SIGNS = new Map(
  Object.entries({ '-': '−', '<=': '≤', '>=': '≥', '==': '=', '!=': '≠', and: '∧', or: '∨', not: '¬', in: '∈' }),
);

const row = (...children: Shape[]): Shape => shape('mrow', {}, children);
const operator = (text: string): Shape => shape('mo', {}, [SIGNS.get(text) ?? text]);
const upright = (text: string): Shape => shape('mi', { mathvariant: 'normal' }, [text]);
const number = (text: string): Shape => shape('mn', {}, [text.replace('-', '−')]);
const between = (parts: Shape[], separator: string): Shape[] =>
  parts.flatMap((part, i) => (i > 0 ? [operator(separator), part] : part));
const fenced = (inside: Shape, [open, close] = '()' as string): Shape => row(operator(open), inside, operator(close));
/** Italic by style. MathML's own italics are letters that only a mathematics font has. */
const italic = (text: string): Shape => shape('mi', { mathvariant: 'normal', class: 'symbol' }, [text]);

function symbolShape({ base, style, accent, subscript, superscript }: MathSymbol): Shape {
  const letters = (style === 'upright' ? upright : italic)(base + accent);
  const scripts = [subscript, superscript].filter(Boolean).map(upright);
  if (scripts.length === 0) return letters;
  return shape(`m${subscript && 'sub'}${superscript && 'sup'}`, {}, [letters, ...scripts]);
}

function typeset(part: Notation): Shape {
  switch (part.kind) {
    case 'number': {
      const [mantissa, exponent] = part.text.split(/e/i);
      if (!exponent) return number(mantissa);
      return row(number(mantissa), operator('×'), shape('msup', {}, [number('10'), number(`${Number(exponent)}`)]));
    }
    case 'symbol':
      return symbolShape(part.symbol);
    case 'prefix':
      return row(operator(part.operator), typeset(part.operand));
    case 'row':
      return row(typeset(part.first), ...part.rest.flatMap((next) => [operator(next.operator), typeset(next.operand)]));
    case 'product': {
      const times = (factor: Notation): Shape =>
        startsWithDigit(factor) ? operator('⋅') : shape('mspace', { width: '0.14em' });
      const isParted = (i: number): boolean => i > 0 && part.separator !== '';
      return row(...part.factors.flatMap((factor, i) => [...(isParted(i) ? [times(factor)] : []), typeset(factor)]));
    }
    case 'fraction':
      return shape('mfrac', {}, [typeset(part.above), typeset(part.below)]);
    case 'power':
      return shape('msup', {}, [typeset(part.base), typeset(part.exponent)]);
    case 'entry':
      return shape('msub', {}, [typeset(part.of), row(...between(part.indices.map(typeset), ','))]);
    case 'brackets':
      return fenced(typeset(part.inside));
    case 'summation':
      return row(shape('msub', {}, [upright('Σ'), typeset(part.index)]), typeset(part.body));
  }
  const { name, args } = part;
  // A root sign, like a tall brace, needs a mathematics font.
  if (name === 'sqrt' && args.length === 1)
    return shape('msup', {}, [typeset(bracketed(args[0], LEVEL.atom)), number('1/2')]);
  if (name === 'abs' && args.length === 1) return fenced(typeset(args[0]), '||');
  return row(upright(name), fenced(row(...between(args.map(typeset), ','))));
}

/**
 * One line of a model as MathML, in pieces that each start at a sign, since browsers do not break a formula. It is
 * made from the expression as it was written, not from the simplified graph. `find` gives the model's own symbols.
 */
export function equationPieces(
  key: string,
  expression: string,
  isRate: boolean,
  sign = '=',
  find?: SymbolFinder,
): Shape[] {
  const right = layOutText(expression, find);
  const { first, rest } = right.kind === 'row' ? right : { first: right, rest: [] };
  const infix = (text: string): Shape => ({ ...operator(text), attributes: { form: 'infix' } });
  return [
    row(typeset(layOutKey(key, isRate, find)), infix(sign)),
    typeset(first),
    ...rest.map((next) => row(infix(next.operator), typeset(next.operand))),
  ].map((piece) => shape('math', { displaystyle: 'true' }, [piece]));
}
