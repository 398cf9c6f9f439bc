import { reducedField } from '../../dynamics/reduced-field.ts';
import type { System } from '../../dynamics/system.ts';
import type { Complex } from '../../numerics/linear-algebra/eigenvalues.ts';
import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import type { Site } from './plane.ts';

/** As a share of the largest eigenvalue: what rounding could explain. */
const NEUTRAL = 1e-13;

const gap = (a: Complex, b: Complex): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The eigenvalues at a site, less those nearest to the `critical` ones, which define the curve. */
export function otherEigenvalues(
  system: System,
  { state, values }: Site,
  critical: readonly Complex[],
): Complex[] | undefined {
  const field = reducedField(system);
  const all = eigenvaluesOf(field.jacobianAt([...field.coordinatesOf(state), ...values]), field.kept.length);
  for (const known of all ? critical : []) {
    const gaps = (all as Complex[]).map((one) => gap(one, known));
    all?.splice(gaps.indexOf(Math.min(...gaps)), 1);
  }
  return all;
}

/** Has the sign and the zeros of the product of `factors`, which come in conjugate pairs, but cannot overflow. */
function likeProduct(factors: readonly Complex[], eigenvalues: readonly Complex[]): number {
  if (factors.length === 0) return 1;
  const least = Math.min(...factors.map((one) => Math.hypot(...one)));
  if (least <= NEUTRAL * Math.max(...eigenvalues.map((one) => Math.hypot(...one)))) return 0;
  return factors.filter(([re]) => re < 0).length % 2 === 0 ? least : -least;
}

const pairsOf = (eigenvalues: readonly Complex[]): [Complex, Complex][] =>
  eigenvalues.flatMap((a, i) => eigenvalues.slice(0, i).map((b): [Complex, Complex] => [a, b]));
const sumOf = ([a, b]: [Complex, Complex]): Complex => [a[0] + b[0], a[1] + b[1]];

/** Changes sign where an eigenvalue passes zero. */
export const zeroTest = (eigenvalues: readonly Complex[]): number => likeProduct(eigenvalues, eigenvalues);

/** Changes sign where two eigenvalues sum to zero, like the determinant of the bialternate product (Kuznetsov 2004, section 10.2). */
export const pairTest = (eigenvalues: readonly Complex[]): number =>
  likeProduct(pairsOf(eigenvalues).map(sumOf), eigenvalues);

/** The frequency of the pair that sums to zero. It is zero at a neutral saddle, which is no bifurcation. */
export function frequencyOfPair(eigenvalues: readonly Complex[]): number {
  const [[a, b]] = pairsOf(eigenvalues).sort((x, y) => Math.hypot(...sumOf(x)) - Math.hypot(...sumOf(y)));
  return a[0] === b[0] ? Math.abs(a[1]) : 0;
}
