import { findRoot } from '../roots.ts';
import { factorsOf } from './monomial.ts';
import { degree, type Polynomial } from './polynomial.ts';

/** A polynomial in one variable: its coefficients, from the constant up. */
export type Univariate = number[];

/** The function that takes a direction d to the polynomial r -> p(r d). */
export function alongRays(p: Polynomial): (direction: readonly number[]) => Univariate {
  const factors = [...p.keys()].map(factorsOf);
  const coefficients = [...p.values()];
  const length = degree(p) + 1;
  return (direction) => {
    const along: Univariate = new Array(length).fill(0);
    for (let k = 0; k < factors.length; k++) {
      let value = coefficients[k];
      for (const index of factors[k]) value *= direction[index];
      along[factors[k].length] += value;
    }
    return along;
  };
}

export function valueAt(p: Univariate, r: number): number {
  let value = 0;
  for (let k = p.length - 1; k >= 0; k--) value = value * r + p[k];
  return value;
}

export const slopeOf = (p: Univariate): Univariate => p.slice(1).map((value, k) => value * (k + 1));

/** A few hundred units in the last place, which rounding in Horner's rule still lets Newton's method reach. */
const ROOT_TOLERANCE = 1e-13;

/** Where p changes sign for r > 0, in rising order. Between two turning points it can do so only once. */
export function signChanges(full: Univariate): number[] {
  const isNonZero = (value: number): boolean => value !== 0;
  const p = full.slice(Math.max(0, full.findIndex(isNonZero)), full.findLastIndex(isNonZero) + 1);
  const top = p.length - 1;
  if (top < 1) return [];
  if (top === 1) return p[0] * p[1] < 0 ? [-p[0] / p[1]] : [];
  // Fujiwara's (1916) bound on the size of a root.
  const bound = 2 * Math.max(...p.slice(0, top).map((value, k) => Math.abs(value / p[top]) ** (1 / (top - k))));
  const slope = slopeOf(p);
  const stops = [0, ...signChanges(slope).filter((r) => r < bound), 1.01 * bound];
  const newton = { relative: ROOT_TOLERANCE, step: (r: number, value: number): number => -value / valueAt(slope, r) };
  const roots: number[] = [];
  for (let k = 1; k < stops.length; k++) {
    const [from, to] = [stops[k - 1], stops[k]];
    const isRising = valueAt(p, from) < 0;
    if (isRising === valueAt(p, to) < 0) continue;
    const bracket = isRising ? { before: from, past: to } : { before: to, past: from };
    roots.push(findRoot((r) => valueAt(p, r), bracket, newton).root);
  }
  return roots;
}
