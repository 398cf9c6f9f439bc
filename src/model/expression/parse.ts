import { InputError, type Place } from '../errors.ts';
import { MAX_NESTING } from '../limits.ts';
import { FUNCTIONS } from './functions.ts';
import { describeDecimalComma, quote, type Token, tokenize } from './tokenize.ts';

/** An expression as written, before its names have a meaning. */
export type Syntax =
  | { kind: 'number'; value: number; text?: string }
  | { kind: 'name'; name: string; subscripts?: string[] }
  /** `over` is the dimension in `sum(j in region, ...)`. */
  | { kind: 'call'; name: string; args: Syntax[]; over?: string }
  | { kind: 'unary'; operator: '-' | 'not'; operand: Syntax }
  /** `first`, then each operator applied in turn. A flat list, so that a long sum is not a deep tree. */
  | { kind: 'chain'; first: Syntax; rest: { operator: string; operand: Syntax }[] };

export const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='];

export function partsOf(syntax: Syntax): Syntax[] {
  if (syntax.kind === 'call') return syntax.args;
  if (syntax.kind === 'unary') return [syntax.operand];
  return syntax.kind === 'chain' ? [syntax.first, ...syntax.rest.map(({ operand }) => operand)] : [];
}

export function parseExpression(text: string, place: Place): Syntax {
  const tokens = tokenize(text, place);
  let position = 0;
  let nesting = 0;

  const peek = (): Token => tokens[position];
  const fail = (reason: string, hint = ''): never => {
    throw new InputError(`${reason} in ${quote(text)}.${hint}`, place);
  };
  const accept = (...texts: string[]): string | undefined =>
    texts.includes(peek().text) && !peek().subscripts ? tokens[position++].text : undefined;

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
    const { kind, text: found, subscripts } = tokens[position++];
    if (kind === 'number') return { kind, value: Number(found), text: found };
    if (kind === 'name') return !subscripts && accept('(') ? call(found) : { kind, name: found, subscripts };
    if (found !== '(' && found !== '[') {
      fail(kind === 'end' ? 'a value is missing at the end' : `a value is missing before "${found}"`);
    }
    const inner = nested(either);
    close(found);
    return inner;
  }

  function call(name: string): Syntax {
    const args: Syntax[] = [];
    const commas: number[] = [];
    let over: string | undefined;
    while (args.length > 0 ? accept(',') : peek().text !== ')') {
      if (args.length > 0) commas.push(position - 1);
      args.push(nested(either));
      if (name === 'sum' && args.length === 1 && tokens[position + 1]?.kind === 'name' && accept('in')) {
        over = tokens[position++].text;
      }
    }
    close('(');
    const [fewest, most] = FUNCTIONS.get(name)?.arity ?? [Infinity, Infinity];
    // max(x, 0,5) would be a valid call, so the odd spacing is all that gives it away.
    const isSuspect = args.length > most || (args.length > fewest && commas.some((at) => tokens[at + 1].spaced));
    if (isSuspect) for (const at of commas) rejectDecimalComma(at);
    return { kind: 'call', name, args, over };
  }

  function rejectDecimalComma(at: number): void {
    const [whole, comma, rest] = tokens.slice(at - 1, at + 2);
    if (comma.text !== ',' || comma.spaced || rest.spaced || whole.kind !== 'number' || rest.kind !== 'number') return;
    if (!/^\d+$/.test(whole.text)) return;
    const groups = tokens
      .slice(at - 1)
      .map((token) => token.text)
      .join('');
    const [millions] = /^[1-9]\d{0,2}(,\d{3}){2,}(?!\d)/.exec(groups) ?? [];
    if (millions) throw new InputError(`write ${millions} with no commas: ${millions.replaceAll(',', '')}.`, place);
    throw new InputError(describeDecimalComma(whole.text, rest.text), place);
  }

  function close(opener: string): void {
    if (accept(opener === '(' ? ')' : ']')) return;
    if (peek().kind === 'end') fail(`a "${opener}" is never closed`);
    unexpected();
  }

  function unexpected(): never {
    rejectDecimalComma(position);
    const [before, { kind, text: found }] = [tokens[position - 1], peek()];
    if (found === ',') return fail('unexpected ","', ' A list of values goes in [ ].');
    if (kind === 'symbol' && found !== '(' && found !== '[') return fail(`unexpected "${found}"`);
    if (before.kind === 'number' && /^(_\d+)+$/.test(found)) {
      fail('a number cannot hold "_"', ` Write ${before.text}${found.replaceAll('_', '')}.`);
    }
    const areNumbers = before.kind === 'number' && kind === 'number';
    return fail(
      `an operator is missing between "${before.text}" and "${found}"`,
      areNumbers
        ? ' Write a number without spaces and with one point at most, and put commas between the values of a list.'
        : ` To multiply, write ${before.text}*${found}.`,
    );
  }

  const syntax = either();
  if (peek().kind !== 'end') unexpected();
  return syntax;
}
