import { InputError, type Place } from '../../errors.ts';
import { COMPARISONS, type Syntax } from '../../expression/parse.ts';
import { NAME, NUMBER, quote } from '../../expression/tokenize.ts';
import { MAX_NESTING } from '../../limits.ts';
import type { Warn } from './lines.ts';

const TOKEN = new RegExp(String.raw`${NUMBER}|i'|${NAME}|\*\*|[<>=!]=|\S`, 'giu');
const SPELLINGS = new Map([
  ['**', '^'],
  ['&', 'and'],
  ['|', 'or'],
]);

/**
 * Parses by XPPAUT's own rules, which are unusual: `|` binds as `+` does, `&` as `*` does, and comparisons as `^` does,
 * all from the left. `if(c)then(a)else(b)` and `sum(a,b)of(x)` become calls with three arguments.
 */
export function parseFormula(text: string, place: Place, warn: Warn): Syntax {
  const tokens = text.trim().replace(/;$/, '').match(TOKEN) ?? [];
  let [position, nesting] = [0, 0];
  const bracketed = new Set<Syntax>();
  const fail = (reason: string): never => {
    throw new InputError(`${reason} in ${quote(text.trim())}.`, place);
  };
  const accept = (...texts: string[]): string | undefined =>
    texts.includes(tokens[position]?.toLowerCase()) ? tokens[position++] : undefined;
  const expect = (wanted: string): string =>
    accept(wanted) ??
    fail(`"${wanted}" is missing ${tokens[position] ? `before "${tokens[position]}"` : 'at the end'}`);
  const operatorsOf = (syntax: Syntax): string[] =>
    syntax.kind === 'chain' && !bracketed.has(syntax) ? syntax.rest.map(({ operator }) => operator) : [];
  const compares = (syntax: Syntax): boolean => operatorsOf(syntax).some((operator) => COMPARISONS.includes(operator));
  const warnOfOrder = (): void =>
    warn(`${quote(text.trim())} is grouped as XPPAUT does it, which is not the usual order. Add brackets.`, place);

  function chain(operators: string[], operand: () => Syntax): Syntax {
    const first = operand();
    const rest: { operator: string; operand: Syntax }[] = [];
    for (let operator = accept(...operators); operator; operator = accept(...operators)) {
      rest.push({ operator: SPELLINGS.get(operator) ?? operator, operand: operand() });
    }
    if (rest.length === 0) return first;
    const operands = [first, ...rest.map(({ operand }) => operand)];
    const isArithmetic = rest.some(({ operator }) => '+-*/'.includes(operator));
    const isLogical = rest.some(({ operator }) => operator === 'and' || operator === 'or');
    if (isArithmetic && (isLogical || operands.some((part) => compares(part) || operatorsOf(part).includes('and')))) {
      warnOfOrder();
    } else if (rest.slice(1).some(({ operator }) => operator === '^')) warnOfOrder();
    return { kind: 'chain', first, rest };
  }

  function nested(parse: () => Syntax): Syntax {
    if (++nesting > MAX_NESTING) fail(`more than ${MAX_NESTING} levels of nesting`);
    const inner = parse();
    nesting--;
    return inner;
  }

  const sum = (): Syntax => chain(['+', '-', '|'], product);
  const product = (): Syntax => chain(['*', '/', '&'], signed);

  function signed(): Syntax {
    if (accept('+')) return nested(signed);
    const operator = accept('-') ? '-' : accept('not') ? 'not' : undefined;
    if (!operator) return chain(['^', '**', ...COMPARISONS], atom);
    const operand = nested(signed);
    if (operator === '-' && compares(operand)) warnOfOrder();
    return { kind: 'unary', operator, operand };
  }

  function list(): Syntax[] {
    expect('(');
    const items = [nested(sum)];
    while (accept(',')) items.push(nested(sum));
    expect(')');
    return items;
  }

  function atom(): Syntax {
    const token = tokens[position] ?? fail('a value is missing at the end');
    if (token === '-') return signed();
    if (token === '(') {
      const [inner, extra] = list();
      if (extra) fail('unexpected ","');
      bracketed.add(inner);
      return inner;
    }
    position++;
    if (/^\.?\d/.test(token)) return { kind: 'number', value: Number(token), text: token };
    if (!/^[\p{L}_]/u.test(token)) fail(`unexpected "${token}"`);
    if (tokens[position] !== '(') return { kind: 'name', name: token };
    const args = list();
    const word = token.toLowerCase();
    for (const keyword of word === 'if' ? ['then', 'else'] : word === 'sum' ? ['of'] : []) {
      expect(keyword);
      args.push(...list());
    }
    return { kind: 'call', name: token, args };
  }

  const syntax = sum();
  if (position < tokens.length) fail(`unexpected ${quote(tokens[position])}`);
  return syntax;
}
