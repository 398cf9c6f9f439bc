import { cholesky, fromRows, toRows } from '../../numerics/linear-algebra/dense.ts';
import { equilibratedInverse, Matrix, symmetricEigen } from '../../numerics/linear-algebra/matrix.ts';
import { monomials, unit } from '../../numerics/polynomials/monomial.ts';
import { degree, type Polynomial, real, rounded, termsOfDegree } from '../../numerics/polynomials/polynomial.ts';
import type { Claims } from './check-certificate.ts';
import type { Claim, SosProblem } from './find-witness.ts';
import { COARSE_RAYS, crossings, directions } from './region.ts';
import { type ExactSystem, highestDegree } from './system.ts';

/** A system and a V in the variables z of deviations = frame z, in floating point. Its region is V <= 1. */
export interface Candidate {
  frame: number[][];
  field: Polynomial[];
  divisors: Polynomial[];
  V: Polynomial;
}

/** The system about its centre, taken to be an equilibrium, with no V yet. */
export function plainCandidate({ field, divisors }: ExactSystem): Candidate {
  return {
    frame: Matrix.eye(field.length).to2DArray(),
    field: field.map((rate) => termsOfDegree(rounded(rate), (degree) => degree > 0)),
    divisors: divisors.map(rounded),
    V: new Map(),
  };
}

/** The same candidate in the variables w of z = change w. */
export function reframed({ frame, field, divisors, V }: Candidate, change: number[][]): Candidate {
  const inFrame = real.inFrame(change);
  const [rates, inverse] = [field.map(inFrame), equilibratedInverse(change).to2DArray()];
  return {
    frame: new Matrix(frame).mmul(new Matrix(change)).to2DArray(),
    field: inverse.map((row) => real.sum(rates.map((rate, k) => real.scale(rate, row[k])))),
    divisors: divisors.map(inFrame),
    V: inFrame(V),
  };
}

/**
 * The candidate in a frame where its region is close to the unit ball and the quadratic part of dV/dt is diagonal.
 * The solver is then blind to the units of the states.
 */
export function whitened(candidate: Candidate): Candidate | undefined {
  const n = candidate.frame.length;
  const factor = cholesky(fromRows(degree(candidate.V) === 2 ? matrixOf(candidate.V, n) : fittedEllipsoid(candidate)));
  if (!factor) return undefined;
  const whitening = equilibratedInverse(toRows(factor)).transpose();
  const linear = candidate.field.map((rate) => termsOfDegree(rate, (degree) => degree === 1));
  const fall = real.inFrame(whitening.to2DArray())(real.rateAlong(quadraticPart(candidate.V), linear));
  const axes = symmetricEigen(new Matrix(matrixOf(fall, n))).vectors;
  return reframed(candidate, whitening.mmul(axes).to2DArray());
}

const quadraticPart = (p: Polynomial): Polynomial => termsOfDegree(p, (degree) => degree === 2);

/** The symmetric matrix of p's quadratic part. */
export function matrixOf(p: Polynomial, n: number): number[][] {
  const units = monomials(n, 1, 1);
  return units.map((a) => units.map((b) => (p.get(a + b) ?? 0) / (a === b ? 1 : 2)));
}

/** The matrix of an ellipsoid with the second moments of the region's edge. */
function fittedEllipsoid({ V, frame }: Candidate): number[][] {
  const n = frame.length;
  const edge = crossings(V, 1, directions(n, COARSE_RAYS));
  const points = new Matrix(edge.map(({ direction, radius }) => direction.map((d) => d * radius)));
  const moments = points.transpose().mmul(points);
  return equilibratedInverse(moments.mul(n / edge.length).to2DArray()).to2DArray();
}

/** How far the frame's unit ball reaches along each state. */
export const extentsOf = ({ frame }: Candidate): number[] => frame.map((row) => Math.hypot(...row));

export function jacobianOf({ field }: Candidate): number[][] {
  return field.map((rate) => field.map((_, j) => rate.get(unit(j)) ?? 0));
}

/** The degree of the smallest identity that can show a claim about a polynomial of degree `own`. */
export function leastDegree(own: number, degreeOfV: number, lowest: 0 | 1): number {
  return Math.max(2 * Math.ceil(own / 2), degreeOfV + 2 * lowest);
}

/** A higher degree proves more, and is taken where it costs little: up to this many coefficients. */
const CHEAP_COEFFICIENTS = 100;

/** That V falls comes first, then the divisors. */
export function listClaims({ V, decrease, divisors }: Claims<Polynomial>, variables: number): SosProblem {
  const claim = (p: Polynomial, lowest: 0 | 1): Claim => {
    const least = leastDegree(degree(p), degree(V), lowest);
    const isCheap = least < highestDegree(variables) && monomials(variables, 0, least + 2).length <= CHEAP_COEFFICIENTS;
    return { p, lowest, degree: isCheap ? least + 2 : least };
  };
  const fall = termsOfDegree(decrease, (degree) => degree >= 2);
  return { variables, V, claims: [claim(fall, 1), ...divisors.map((divisor) => claim(divisor, 0))] };
}

export function claimsOf({ V, field, divisors }: Candidate): SosProblem {
  return listClaims({ V, decrease: real.scale(real.rateAlong(V, field), -1), divisors }, field.length);
}
