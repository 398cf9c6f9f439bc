import { parseExpression, type Syntax } from '../../model/expression/parse.ts';
import { symbolOf } from '../draw/names.ts';
import { type Shape, shape } from '../draw/shape.ts';

const SIGNS = new Map(Object.entries({ '-': '−', '<=': '≤', '>=': '≥', '==': '=', '!=': '≠', and: '∧', or: '∨' }));
/** How tightly a piece holds together. A fraction needs no brackets in a product, but does under a power. */
const LEVEL = { logic: 0, comparison: 1, sum: 2, product: 3, power: 4, atom: 5 };
/** A date is parsed as an element of this, or it would be set as two subtractions. */
const DATE = '__date';

const row = (...children: Shape[]): Shape => shape('mrow', {}, children);
const operator = (text: string): Shape => shape('mo', {}, [SIGNS.get(text) ?? text]);
const upright = (text: string): Shape => shape('mi', { mathvariant: 'normal' }, [text]);
const between = (parts: Shape[], separator: string): Shape[] =>
  parts.flatMap((part, i) => (i > 0 ? [operator(separator), part] : part));
const fenced = (inside: Shape, [open, close] = '()' as string): Shape => row(operator(open), inside, operator(close));
/** Italic by style. MathML's own italics are letters that only a mathematics font has. */
const italic = (text: string): Shape => shape('mi', { mathvariant: 'normal', class: 'symbol' }, [text]);

function nameOf(name: string, indices: readonly string[] = []): Shape {
  const symbol = symbolOf(name);
  const [, word = name, number] = /^(\p{L}+)(\d+)$/u.exec(name) ?? [];
  const base = symbol ? italic(symbol.letter) : upright(word);
  const subscripts = [symbol?.subscript ?? number, ...indices].filter(Boolean);
  return subscripts.length > 0 ? shape('msub', {}, [base, upright(subscripts.join(','))]) : base;
}

function levelOf(syntax: Syntax): number {
  if (syntax.kind === 'unary') return syntax.operator === 'not' ? LEVEL.logic : LEVEL.sum;
  if (syntax.kind !== 'chain') return LEVEL.atom;
  const [{ operator: first }] = syntax.rest;
  if (first === '^') return LEVEL.power;
  if (first === '*' || first === '/') return syntax.first.kind === 'unary' ? LEVEL.sum : LEVEL.product;
  if (first === '+' || first === '-') return LEVEL.sum;
  return first === 'and' || first === 'or' ? LEVEL.logic : LEVEL.comparison;
}

const within = (syntax: Syntax, least: number): Shape =>
  levelOf(syntax) >= least ? typeset(syntax) : fenced(typeset(syntax));

function product(factors: readonly Syntax[]): Shape {
  if (factors.length === 1) return typeset(factors[0]);
  const startsWithNumber = (syntax: Syntax): boolean =>
    syntax.kind === 'number' ||
    (syntax.kind === 'chain' && levelOf(syntax) > LEVEL.sum && startsWithNumber(syntax.first));
  const times = (factor: Syntax): Shape =>
    startsWithNumber(factor) ? operator('⋅') : shape('mspace', { width: '0.14em' });
  return row(...factors.flatMap((factor, i) => [...(i > 0 ? [times(factor)] : []), within(factor, LEVEL.product)]));
}

function typeset(syntax: Syntax): Shape {
  if (syntax.kind === 'number') {
    const [mantissa, exponent] = (syntax.text ?? `${syntax.value}`).split(/e/i);
    const number = (text: string): Shape => shape('mn', {}, [text.replace('-', '−')]);
    return exponent
      ? fenced(row(number(mantissa), operator('×'), shape('msup', {}, [number('10'), number(`${Number(exponent)}`)])))
      : number(mantissa);
  }
  if (syntax.kind === 'name' && syntax.name === DATE) return shape('mtext', {}, [syntax.subscripts?.join('-') ?? '']);
  if (syntax.kind === 'name') return nameOf(syntax.name, syntax.subscripts);
  if (syntax.kind === 'unary')
    return row(operator(syntax.operator === 'not' ? '¬' : '-'), within(syntax.operand, LEVEL.product));
  if (syntax.kind === 'call') return call(syntax);
  const { first, rest } = syntax;
  const level = levelOf(syntax);
  if (level === LEVEL.power) return shape('msup', {}, [within(first, LEVEL.atom), typeset(rest[0].operand)]);
  if (!'*/'.includes(rest[0].operator))
    return row(
      within(first, level + Number(level !== LEVEL.sum)),
      ...rest.flatMap((part) => [operator(part.operator), within(part.operand, level + 1)]),
    );
  if (first.kind === 'unary' && first.operator === '-')
    return row(operator('-'), within({ ...syntax, first: first.operand }, LEVEL.product));
  const operands = (sign: string): Syntax[] => rest.flatMap((part) => (part.operator === sign ? part.operand : []));
  const above = product([first, ...operands('*')]);
  return operands('/').length > 0 ? shape('mfrac', {}, [above, product(operands('/'))]) : above;
}

function call({ name, args }: Extract<Syntax, { kind: 'call' }>): Shape {
  if (name === 'sqrt' && args.length === 1)
    return shape('msup', {}, [within(args[0], LEVEL.atom), shape('mn', {}, ['1/2'])]);
  if (name === 'abs' && args.length === 1) return fenced(typeset(args[0]), '||');
  if (name === 'sum' && args.length === 2)
    return row(shape('msub', {}, [upright('Σ'), typeset(args[0])]), fenced(typeset(args[1])));
  return row(upright(name), fenced(row(...between(args.map(typeset), ','))));
}

const parsed = (text: string): Syntax =>
  parseExpression(text.replace(/(?<![\w.])(\d{4})-(\d\d)-(\d\d)(?![\w.])/g, `${DATE}[$1, $2, $3]`), { file: 'model' });

/**
 * One line of a model as MathML, in pieces that each start at a sign, since browsers do not break a formula. It is
 * made from the expression as it was written, not from the simplified graph.
 */
export function equationPieces(key: string, expression: string, isRate: boolean, sign = '='): Shape[] {
  const [name, syntax] = [typeset(parsed(key)), parsed(expression)];
  const left = isRate ? shape('mfrac', {}, [row(upright('d'), name), row(upright('d'), italic('t'))]) : name;
  const isSum = syntax.kind === 'chain' && '+-'.includes(syntax.rest[0].operator);
  const infix = (text: string): Shape => ({ ...operator(text), attributes: { form: 'infix' } });
  const rest = isSum ? syntax.rest.map((part) => row(infix(part.operator), within(part.operand, LEVEL.product))) : [];
  const terms = [typeset(isSum ? syntax.first : syntax), ...rest];
  return [row(left, infix(sign)), ...terms].map((piece) => shape('math', { displaystyle: 'true' }, [piece]));
}
