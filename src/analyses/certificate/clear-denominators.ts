import type { Expr } from '../../../kernels/expression/graph.ts';
import { fold } from '../../../kernels/expression/traverse.ts';
import { InputError } from '../../model/errors.ts';
import { canonical, fromNumber, isPositive, magnitude, powerOfTen } from '../../numerics/polynomials/decimal.ts';
import { CONSTANT, MAX_DEGREE, unit } from '../../numerics/polynomials/monomial.ts';
import { degree, type ExactPolynomial, exact } from '../../numerics/polynomials/polynomial.ts';

/** Expressions as numerators[i] / D, where D is a positive number times powers of the divisors. */
export interface Cleared {
  numerators: ExactPolynomial[];
  /** D, which is between 1 and 10 at the centre. */
  denominator: ExactPolynomial;
  /** Every factor that anything is divided by, even if it cancels, with the sign that is positive at the centre. */
  divisors: ExactPolynomial[];
}

/** A product of whole powers of polynomials. Factors stay apart so that a common denominator is no larger than needed. */
type Product = ReadonlyMap<ExactPolynomial, number>;

const MAX_POWER = 400;
const NOT_SMOOTH = new Set(['select', 'lt', 'le', 'eq', 'ne', 'and', 'or', 'not', 'truth']);

/**
 * Rational expressions in the variables of `centre`, exactly, as polynomials in the deviations from it. Anything else
 * gets an InputError whose reason completes "the equations ...".
 */
export function clearDenominators(
  exprs: readonly Expr[],
  centre: ReadonlyMap<string, number>,
  maxDegree: number = MAX_DEGREE,
): Cleared {
  const names = [...centre.keys()];
  const known = new Map<string, ExactPolynomial>();
  const divisors = new Set<ExactPolynomial>();
  const minusOne = exact.constant(-1);
  const negated = (product: Product): Product => times(product, new Map([[minusOne, 1]]));

  function factor(p: ExactPolynomial): Product {
    const isNegative = exact.coefficient(p, CONSTANT).digits < 0n;
    const positive = isNegative ? exact.scale(p, fromNumber(-1)) : p;
    const key = [...positive]
      .map(([monomial, value]) => `${monomial}:${canonical(value)}`)
      .sort()
      .join();
    const shared = known.get(key) ?? positive;
    known.set(key, shared);
    const product = new Map([[shared, 1]]);
    return isNegative ? negated(product) : product;
  }

  function raise(base: Product, exponent: number): Product {
    const raised = new Map<ExactPolynomial, number>();
    for (const [p, power] of base) {
      raised.set(p, bounded(p === minusOne ? Math.abs(power * exponent) % 2 : power * exponent));
      if (p === minusOne || power * exponent >= 0) continue;
      if (!isPositive(exact.coefficient(p, CONSTANT))) throw new InputError('divide by zero at the equilibrium');
      divisors.add(p);
    }
    return raised;
  }

  function expand(product: Product): ExactPolynomial {
    const total = [...product].reduce((sum, [p, power]) => sum + degree(p) * power, 0);
    if (total > maxDegree) {
      throw new InputError(`have a degree above ${maxDegree}, the most for ${names.length} state(s)`);
    }
    return [...product].reduce((all, [p, power]) => exact.multiply(all, exact.power(p, power)), exact.constant(1));
  }

  function add(terms: Product[]): Product {
    const common = commonDenominator(terms);
    return times(factor(exact.sum(terms.map((term) => expand(times(term, common))))), reciprocal(common));
  }

  const products = fold<Product>(exprs, (node, [a, b]) => {
    switch (node.op) {
      case 'constant':
        if (!Number.isFinite(node.value)) throw new InputError(`contain a constant that is ${node.value}`);
        return factor(exact.constant(node.value));
      case 'variable': {
        const value = centre.get(node.name);
        if (value === undefined) throw new InputError(`depend on ${node.name === 't' ? 'time' : `"${node.name}"`}`);
        return factor(exact.combination([CONSTANT, unit(names.indexOf(node.name))], [value, 1]));
      }
      case 'add':
        return add([a, b]);
      case 'sub':
        return add([a, negated(b)]);
      case 'neg':
        return negated(a);
      case 'mul':
        return times(a, b);
      case 'div':
        return times(a, raise(b, -1));
      case 'pow':
        if (node.args[1].op === 'constant' && Number.isInteger(node.args[1].value)) return raise(a, node.args[1].value);
        throw new InputError('have a power that is not a whole number');
      default:
        throw new InputError(NOT_SMOOTH.has(node.op) ? 'hold a condition' : `use ${node.op}()`);
    }
  });
  const common = commonDenominator(products);
  const denominator = expand(common);
  const shrink = powerOfTen(-magnitude(exact.coefficient(denominator, CONSTANT)));
  return {
    numerators: products.map((product) => exact.scale(expand(times(product, common)), shrink)),
    denominator: exact.scale(denominator, shrink),
    divisors: [...divisors].filter((p) => degree(p) > 0),
  };
}

function bounded(power: number): number {
  if (Math.abs(power) <= MAX_POWER) return power;
  throw new InputError(`have a power above ${MAX_POWER}`);
}

function times(a: Product, b: Product): Product {
  const product = new Map(a);
  for (const [p, power] of b) product.set(p, bounded((product.get(p) ?? 0) + power));
  return product;
}

const reciprocal = (product: Product): Product => new Map([...product].map(([p, power]) => [p, -power]));

function commonDenominator(terms: readonly Product[]): Product {
  const common = new Map<ExactPolynomial, number>();
  for (const term of terms) {
    for (const [p, power] of term) if (power < 0) common.set(p, Math.max(common.get(p) ?? 0, -power));
  }
  return common;
}
