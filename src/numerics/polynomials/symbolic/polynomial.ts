import { spend } from './budget.ts';

// Unlike ../polynomial.ts, these have any number of variables and an order of terms, which division needs.

/** Coefficients that add up to less than this fraction of their sizes have cancelled, but for rounding. */
export const CANCELLED = 1e-14;

/** A coefficient times a power of each atom. `powers` has no trailing zeros. */
export interface SymbolicTerm {
  coefficient: number;
  powers: readonly number[];
}

/** Like terms combined, in falling lexicographic order. Zero is the empty list. */
export type SymbolicPolynomial = readonly SymbolicTerm[];

export const powerOf = ({ powers }: SymbolicTerm, atom: number): number => powers[atom] ?? 0;

export const atomPolynomial = (atom: number): SymbolicPolynomial => [
  { coefficient: 1, powers: Array.from({ length: atom + 1 }, (_, i) => (i === atom ? 1 : 0)) },
];

function combine(a: SymbolicTerm, b: SymbolicTerm, sign: number): number[] {
  const length = Math.max(a.powers.length, b.powers.length);
  return trimmed(Array.from({ length }, (_, i) => powerOf(a, i) + sign * powerOf(b, i)));
}

function trimmed(powers: number[]): number[] {
  while (powers.at(-1) === 0) powers.pop();
  return powers;
}

function compare(a: SymbolicTerm, b: SymbolicTerm): number {
  for (let i = 0; i < Math.max(a.powers.length, b.powers.length); i++) {
    if (powerOf(a, i) !== powerOf(b, i)) return powerOf(b, i) - powerOf(a, i);
  }
  return 0;
}

/** Adds up like terms. */
export function collect(monomials: readonly SymbolicTerm[]): SymbolicPolynomial {
  spend(monomials.length);
  const sums = new Map<string, SymbolicTerm & { size: number }>();
  for (const { coefficient, powers } of monomials) {
    const sum = sums.get(`${powers}`) ?? { coefficient: 0, powers, size: 0 };
    sum.coefficient += coefficient;
    sum.size += Math.abs(coefficient);
    sums.set(`${powers}`, sum);
  }
  return [...sums.values()].filter((sum) => !(Math.abs(sum.coefficient) <= CANCELLED * sum.size)).sort(compare);
}

export const scaled = (p: SymbolicPolynomial, by: number): SymbolicPolynomial =>
  p.map(({ coefficient, powers }) => ({ coefficient: coefficient * by, powers }));

export function product(p: SymbolicPolynomial, q: SymbolicPolynomial): SymbolicPolynomial {
  spend(p.length * q.length);
  return collect(
    p.flatMap((a) => q.map((b) => ({ coefficient: a.coefficient * b.coefficient, powers: combine(a, b, 1) }))),
  );
}

/** `p` over `divisor`, if that leaves no remainder. */
export function quotient(p: SymbolicPolynomial, divisor: SymbolicPolynomial): SymbolicPolynomial | undefined {
  const divides = (a?: SymbolicTerm, b?: SymbolicTerm): boolean =>
    !!a && !!b && b.powers.every((power, i) => power <= powerOf(a, i));
  if (!divides(p.at(-1), divisor.at(-1))) return undefined;
  const result: SymbolicTerm[] = [];
  for (let rest = p; rest.length > 0; ) {
    if (!divides(rest[0], divisor[0]) || result.length > 2 * p.length) return undefined;
    const next = {
      coefficient: rest[0].coefficient / divisor[0].coefficient,
      powers: combine(rest[0], divisor[0], -1),
    };
    result.push(next);
    rest = collect([...rest, ...scaled(product([next], divisor), -1)]);
  }
  return result;
}

/** What multiplies each power of `atom`, from the power 0 up. */
export function coefficientsIn(p: SymbolicPolynomial, atom: number): SymbolicPolynomial[] {
  spend(p.length);
  const degree = Math.max(0, ...p.map((monomial) => powerOf(monomial, atom)));
  const parts = Array.from({ length: degree + 1 }, (): SymbolicTerm[] => []);
  for (const term of p) {
    const powers = trimmed(term.powers.map((own, i) => (i === atom ? 0 : own)));
    parts[powerOf(term, atom)].push({ coefficient: term.coefficient, powers });
  }
  return parts;
}

export const atomsIn = (p: SymbolicPolynomial): number[] =>
  [...new Set(p.flatMap(({ powers }) => [...powers.keys()].filter((i) => powers[i] > 0)))].sort((a, b) => a - b);
