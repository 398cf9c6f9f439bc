import type { Place } from '../../model/errors.ts';
import { studyFrom } from '../../model/study.ts';
import { fromNumber } from '../../numerics/polynomials/decimal.ts';
import { MAX_DEGREE } from '../../numerics/polynomials/monomial.ts';
import { degree, type ExactPolynomial, exact } from '../../numerics/polynomials/polynomial.ts';
import type { Certificate } from './certificate.ts';
import { contracts, coreRadius, trapRadius } from './check-core.ts';
import { boundEverywhere, boundOnRegion } from './check-witness.ts';
import { type ExactSystem, exactSystem, readV } from './system.ts';

/** The exponent of the least error that is reported, since a far smaller one would underflow to zero. */
const LEAST_ERROR = -200;

export type Verdict =
  /** `equilibriumError` bounds how far each state of the true equilibrium is from the one in the certificate. */
  { holds: true; equilibriumError: number } | { holds: false; reason: string };

/** The polynomials that a proof is about, in the variables of its frame. */
export interface Claims<P> {
  V: P;
  /** -dV/dt times the common denominator. */
  decrease: P;
  divisors: P[];
}

export function exactClaims(system: ExactSystem, V: ExactPolynomial, frame: number[][]): Claims<ExactPolynomial> {
  const inFrame = exact.inFrame(frame);
  const decrease = exact.scale(exact.rateAlong(V, system.field), fromNumber(-1));
  return { V: inFrame(V), decrease: inFrame(decrease), divisors: system.divisors.map(inFrame) };
}

/**
 * Decides in exact arithmetic whether the proof shows that every start with V <= level tends to one equilibrium. All
 * polynomials are rebuilt from the model and the text of V. docs/certify.md gives the argument in these five steps.
 */
export function checkCertificate(certificate: Certificate, place: Place = { file: 'certificate' }): Verdict {
  const { proof } = certificate;
  const fails = (reason: string): Verdict => ({ holds: false, reason });
  const { model } = studyFrom(certificate.model);
  const centre = centreOf(certificate.equilibrium, model.states);
  const n = centre.size;
  if (n === 0 || n !== Object.keys(certificate.equilibrium).length) return fails("the states are not the model's");
  if (proof.frame.length !== n) return fails('the size of "proof.frame" does not match the number of states');
  if (!(certificate.level > 0)) return fails('the level is not above zero');
  if (!(certificate.level <= proof.level)) return fails(`the proof is for a level of ${proof.level} only`);

  const system = exactSystem(model, centre, place);
  const V = readV(certificate.V, model, centre, place);
  if (degree(V) - 1 + Math.max(...system.field.map(degree)) > MAX_DEGREE) return fails('the degree is too high');
  const claims = exactClaims(system, V, proof.frame);
  const levelGap = exact.subtract(exact.constant(proof.level), claims.V);

  // 1. V is at least a positive definite quadratic. So the frame is invertible, and the region is bounded.
  const positive = boundEverywhere(claims.V, proof.positive, n, 1);
  if (!positive || positive.remainder.size > 0) return fails('V is not shown to be positive away from the equilibrium');

  // 2. Nothing is divided by zero in the region.
  const isShown = (divisor: ExactPolynomial, k: number): boolean =>
    k < proof.divisors.length && boundOnRegion(divisor, levelGap, proof.divisors[k], n, 0) !== undefined;
  if (!claims.divisors.every(isShown)) return fails('a denominator is not shown to keep its sign in the region');

  // 3. V falls everywhere in the region but a core.
  const falling = boundOnRegion(claims.decrease, levelGap, proof.decreasing, n, 1);
  const core = falling && coreRadius(claims.decrease, falling, n);
  if (core === undefined) return fails('V is not shown to decrease throughout the region');

  // 4 and 5. Orbits end up in a trap around the core, and there they all close in on one point.
  const trap = trapRadius(claims.V, positive.diagonal.slice(0, n), core, fromNumber(certificate.level));
  if (trap === undefined || !contracts(V, system.field, proof.frame, trap)) {
    return fails('the centre of V is not shown to be close enough to a stable equilibrium');
  }

  if (falling?.remainder.size === 0) return { holds: true, equilibriumError: 0 };
  const widest = Math.max(...proof.frame.map((row) => row.reduce((sum, entry) => sum + Math.abs(entry), 0)));
  // A tenth more, so that rounding to two digits cannot make the bound too small.
  return { holds: true, equilibriumError: Number((1.1 * widest * 10 ** Math.max(core, LEAST_ERROR)).toPrecision(2)) };
}

/** In the model's order, because JSON keeps none. */
export function centreOf(equilibrium: Record<string, number>, states: readonly string[]): Map<string, number> {
  const given = new Map(Object.entries(equilibrium));
  return new Map(states.filter((name) => given.has(name)).map((name) => [name, given.get(name) as number]));
}
