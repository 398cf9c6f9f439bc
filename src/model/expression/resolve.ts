import { apply, asCondition, asNumber, constant, type Expr, neg, not } from '../../../kernels/expression/graph.ts';
import type { Operation } from '../../../kernels/expression/operations.ts';
import { withDatesAsDays } from '../dates.ts';
import { type Expansion, expandIndices } from '../dimensions/expand-indices.ts';
import { NO_LAYOUT } from '../dimensions/layout.ts';
import { InputError, type Place } from '../errors.ts';
import { MAX_TERMS } from '../limits.ts';
import { spelledAs } from '../spelling.ts';
import { suggest } from '../suggest.ts';
import { INFIX } from './format.ts';
import { FUNCTIONS } from './functions.ts';
import { parseExpression, type Syntax } from './parse.ts';
import { quote } from './tokenize.ts';

/** What the names of an expression mean where it stands. */
export interface Scope {
  /** Undefined for an unknown name. Throws for a known name that is not allowed here. */
  lookUp(name: string, place: Place): Expr | undefined;
  /** For near-miss suggestions. */
  names(): Iterable<string>;
  /** Functions that exist only here, tried before the built-in ones. */
  call?(name: string, args: Syntax[], place: Place): Expr | undefined;
  functionNames?: readonly string[];
  /** The states and definitions, which may be written `S(t)`. */
  changesInTime?(name: string): boolean;
  /** The day number of `t` = 0, where the start is a date. */
  origin?: number;
  indexing?: Pick<Expansion, 'layout' | 'budget' | 'isDeclared'>;
}

const OPERATORS = new Map([...INFIX].map(([op, [symbol]]) => [symbol.trim(), op as Operation])).set('^', 'pow');

const NO_NAMES: Scope = { lookUp: () => undefined, names: () => [] };

/** Text to a number-valued expression. `indices` are those that the entry's key has set. */
export function readExpression(
  text: string,
  scope: Scope,
  place: Place,
  indices: Expansion['indices'] = new Map(),
): Expr {
  const indexing = scope.indexing ?? {
    layout: NO_LAYOUT,
    budget: { terms: MAX_TERMS },
    isDeclared: (name: string): boolean => [...scope.names()].includes(name),
  };
  const numberOf = (syntax: Syntax): number => resolve(syntax, NO_NAMES, place).value;
  const syntax = expandIndices(parseExpression(withDatesAsDays(text, scope.origin, place), place), {
    ...indexing,
    indices,
    numberOf,
    place,
  });
  return asNumber(resolve(syntax, scope, place));
}

export function resolve(syntax: Syntax, scope: Scope, place: Place): Expr {
  const inner = (part: Syntax): Expr => resolve(part, scope, place);
  switch (syntax.kind) {
    case 'number':
      rejectHiddenProduct(syntax.text, scope, place);
      return constant(syntax.value);
    case 'name':
      return resolveName(syntax.name, scope, place);
    case 'call':
      return scope.call?.(syntax.name, syntax.args, place) ?? resolveCall(syntax.name, syntax.args, scope, place);
    case 'unary':
      return syntax.operator === '-' ? neg(asNumber(inner(syntax.operand))) : not(asCondition(inner(syntax.operand)));
    case 'chain':
      return syntax.rest.reduce((left, next) => binary(left, next.operator, inner(next.operand)), inner(syntax.first));
  }
}

function binary(left: Expr, operator: string, right: Expr): Expr {
  if (operator[0] === '>') return binary(right, operator.replace('>', '<'), left);
  const cast = operator === 'and' || operator === 'or' ? asCondition : asNumber;
  return apply(OPERATORS.get(operator) as Operation, cast(left), cast(right));
}

/** In a model with a state E1, 2E1 is more likely a product than twenty. */
function rejectHiddenProduct(text: string | undefined, scope: Scope, place: Place): void {
  const [, factor, name] = /^([\d.]+)([eE]\d+)$/.exec(text ?? '') ?? [];
  if (!name || factor === '1' || !scope.indexing?.isDeclared(name)) return;
  const reason = `"${text}" could be a number or a product. Write ${factor}e+${name.slice(1)} or ${factor}*${name}.`;
  throw new InputError(reason, place);
}

function resolveName(name: string, scope: Scope, place: Place): Expr {
  // A model's own `pi` wins: it is a common name for a recruitment rate.
  const found = scope.lookUp(name, place) ?? (name === 'pi' ? constant(Math.PI) : undefined);
  if (found) return found;
  const meant = spelledAs(name, scope.names());
  const respelled = meant && scope.lookUp(meant, place);
  if (respelled) return respelled;
  if (name.normalize('NFKC') === 'π') return constant(Math.PI);
  const names = [...scope.names(), 'pi'];
  const hint =
    name === 'e' ? ' For the exponential, write exp(x).' : suggestProduct(name, names) || suggest(name, names);
  throw new InputError(`unknown name ${quote(name)}.${hint}`, place);
}

/** βSI, as a paper prints it, is one name here. */
function suggestProduct(name: string, names: string[]): string {
  if (name.length > 40 || names.some((known) => known.toLowerCase() === name.toLowerCase())) return '';
  const longestFirst = names.filter((known) => name.includes(known)).sort((a, b) => b.length - a.length);
  const factors: string[] = [];
  for (let rest = name; rest !== ''; rest = rest.slice(factors[factors.length - 1].length)) {
    const factor = longestFirst.find((known) => rest.startsWith(known));
    if (!factor) return '';
    factors.push(factor);
  }
  return `${suggest(name, names)} To multiply, write ${factors.join('*')}.`;
}

function resolveCall(name: string, args: Syntax[], scope: Scope, place: Place): Expr {
  const builtIn = FUNCTIONS.get(name);
  const isOfTime = args.length === 1 && args[0].kind === 'name' && args[0].name === 't';
  if (!builtIn && isOfTime && scope.changesInTime?.(name)) return resolveName(name, scope, place);
  if (!builtIn) {
    const hint = [...scope.names()].includes(name)
      ? ` To multiply, write ${name}*(...).`
      : suggest(name, [...FUNCTIONS.keys(), ...(scope.functionNames ?? [])]);
    throw new InputError(`unknown function ${quote(name)}.${hint}`, place);
  }
  const [fewest, most] = builtIn.arity;
  if (args.length < fewest || args.length > most) {
    const wanted = `${fewest}${most > fewest ? ' or more' : ''} argument${most > 1 ? 's' : ''}`;
    throw new InputError(`${name}() takes ${wanted} here, not ${args.length}.`, place);
  }
  return builtIn.build(args.map((arg) => resolve(arg, scope, place)));
}
