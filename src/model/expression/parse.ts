import { InputError, type Place } from '../errors.ts';
import { quote, type Token, tokenize } from './tokenize.ts';

/** An expression as written, before its names have a meaning. */
export type Syntax =
  | { kind: 'number'; value: number }
  | { kind: 'name'; name: string }
  | { kind: 'call'; name: string; args: Syntax[] }
  | { kind: 'unary'; operator: '-' | 'not'; operand: Syntax }
  /** `first`, then each operator applied in turn. A flat list, so that a long sum is not a deep tree. */
  | { kind: 'chain'; first: Syntax; rest: { operator: string; operand: Syntax }[] };

const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='];
const MAX_NESTING = 200;

export function parseExpression(text: string, place: Place): Syntax {
  const tokens = tokenize(text, place);
  let position = 0;
  let nesting = 0;

  const peek = (): Token => tokens[position];
  const fail = (reason: string, hint = ''): never => {
    throw new InputError(`${reason} in ${quote(text)}.${hint}`, place);
  };
  const accept = (...texts: string[]): string | undefined =>
    texts.includes(peek().text) ? tokens[position++].text : undefined;

  function chain(operators: string[], operand: () => Syntax, most = Infinity): Syntax {
    const first = operand();
    const rest: { operator: string; operand: Syntax }[] = [];
    for (let operator = accept(...operators); operator; operator = accept(...operators)) {
      if (rest.length === most) fail('comparisons cannot be chained', ' Join them with "and".');
      rest.push({ operator, operand: operand() });
    }
    return rest.length > 0 ? { kind: 'chain', first, rest } : first;
  }

  function nested(parse: () => Syntax): Syntax {
    if (++nesting > MAX_NESTING) fail(`more than ${MAX_NESTING} levels of nesting`);
    const inner = parse();
    nesting--;
    return inner;
  }

  const either = (): Syntax => chain(['or'], both);
  const both = (): Syntax => chain(['and'], negation);
  const negation = (): Syntax =>
    accept('not') ? { kind: 'unary', operator: 'not', operand: nested(negation) } : chain(COMPARISONS, sum, 1);
  const sum = (): Syntax => chain(['+', '-'], product);
  const product = (): Syntax => chain(['*', '/'], signed);

  function signed(): Syntax {
    if (accept('-')) return { kind: 'unary', operator: '-', operand: nested(signed) };
    if (accept('+')) return nested(signed);
    const base = atom();
    if (!accept('^', '**')) return base;
    return { kind: 'chain', first: base, rest: [{ operator: '^', operand: nested(signed) }] };
  }

  function atom(): Syntax {
    const token = tokens[position++];
    if (token.kind === 'number') return { kind: 'number', value: Number(token.text) };
    if (token.kind === 'name') {
      if (!accept('(')) return { kind: 'name', name: token.text };
      const args: Syntax[] = [];
      if (peek().text !== ')') {
        do args.push(nested(either));
        while (accept(','));
      }
      close();
      return { kind: 'call', name: token.text, args };
    }
    if (token.text !== '(') {
      fail(token.kind === 'end' ? 'a value is missing at the end' : `a value is missing before "${token.text}"`);
    }
    const inner = nested(either);
    close();
    return inner;
  }

  function close(): void {
    if (accept(')')) return;
    if (peek().kind === 'end') fail('a "(" is never closed');
    unexpected();
  }

  function unexpected(): never {
    const [before, { kind, text: found }] = [tokens[position - 1].text, peek()];
    if (kind === 'symbol' && found !== '(') return fail(`unexpected "${found}"`);
    return fail(`an operator is missing between "${before}" and "${found}"`, ` To multiply, write ${before}*${found}.`);
  }

  const syntax = either();
  if (peek().kind !== 'end') unexpected();
  return syntax;
}
