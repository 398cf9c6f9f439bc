import { splitKey } from '../dimensions/layout.ts';
import { LEVEL } from '../expression/format.ts';
import { COMPARISONS, parseExpression, type Syntax } from '../expression/parse.ts';
import { type SymbolFinder, usualSymbol } from '../symbols/model-symbols.ts';
import { type MathSymbol, plainSymbol, symbolOf } from '../symbols/symbol.ts';

/** A formula with its brackets, fractions and symbols decided. Text, LaTeX and MathML are printed from it. */
export type Notation =
  /** With no sign, and perhaps with an exponent, as in `2e-5`. */
  | { kind: 'number'; text: string }
  /** `text` is what stands for it in plain text. */
  | { kind: 'symbol'; text: string; symbol: MathSymbol }
  | { kind: 'prefix'; operator: string; operand: Notation }
  /** A sum, a comparison or an equation. */
  | { kind: 'row'; first: Notation; rest: { operator: string; operand: Notation }[] }
  /** `separator` replaces `*` in plain text. */
  | { kind: 'product'; factors: Notation[]; separator?: string }
  | { kind: 'fraction'; above: Notation; below: Notation }
  | { kind: 'power'; base: Notation; exponent: Notation }
  /** Of a matrix. */
  | { kind: 'entry'; of: Notation; indices: Notation[] }
  | { kind: 'brackets'; inside: Notation }
  | { kind: 'call'; name: string; args: Notation[] }
  | { kind: 'summation'; index: Notation; body: Notation };

/** A date is parsed as an element of this, or it would be set as two subtractions. */
const DATE = '__date';

export const symbolNotation = (text: string, symbol = plainSymbol(text)): Notation => ({
  kind: 'symbol',
  text,
  symbol,
});

export function rowOf(operator: string, first: Notation, ...others: Notation[]): Notation {
  return others.length > 0 ? { kind: 'row', first, rest: others.map((operand) => ({ operator, operand })) } : first;
}

/** How tightly a part holds together. */
function levelOf(part: Notation): number {
  if (part.kind === 'prefix') return part.operator === 'not' ? LEVEL.not : LEVEL.sum;
  if (part.kind === 'product' || part.kind === 'fraction' || part.kind === 'summation') return LEVEL.product;
  const hasExponent = part.kind === 'number' ? /e/i.test(part.text) : part.kind === 'call' && part.name === 'sqrt';
  if (part.kind === 'power' || hasExponent) return LEVEL.power;
  if (part.kind !== 'row') return LEVEL.atom;
  const [{ operator }] = part.rest;
  if (operator === 'and' || operator === 'or') return LEVEL[operator];
  return COMPARISONS.includes(operator) ? LEVEL.comparison : LEVEL.sum;
}

export const bracketed = (part: Notation, least: number): Notation =>
  levelOf(part) >= least ? part : { kind: 'brackets', inside: part };

/** True if it would run into a factor before it, so that a dot must part them. */
export function startsWithDigit(part: Notation): boolean {
  if (part.kind === 'power') return startsWithDigit(part.base);
  if (part.kind === 'product') return startsWithDigit(part.factors[0]);
  if (part.kind === 'fraction') return startsWithDigit(part.above);
  return part.kind === 'number';
}

const endsInSummation = (part: Notation): boolean =>
  part.kind === 'summation' || (part.kind === 'product' && endsInSummation(part.factors[part.factors.length - 1]));

function productOf(parts: Notation[]): Notation {
  if (parts.length === 1) return parts[0];
  // A summation sign reaches over all the factors after it.
  const least = (part: Notation, i: number): number =>
    i < parts.length - 1 && endsInSummation(part) ? LEVEL.atom : LEVEL.product;
  return { kind: 'product', factors: parts.map((part, i) => bracketed(part, least(part, i))) };
}

/** Keeps the order of the terms and factors, and only the brackets that matter. */
export function layOut(syntax: Syntax, find: SymbolFinder = usualSymbol): Notation {
  const inner = (part: Syntax): Notation => layOut(part, find);
  switch (syntax.kind) {
    case 'number':
      return { kind: 'number', text: syntax.text ?? `${syntax.value}` };
    case 'name': {
      const { name, subscripts } = syntax;
      if (name === DATE && subscripts) return symbolNotation(subscripts.join('-'));
      return symbolNotation(subscripts ? `${name}[${subscripts.join(', ')}]` : name, find(name, subscripts));
    }
    case 'unary':
      return { kind: 'prefix', operator: syntax.operator, operand: bracketed(inner(syntax.operand), LEVEL.product) };
    case 'call':
      return layOutCall(syntax, syntax.args.map(inner), find);
  }
  const { first, rest } = syntax;
  const [{ operator }] = rest;
  if (operator === '^')
    return { kind: 'power', base: bracketed(inner(first), LEVEL.atom), exponent: inner(rest[0].operand) };
  if (operator === '*' || operator === '/') {
    if (first.kind === 'unary' && first.operator === '-')
      return inner({ ...first, operand: { ...syntax, first: first.operand } });
    const after = (sign: string): Notation[] =>
      rest.flatMap((part) => (part.operator === sign ? inner(part.operand) : []));
    const [above, below] = [productOf([inner(first), ...after('*')]), after('/')];
    return below.length > 0 ? { kind: 'fraction', above, below: productOf(below) } : above;
  }
  const parts = rest.map((part) => ({ operator: part.operator, operand: inner(part.operand) }));
  const level = levelOf({ kind: 'row', first: parts[0].operand, rest: parts });
  // Few readers know that "and" binds tighter than "or".
  const least = level === LEVEL.or ? LEVEL.not : level + 1;
  return {
    kind: 'row',
    first: bracketed(inner(first), level === LEVEL.comparison ? least : level),
    rest: parts.map((part) => ({ ...part, operand: bracketed(part.operand, least) })),
  };
}

function layOutCall({ name, over }: Extract<Syntax, { kind: 'call' }>, args: Notation[], find: SymbolFinder): Notation {
  const [first, second] = args;
  if (name === 'sum' && args.length === 2) {
    const index = over ? rowOf('in', first, symbolNotation(over)) : first;
    return { kind: 'summation', index, body: bracketed(second, LEVEL.product) };
  }
  if (name === 'pow' && args.length === 2)
    return { kind: 'power', base: bracketed(first, LEVEL.atom), exponent: second };
  const isOfTime = args.length === 1 && first.kind === 'symbol' && first.text === 't' && symbolOf(name);
  return isOfTime ? symbolNotation(name, find(name)) : { kind: 'call', name, args };
}

/** The layout of a formula as a sweep file has it. */
export function layOutText(text: string, find?: SymbolFinder): Notation {
  const dated = text.replace(/(?<![\w.])(\d{4})-(\d\d)-(\d\d)(?![\w.])/g, `${DATE}[$1, $2, $3]`);
  return layOut(parseExpression(dated, { file: 'model' }), find);
}

/** The left side of a line of a sweep file: the name under `key`, or with `isRate` its derivative. */
export function layOutKey(key: string, isRate = false, find: SymbolFinder = usualSymbol): Notation {
  const { name, subscripts } = splitKey(key);
  const own = symbolNotation(
    key,
    find(
      name,
      subscripts.map((index) => index.replace(/^(\S+) in .*/, '$1')),
    ),
  );
  if (!isRate) return own;
  const differential = (of: Notation): Notation => ({
    kind: 'product',
    factors: [symbolNotation('d'), of],
    separator: '',
  });
  return { kind: 'fraction', above: differential(own), below: differential(symbolNotation('t', usualSymbol('t'))) };
}
