import { add, apply, div, type Expr, mul, neg, pow, sub, variable } from '../../../../kernels/expression/graph.ts';
import type { Operation } from '../../../../kernels/expression/operations.ts';
import { fold } from '../../../../kernels/expression/traverse.ts';
import { withoutDrift } from '../../simplest-ratio.ts';
import { atomPolynomial, type SymbolicPolynomial, type SymbolicTerm, scaled } from './polynomial.ts';
import { factored, minus, numberOf, over, plus, type Rational, raised, times } from './rational.ts';

/** Converts between expressions and rational functions of atoms: names, and calls such as `exp(x)`. */
export interface SymbolicAlgebra {
  readonly atoms: readonly Expr[];
  /** Treats any expression as one atom. */
  atomOf(expr: Expr): Rational;
  read(exprs: readonly Expr[]): Rational[];
  write(rational: Rational): Expr;
}

/** Formulas list `names` in this order. `isNegative` lets each bracket be turned so that its value is positive. */
export function createAlgebra(
  names: readonly string[],
  isNegative: (expr: Expr) => boolean = () => false,
): SymbolicAlgebra {
  const atoms = names.map(variable);
  const atomOf = (expr: Expr): Rational => {
    if (!atoms.includes(expr)) atoms.push(expr);
    return factored(atomPolynomial(atoms.indexOf(expr)));
  };

  const read = (exprs: readonly Expr[]): Rational[] =>
    fold<Rational>(exprs, (node, args) => {
      const [a, b] = args;
      if (node.op === 'constant') return numberOf(node.value);
      if (node.op === 'add') return plus(a, b);
      if (node.op === 'sub') return minus(a, b);
      if (node.op === 'mul') return times(a, b);
      if (node.op === 'div') return over(a, b);
      if (node.op === 'neg') return times(numberOf(-1), a);
      const exponent = node.args[1]?.value;
      if (node.op === 'pow' && Number.isInteger(exponent) && Math.abs(exponent) <= 8) return raised(a, exponent);
      const tidied = args.length === 0 ? node : apply(node.op as Operation, ...args.map(write));
      return tidied.op === 'constant' ? numberOf(tidied.value) : atomOf(tidied);
    });

  const writeMonomial = ({ coefficient, powers }: SymbolicTerm): Expr =>
    mul(withoutDrift(Math.abs(coefficient)), ...powers.map((power, i) => pow(atoms[i], power)));
  function writePolynomial(p: SymbolicPolynomial): Expr {
    const degree = ({ powers }: SymbolicTerm): number => powers.reduce((sum, power) => sum + power, 0);
    const ordered = p.toSorted((a, b) => degree(a) - degree(b));
    const gains = ordered.filter(({ coefficient }) => coefficient > 0).map(writeMonomial);
    return ordered
      .filter(({ coefficient }) => coefficient < 0)
      .map(writeMonomial)
      .reduce((sum, loss) => sub(sum, loss), add(...gains));
  }

  function write({ coefficient, factors }: Rational): Expr {
    let number = coefficient;
    const [above, below]: Expr[][] = [[], []];
    const firstAtom = (p: SymbolicPolynomial): number => p[0].powers.findIndex((power) => power > 0);
    const ordered = [...factors.values()].sort(
      (a, b) => a.polynomial.length - b.polynomial.length || firstAtom(a.polynomial) - firstAtom(b.polynomial),
    );
    for (const { polynomial, power } of ordered) {
      // A constant term is made 1.
      const last = polynomial[polynomial.length - 1];
      let unit = last.powers.length === 0 ? last.coefficient : 1;
      if (polynomial.length > 1 && isNegative(writePolynomial(scaled(polynomial, 1 / unit)))) unit = -unit;
      number *= unit ** power;
      (power > 0 ? above : below).push(pow(writePolynomial(scaled(polynomial, 1 / unit)), Math.abs(power)));
    }
    const result = div(mul(withoutDrift(Math.abs(number)), ...above), mul(...below));
    return number < 0 ? neg(result) : result;
  }

  return { atoms, atomOf, read, write };
}

/** How many names, numbers and operations an expression has when written out, where `named` parts count as one. */
export function lengthOf(expr: Expr, named?: ReadonlyMap<Expr, string>): number {
  return fold<number>([expr], (node, args) =>
    named?.has(node) ? 1 : args.reduce((sum, length) => sum + length, 1),
  )[0];
}
