import type { Expr } from '../../../kernels/expression/graph.ts';
import { spend } from '../../numerics/polynomials/symbolic/budget.ts';
import { CANCELLED } from '../../numerics/polynomials/symbolic/polynomial.ts';
import { withoutDrift } from '../../numerics/simplest-ratio.ts';

// Unlike a rational function, this form keeps the brackets of a formula and the order of its terms.

/** Bases have the same `key` if they differ only in the order of their terms and factors. */
export type Base = { key: string } & (
  | { kind: 'name' }
  | { kind: 'sum'; parts: readonly Product[] }
  | { kind: 'call'; op: Expr['op']; parts: readonly Product[] }
);

export interface Power {
  base: Base;
  /** Whole, and not 0. */
  exponent: number;
}

/** Any expression, as a number times powers of names, sums and calls. */
export interface Product {
  coefficient: number;
  powers: readonly Power[];
}

const powersKey = ({ powers }: Product): string =>
  `${powers.map(({ base, exponent }) => `${base.key}^${exponent}`).sort()}`;
const keyOf = (product: Product): string => `${product.coefficient.toPrecision(13)}*${powersKey(product)}`;

export const numberProduct = (coefficient: number): Product => ({ coefficient, powers: [] });
export const alone = (base: Base): Product => ({ coefficient: 1, powers: [{ base, exponent: 1 }] });
export const nameProduct = (name: string): Product => alone({ kind: 'name', key: name });
export const callProduct = (op: Expr['op'], parts: readonly Product[]): Product =>
  alone({ kind: 'call', key: `${op}(${parts.map(keyOf).join(';')})`, op, parts });

export const exponentIn = ({ powers }: Product, { key }: Base): number =>
  powers.find(({ base }) => base.key === key)?.exponent ?? 0;

export function times(...factors: Product[]): Product {
  const powers = new Map<string, Power>();
  for (const { base, exponent } of factors.flatMap((factor) => factor.powers)) {
    const earlier = powers.get(base.key);
    powers.set(base.key, { base: earlier?.base ?? base, exponent: exponent + (earlier?.exponent ?? 0) });
  }
  const coefficient = withoutDrift(factors.reduce((all, factor) => all * factor.coefficient, 1));
  return { coefficient, powers: [...powers.values()].filter(({ exponent }) => exponent !== 0 && coefficient !== 0) };
}

export const scaled = (product: Product, by: number): Product => times(numberProduct(by), product);

export const raised = ({ coefficient, powers }: Product, to: number): Product => ({
  coefficient: coefficient ** to,
  powers: powers.map(({ base, exponent }) => ({ base, exponent: exponent * to })),
});

/** The terms of a sum or of its negative. Any other product is one term. */
export function termsOf(product: Product): readonly Product[] {
  const { coefficient, powers } = product;
  if (powers.length !== 1 || powers[0].exponent !== 1 || Math.abs(coefficient) !== 1) return [product];
  const [{ base }] = powers;
  return base.kind === 'sum' ? base.parts.map((term) => scaled(term, coefficient)) : [product];
}

/** Like terms are added up. If all that are left are negative, their sign goes outside. */
export function sumOf(terms: readonly Product[]): Product {
  spend(terms.length);
  const sums = new Map<string, Product & { size: number }>();
  for (const term of terms.flatMap(termsOf)) {
    const key = powersKey(term);
    const { coefficient = 0, size = 0, powers = term.powers } = sums.get(key) ?? {};
    sums.set(key, {
      coefficient: withoutDrift(coefficient + term.coefficient),
      powers,
      size: size + Math.abs(term.coefficient),
    });
  }
  const left = [...sums.values()].filter(
    ({ coefficient, size }) => size !== 0 && !(Math.abs(coefficient) < CANCELLED * size),
  );
  if (left.length < 2) return left[0] ?? numberProduct(0);
  const sign = left.every(({ coefficient }) => coefficient < 0) ? -1 : 1;
  const parts = left.map((term) => scaled(term, sign));
  return scaled(alone({ kind: 'sum', key: `(${parts.map(keyOf).sort().join('+')})`, parts }), sign);
}

/** From the inside out, each sum and call is put through `change`, and each product of them through `finish`. */
export function rebuilt(product: Product, change: (part: Product) => Product, finish = change): Product {
  const factors = product.powers.map(({ base, exponent }) => {
    if (base.kind === 'name') return { coefficient: 1, powers: [{ base, exponent }] };
    const parts = base.parts.map((part) => rebuilt(part, change, finish));
    return raised(change(base.kind === 'sum' ? sumOf(parts) : callProduct(base.op, parts)), exponent);
  });
  return finish(times(numberProduct(product.coefficient), ...factors));
}
