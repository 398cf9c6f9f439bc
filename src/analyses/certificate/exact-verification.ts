import { equilibratedInverse } from '../../numerics/linear-algebra/matrix.ts';
import type { Monomial } from '../../numerics/polynomials/monomial.ts';
import { degree, type Polynomial, real, rounded } from '../../numerics/polynomials/polynomial.ts';
import { listClaims } from './candidate.ts';
import { CERTIFICATE_FORMAT, type Certificate } from './certificate.ts';
import { checkCertificate, exactClaims } from './check-certificate.ts';
import { findGram, findWitnesses } from './find-witness.ts';
import { largestLevel, levelUpperBound } from './largest-level.ts';
import type { ProofSearch, Start } from './quadratic-start.ts';
import { readV, writeV } from './system.ts';

/** How close to the best level the last search comes. */
const TOLERANCE = 2e-4;
/** Beside V's largest coefficient in the frame: a term that is only rounding, and a change that costs no level. */
const [NEGLIGIBLE_TERM, NEGLIGIBLE_CHANGE] = [1e-12, 1e-7];

/** Writes V out, and finds the highest level, up to a limit, at which the V of that text passes the exact check. */
export async function verifyExactly(
  { candidate, unitLevel }: Start,
  highestLevel: number,
  { study, system, pause }: ProofSearch,
): Promise<Certificate | undefined> {
  const { frame } = candidate;
  const text = writeV(withFewDigits(real.scale(candidate.V, unitLevel), frame), system.centre);
  const exact = exactClaims(system, readV(text, study.model, system.centre), frame);
  const claims = { V: rounded(exact.V), decrease: rounded(exact.decrease), divisors: exact.divisors.map(rounded) };
  const problem = { ...listClaims(claims, frame.length), unitLevel };
  const positive = findGram({ ...problem, level: unitLevel });
  if (!positive) return undefined;

  const { sweep: _sweep, sample: _sample, cases: _cases, measures: _measures, ...model } = study.document;

  function attempt(level: number): Certificate | undefined {
    const found = findWitnesses({ ...problem, level });
    if (!found || !positive) return undefined;
    const [decreasing, ...divisors] = found.map(({ witness }) => witness);
    const certificate: Certificate = {
      episweep: 'certificate',
      format: CERTIFICATE_FORMAT,
      model,
      equilibrium: Object.fromEntries(system.centre),
      V: text,
      level,
      proof: { level, frame, positive, decreasing, divisors },
    };
    return checkCertificate(certificate).holds ? certificate : undefined;
  }

  const ceiling = Math.min(highestLevel, levelUpperBound(problem));
  return (await largestLevel(attempt, { ceiling, tolerance: TOLERANCE, pause }))?.found;
}

/** V in the deviations, with as few digits as leave it nearly unchanged in the frame. A thin region needs more. */
function withFewDigits(V: Polynomial, frame: number[][]): Polynomial {
  const inFrame = real.inFrame(frame);
  const largest = (p: Polynomial): number => Math.max(0, ...[...p.values()].map(Math.abs));
  const matters = (term: [Monomial, number]): boolean =>
    largest(inFrame(new Map([term]))) > NEGLIGIBLE_TERM * largest(V);
  const full = new Map([...real.inFrame(equilibratedInverse(frame).to2DArray())(V)].filter(matters));
  for (let digits = degree(V) === 2 ? 10 : 6; digits < 17; digits++) {
    const short = new Map([...full].map(([monomial, value]) => [monomial, Number(value.toPrecision(digits))]));
    if (largest(inFrame(real.subtract(short, full))) < NEGLIGIBLE_CHANGE * largest(V)) return short;
  }
  return full;
}
