import { cholesky, fromRows, toRows } from '../../numerics/linear-algebra/dense.ts';
import { CONSTANT, factorsOf, monomials, unit } from '../../numerics/polynomials/monomial.ts';
import { degree, type Polynomial, real } from '../../numerics/polynomials/polynomial.ts';
import type { SdpProgress } from '../../numerics/sdp/problem.ts';
import type { Witness } from './certificate.ts';
import { type SosIdentity, type SosSolution, solveSos, times, type Unknown, unknownNumber } from './sos-program.ts';

/** A polynomial that is to be positive on the region. `lowest` is 1 if it vanishes at the centre. */
export interface Claim {
  p: Polynomial;
  lowest: 0 | 1;
  /** The even degree of the identity that shows it. */
  degree: number;
}

/** The region V <= level, which reaches about `radius` from the centre. */
export interface Sublevel {
  variables: number;
  V: Polynomial;
  level: number;
  radius: number;
}

export interface Found {
  witness: Witness;
  /** The polynomial of the witness's multiplier. */
  multiplier: Polynomial;
}

/** A margin below this is within the solver's own error. */
const LEAST_MARGIN = 1e-9;

/**
 * A sum of squares for a claim, scaled so that its entries are near 1 even where V falls far more slowly along some
 * of the frame's axes than along others.
 */
export function unknownFor({ p, lowest }: Claim, region: Sublevel, fullDegree: number, divisor = 1): Unknown {
  const basis = monomials(region.variables, lowest, fullDegree / 2);
  const scales = basis.map((monomial) => {
    const factors = factorsOf(monomial);
    const falls = factors.map((index) => Math.abs(p.get(2 * unit(index)) ?? 0) * region.radius ** 2);
    const size = lowest === 0 ? (p.get(CONSTANT) as number) : falls.reduce((a, b) => a + b) / falls.length;
    return Math.sqrt(size / divisor) / region.radius ** factors.length;
  });
  return { basis, scales };
}

/** The polynomial that an unknown is when the solver's X is the identity matrix. */
export function typical({ basis, scales }: Unknown): Polynomial {
  return real.combination(
    basis.map((monomial) => 2 * monomial),
    scales.map((scale) => scale * scale),
  );
}

/** Seeks p = s (level - V) + a sum of squares, with the Gram matrix as far from singular as it can be. */
export function findWitness(claim: Claim, region: Sublevel): Found | undefined {
  const s = unknownFor(claim, region, claim.degree - degree(region.V), region.level);
  const room = real.subtract(real.constant(region.level), region.V);
  const found = withMargin(unknownFor(claim, region, claim.degree), { terms: [times(s, room)], total: claim.p });
  const factor = found && cholesky(fromRows(found.solution.gramOf(s)));
  if (!found || !factor) return undefined;
  const lower = toRows(factor);
  const transposed = lower.map((_, i) => lower.map((row) => row[i]));
  return { witness: { multiplier: transposed, gram: found.gram }, multiplier: found.solution.polynomialOf(s) };
}

/** A positive definite Gram matrix of V. */
export function findGram(region: Sublevel): number[][] | undefined {
  const claim: Claim = { p: region.V, lowest: 1, degree: degree(region.V) };
  return withMargin(unknownFor(claim, region, claim.degree), { terms: [], total: region.V })?.gram;
}

/** Adds `squares` to the identity's terms, and maximises the least eigenvalue of its scaled matrix. */
function withMargin(
  squares: Unknown,
  { terms, total }: SosIdentity,
): { gram: number[][]; solution: SosSolution } | undefined {
  // The unknown is the margin plus 1, so that a claim that narrowly fails still gives a program with an interior.
  const raised = unknownNumber();
  const identity = {
    terms: [...terms, times(squares, 1), times(raised, typical(squares))],
    total: real.sum([total, typical(squares)]),
  };
  const isDecided = ({ primal, dual, primalResidual, dualResidual }: SdpProgress): boolean => {
    const [margin, most] = [-primal - 1, -dual - 1];
    if (dualResidual < 1e-9 && most < 0) return true;
    return margin > 0 && primalResidual < 1e-6 * margin && dualResidual < 1e-6 && most < 1.1 * margin;
  };
  const solution = solveSos([identity], times(raised, -1), isDecided);
  const margin = -solution.primal - 1;
  if (!(margin > LEAST_MARGIN && solution.primalResidual < margin / 10)) return undefined;
  const gram = solution.gramOf(squares);
  for (const [i, scale] of squares.scales.entries()) gram[i][i] += margin * scale * scale;
  return { gram, solution };
}
