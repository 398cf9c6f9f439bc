import type { Complex } from '../../numerics/linear-algebra/eigenvalues.ts';
import { createLu, factor } from '../../numerics/linear-algebra/lu.ts';

export interface HurwitzCondition {
  /** In the coefficients of x^n + a1 x^(n-1) + ... + an. `H5` is the fifth Hurwitz determinant. */
  condition: string;
  value: number;
  holds: boolean;
}

/** Above this degree the determinants leave the range, or the precision, of floating point. */
export const HIGHEST_DEGREE = 12;

/** The coefficients 1, a1, ..., an of the polynomial with these roots. */
export function characteristicPolynomial(eigenvalues: readonly Complex[]): number[] {
  let coefficients = [1];
  for (const [re, im] of eigenvalues.filter(([, part]) => part >= 0)) {
    const [first, second] = im === 0 ? [-re, 0] : [-2 * re, re * re + im * im];
    const padded = [...coefficients, ...(im === 0 ? [0] : [0, 0])];
    coefficients = padded.map((own, i) => own + first * (padded[i - 1] ?? 0) + second * (padded[i - 2] ?? 0));
  }
  return coefficients;
}

/** The Routh-Hurwitz criterion (Hurwitz 1895): all hold just when every eigenvalue has a negative real part. */
export function routhHurwitz(eigenvalues: readonly Complex[]): HurwitzCondition[] {
  const a = characteristicPolynomial(eigenvalues);
  const n = eigenvalues.length;
  // By the formula of Orlando (1911) the last determinant but one is then exactly zero.
  const hasOpposites = eigenvalues.some(([re, im], i) =>
    eigenvalues.some((other, j) => j > i && other[0] === -re && other[1] === -im),
  );
  return eigenvalues.map((_, index) => {
    const order = index + 1;
    const value = (order === n ? a[n] : order === n - 1 && hasOpposites ? 0 : hurwitzDeterminant(a, order)) + 0;
    return { condition: `${nameOf(order, n)} > 0`, value, holds: value > 0 };
  });
}

function nameOf(order: number, n: number): string {
  if (order === 1 || order === n) return `a${order}`;
  if (order === 2) return 'a1*a2 - a3';
  return n === 4 ? 'a1*a2*a3 - a3^2 - a1^2*a4' : `H${order}`;
}

function hurwitzDeterminant(a: readonly number[], order: number): number {
  const lu = createLu(order);
  lu.matrix.set(lu.matrix.map((_, at) => a[2 * (at % order) - Math.floor(at / order) + 1] ?? 0));
  // The coefficients fall over many orders of magnitude, so each column is weighed by its diagonal entry.
  const sizes = Float64Array.from({ length: order }, (_, j) => 1 / (Math.abs(a[j + 1]) || 1));
  if (!factor(lu, sizes)) return 0;
  return [...lu.pivots].reduce((all, pivot, i) => all * lu.matrix[i * order + i] * (pivot === i ? 1 : -1), 1);
}
