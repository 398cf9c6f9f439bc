/**
 * A product of powers of variables, packed into one whole number with five bits for each exponent. Adding two
 * multiplies them, provided that the degree stays within `MAX_DEGREE`.
 */
export type Monomial = number;

export const MAX_VARIABLES = 10;
export const MAX_DEGREE = 31;
const BASE = MAX_DEGREE + 1;
const UNITS = Array.from({ length: MAX_VARIABLES }, (_, index) => Number(BigInt(BASE) ** BigInt(index)));

/** The monomial 1. */
export const CONSTANT: Monomial = 0;

/** The variable of this index, alone. */
export function unit(index: number): Monomial {
  if (index >= MAX_VARIABLES) throw new RangeError(`A polynomial has at most ${MAX_VARIABLES} variables`);
  return UNITS[index];
}

export const exponentOf = (monomial: Monomial, index: number): number => Math.floor(monomial / UNITS[index]) % BASE;

/** The index of each variable, as often as it is a factor: x0² x2 gives [0, 0, 2]. */
export function factorsOf(monomial: Monomial): number[] {
  const factors: number[] = [];
  for (let rest = monomial, index = 0; rest > 0; rest = Math.floor(rest / BASE), index++) {
    for (let count = rest % BASE; count > 0; count--) factors.push(index);
  }
  return factors;
}

export const degreeOf = (monomial: Monomial): number => factorsOf(monomial).length;

/** All monomials with a degree in the range: by degree, then x0², x0 x1, ..., x1², ... Saved proofs rely on the order. */
export function monomials(variables: number, lowest: number, highest: number): Monomial[] {
  const ofDegree = (degree: number, first: number): Monomial[] => {
    if (degree === 0) return [CONSTANT];
    const indices = Array.from({ length: variables - first }, (_, k) => first + k);
    return indices.flatMap((index) => ofDegree(degree - 1, index).map((rest) => rest + unit(index)));
  };
  return Array.from({ length: highest - lowest + 1 }, (_, k) => ofDegree(lowest + k, 0)).flat();
}

/** How many monomials have this degree or less. */
export function monomialCount(variables: number, degree: number): number {
  let count = 1;
  for (let k = 1; k <= variables; k++) count = (count * (degree + k)) / k;
  return Math.round(count);
}
