import { InputError, type Place } from '../errors.ts';
import { suggest } from '../suggest.ts';
import { FUNCTIONS } from './functions.ts';
import {
  add,
  and,
  asCondition,
  asNumber,
  constant,
  div,
  type Expr,
  eq,
  ge,
  gt,
  le,
  lt,
  mul,
  ne,
  neg,
  not,
  or,
  pow,
  sub,
} from './graph.ts';
import { parseExpression, type Syntax } from './parse.ts';

/** What the names of an expression mean where it stands. */
export interface Scope {
  /** Undefined for an unknown name. Throws for a known name that is not allowed here. */
  lookUp(name: string, place: Place): Expr | undefined;
  /** For near-miss suggestions. */
  names(): Iterable<string>;
  /** Functions that exist only here, tried before the built-in ones. */
  call?(name: string, args: Syntax[], place: Place): Expr | undefined;
  functionNames?: readonly string[];
}

const ARITHMETIC: Record<string, (a: Expr, b: Expr) => Expr> = {
  '+': add,
  '-': sub,
  '*': mul,
  '/': div,
  '^': pow,
  '<': lt,
  '<=': le,
  '>': gt,
  '>=': ge,
  '==': eq,
  '!=': ne,
};

/** Text to a number-valued expression. */
export function readExpression(text: string, scope: Scope, place: Place): Expr {
  return asNumber(resolve(parseExpression(text, place), scope, place));
}

export function resolve(syntax: Syntax, scope: Scope, place: Place): Expr {
  const inner = (part: Syntax): Expr => resolve(part, scope, place);
  switch (syntax.kind) {
    case 'number':
      return constant(syntax.value);
    case 'name':
      return resolveName(syntax.name, scope, place);
    case 'call':
      return scope.call?.(syntax.name, syntax.args, place) ?? resolveCall(syntax.name, syntax.args, scope, place);
    case 'unary':
      return syntax.operator === '-' ? neg(asNumber(inner(syntax.operand))) : not(asCondition(inner(syntax.operand)));
    case 'chain':
      return syntax.rest.reduce((left, { operator, operand }) => {
        const right = inner(operand);
        if (operator === 'and') return and(asCondition(left), asCondition(right));
        if (operator === 'or') return or(asCondition(left), asCondition(right));
        return ARITHMETIC[operator](asNumber(left), asNumber(right));
      }, inner(syntax.first));
  }
}

function resolveName(name: string, scope: Scope, place: Place): Expr {
  // A model's own `pi` wins: it is a common name for a recruitment rate.
  const found = scope.lookUp(name, place) ?? (name === 'pi' ? constant(Math.PI) : undefined);
  if (found) return found;
  const hint = name === 'e' ? ' For the exponential, write exp(x).' : suggest(name, [...scope.names(), 'pi']);
  throw new InputError(`unknown name "${name}".${hint}`, place);
}

function resolveCall(name: string, args: Syntax[], scope: Scope, place: Place): Expr {
  const builtIn = FUNCTIONS.get(name);
  if (!builtIn) {
    const hint = [...scope.names()].includes(name)
      ? ` To multiply, write ${name}*(...).`
      : suggest(name, [...FUNCTIONS.keys(), ...(scope.functionNames ?? [])]);
    throw new InputError(`unknown function "${name}".${hint}`, place);
  }
  const [fewest, most] = builtIn.arity;
  if (args.length < fewest || args.length > most) {
    const wanted = `${fewest}${most > fewest ? ' or more' : ''} argument${most > 1 ? 's' : ''}`;
    throw new InputError(`${name}() takes ${wanted} here, not ${args.length}.`, place);
  }
  return builtIn.build(args.map((arg) => resolve(arg, scope, place)));
}
