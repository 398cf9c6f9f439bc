import {
  atomPolynomial,
  atomsIn,
  coefficientsIn,
  collect,
  powerOf,
  product,
  quotient,
  type SymbolicPolynomial,
  scaled,
} from './polynomial.ts';

export interface Factor {
  /** Its first coefficient is 1. */
  polynomial: SymbolicPolynomial;
  power: number;
}

/** A number times whole powers of polynomials. Products are never multiplied out, so they stay readable. */
export interface Rational {
  coefficient: number;
  factors: ReadonlyMap<string, Factor>;
}

export const numberOf = (coefficient: number): Rational => ({ coefficient, factors: new Map() });

const keyOf = (p: SymbolicPolynomial): string =>
  p.map(({ coefficient, powers }) => `${coefficient.toPrecision(13)}:${powers}`).join(' ');

export function times(...parts: Rational[]): Rational {
  const factors = new Map<string, Factor>();
  for (const [key, { polynomial, power }] of parts.flatMap((part) => [...part.factors])) {
    const total = power + (factors.get(key)?.power ?? 0);
    if (total === 0) factors.delete(key);
    else factors.set(key, { polynomial, power: total });
  }
  const coefficient = parts.reduce((all, part) => all * part.coefficient, 1);
  return coefficient === 0 ? numberOf(0) : { coefficient, factors };
}

export function raised({ coefficient, factors }: Rational, exponent: number): Rational {
  const entries = [...factors].map(([key, one]): [string, Factor] => [key, { ...one, power: one.power * exponent }]);
  return { coefficient: coefficient ** exponent, factors: new Map(exponent === 0 ? [] : entries) };
}

export const over = (a: Rational, b: Rational): Rational => times(a, raised(b, -1));
export const minus = (a: Rational, b: Rational): Rational => plus(a, times(numberOf(-1), b));

export function plus(a: Rational, b: Rational): Rational {
  if (a.coefficient === 0 || b.coefficient === 0) return a.coefficient === 0 ? b : a;
  const all = new Map([...a.factors, ...b.factors]);
  const shared = new Map<string, Factor>();
  for (const [key, { polynomial }] of all) {
    const power = Math.min(a.factors.get(key)?.power ?? 0, b.factors.get(key)?.power ?? 0);
    if (power !== 0) shared.set(key, { polynomial, power });
  }
  const common = { coefficient: 1, factors: shared };
  const sum = collect([...expanded(over(a, common)), ...expanded(over(b, common))]);
  const likely = [...all.values()].map(({ polynomial }) => polynomial);
  return times(common, factored(sum, likely));
}

/** The numerator, multiplied out. */
export function expanded({ coefficient, factors }: Rational): SymbolicPolynomial {
  let result = collect([{ coefficient, powers: [] }]);
  for (const { polynomial, power } of factors.values())
    for (let k = 0; k < power; k++) result = product(result, polynomial);
  return result;
}

/** Finds the factors that are among `likely`, and those that lack one of the atoms. That is nearly all in practice. */
export function factored(p: SymbolicPolynomial, likely: readonly SymbolicPolynomial[] = [], depth = 0): Rational {
  const atoms = atomsIn(p);
  if (atoms.length === 0) return numberOf(p[0]?.coefficient ?? 0);
  for (const divisor of candidates(p, atoms, likely, depth)) {
    const rest = quotient(p, divisor);
    if (rest) return times(irreducible(divisor), factored(rest, [...likely, divisor], depth));
  }
  return irreducible(p);
}

function* candidates(
  p: SymbolicPolynomial,
  atoms: number[],
  likely: readonly SymbolicPolynomial[],
  depth: number,
): Generator<SymbolicPolynomial> {
  yield* atoms.filter((atom) => p.every((monomial) => powerOf(monomial, atom) > 0)).map(atomPolynomial);
  yield* likely.filter((other) => other.length > 1);
  if (depth > 2) return;
  // A factor without some atom divides every coefficient of that atom's powers.
  for (const atom of atoms) {
    const [shortest] = coefficientsIn(p, atom)
      .filter((part) => part.length > 0)
      .sort((a, b) => a.length - b.length);
    if (shortest.length < 2 || shortest.length > 40) continue;
    for (const { polynomial } of factored(shortest, [], depth + 1).factors.values())
      if (polynomial.length > 1) yield polynomial;
  }
}

function irreducible(p: SymbolicPolynomial): Rational {
  const polynomial = scaled(p, 1 / p[0].coefficient);
  return { coefficient: p[0].coefficient, factors: new Map([[keyOf(polynomial), { polynomial, power: 1 }]]) };
}
