import type { ReducedField } from '../../dynamics/reduced-field.ts';
import { reducedField } from '../../dynamics/reduced-field.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import type { Complex } from '../../numerics/linear-algebra/eigenvalues.ts';
import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import { siteOf } from './plane.ts';

/** As a share of the largest eigenvalue: what rounding could explain. */
const NEUTRAL = 1e-13;

const modulus = (z: Complex): number => Math.hypot(z[0], z[1]);
const gap = (a: Complex, b: Complex): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The whole system's eigenvalues at a point of `field`, less those nearest to the `critical` ones, which define the curve. */
export function otherEigenvalues(field: ReducedField, at: Vector, critical: readonly Complex[]): Complex[] | undefined {
  const site = field.absent.length > 0 && siteOf(field, at);
  const whole = site ? reducedField(field.system) : field;
  const point = site ? [...whole.coordinatesOf(site.state), ...site.values] : at;
  const all = eigenvaluesOf(whole.jacobianAt(point), whole.kept.length);
  for (const known of all ? critical : []) {
    const gaps = (all as Complex[]).map((one) => gap(one, known));
    all?.splice(gaps.indexOf(Math.min(...gaps)), 1);
  }
  return all;
}

/** Has the sign and the zeros of the product of `factors`, which come in conjugate pairs, but cannot overflow. */
function likeProduct(factors: readonly Complex[], eigenvalues: readonly Complex[]): number {
  if (factors.length === 0) return 1;
  const least = Math.min(...factors.map(modulus));
  if (least <= NEUTRAL * Math.max(...eigenvalues.map(modulus))) return 0;
  return factors.filter((z) => z[0] < 0).length % 2 === 0 ? least : -least;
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
