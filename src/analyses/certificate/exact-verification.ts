import type { Study } from '../../model/study.ts';
import type { Monomial } from '../../numerics/polynomials/monomial.ts';
import { degree, type Polynomial, real, rounded } from '../../numerics/polynomials/polynomial.ts';
import type { Pause } from '../../run/control.ts';
import { type Candidate, inverted, listClaims } from './candidate.ts';
import { CERTIFICATE_FORMAT, type Certificate } from './certificate.ts';
import { checkCertificate, exactClaims } from './check-certificate.ts';
import { findGram } from './find-witness.ts';
import { largestLevel, levelCeiling, sublevel, witnessesAt } from './largest-level.ts';
import { type ExactSystem, readV, writeV } from './system.ts';

/** How close to the best level the last search comes. */
const TOLERANCE = 2e-4;

export interface Sealing {
  system: ExactSystem;
  study: Study;
  /** The printed V is the candidate's times this, and so its level is near this. */
  unitLevel: number;
  /** The highest level to try, as a multiple of `unitLevel`. */
  headroom: number;
  pause: Pause;
}

/** Writes V out, and finds the highest level at which the V of that text passes the exact check. */
export async function seal(
  candidate: Candidate,
  { system, study, unitLevel, headroom, pause }: Sealing,
): Promise<Certificate | undefined> {
  const { frame } = candidate;
  const n = frame.length;
  const text = writeV(withFewDigits(real.scale(candidate.V, unitLevel), frame), system.centre);
  const exact = exactClaims(system, readV(text, study.model, system.centre), frame);
  const V = rounded(exact.V);
  const claims = listClaims({ V, decrease: rounded(exact.decrease), divisors: exact.divisors.map(rounded) }, n);
  const positive = findGram(sublevel(V, n, unitLevel, unitLevel));
  if (!positive) return undefined;

  const { sweep: _sweep, sample: _sample, cases: _cases, measures: _measures, ...model } = study.document;

  function attempt(level: number): Certificate | undefined {
    const found = witnessesAt(V, claims, n, level, unitLevel);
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

  const ceiling = Math.min(headroom * unitLevel, levelCeiling(V, claims, n));
  return (await largestLevel(attempt, { ceiling, floor: ceiling * 1e-12, tolerance: TOLERANCE, pause }))?.found;
}

/** V in the deviations, with as few digits as leave it nearly unchanged in the frame. A thin region needs more. */
function withFewDigits(V: Polynomial, frame: number[][]): Polynomial {
  const inFrame = real.inFrame(frame);
  const largest = (p: Polynomial): number => Math.max(0, ...[...p.values()].map(Math.abs));
  const matters = (term: [Monomial, number]): boolean => largest(inFrame(new Map([term]))) > 1e-12 * largest(V);
  const full = new Map([...real.inFrame(inverted(frame))(V)].filter(matters));
  for (let digits = degree(V) === 2 ? 10 : 6; digits < 17; digits++) {
    const short = new Map([...full].map(([monomial, value]) => [monomial, Number(value.toPrecision(digits))]));
    if (largest(inFrame(real.subtract(short, full))) < 1e-7 * largest(V)) return short;
  }
  return full;
}
