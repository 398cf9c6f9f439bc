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

/** The claims that must hold on a sublevel set of V. */
export interface SosProblem {
  variables: number;
  V: Polynomial;
  claims: Claim[];
  /** The level at which the set is near the unit ball. The default is 1. */
  unitLevel?: number;
}

/** The set V <= level. */
export type Sublevel = SosProblem & { level: number };

export interface Found {
  witness: Witness;
  /** The polynomial of the witness's multiplier. */
  multiplier: Polynomial;
}

/** A margin or a residual below this is within the solver's own error. */
const SOLVER_ERROR = 1e-9;
/** The margin need not be the largest, so the solver stops at this residual and this ratio of the two bounds on it. */
const ROUGH = { residual: 1e-6, ratio: 1.1 };

/**
 * A sum of squares for a claim, scaled so that its entries are near 1 even where V falls far more slowly along some
 * of the frame's axes than along others.
 */
export function unknownFor({ p, lowest }: Claim, region: Sublevel, fullDegree: number, divisor = 1): Unknown {
  const { variables, V, level, unitLevel = 1 } = region;
  const radius = (level / unitLevel) ** (1 / (level < unitLevel ? 2 : degree(V)));
  const basis = monomials(variables, lowest, fullDegree / 2);
  const scales = basis.map((monomial) => {
    const factors = factorsOf(monomial);
    const falls = factors.map((index) => Math.abs(p.get(2 * unit(index)) ?? 0) * radius ** 2);
    const size = lowest === 0 ? (p.get(CONSTANT) as number) : falls.reduce((a, b) => a + b) / falls.length;
    return Math.sqrt(size / divisor) / radius ** factors.length;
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

/** The witnesses of all the claims. */
export function findWitnesses(region: Sublevel): Found[] | undefined {
  const found: Found[] = [];
  // The divisors' programs are the smaller, so they get the first chance to fail.
  for (const claim of region.claims.toReversed()) {
    const one = findWitness(claim, region);
    if (!one) return undefined;
    found.unshift(one);
  }
  return found;
}

/** The generalised S-procedure (Parrilo 2000): p = s (level - V) + a sum of squares whose Gram matrix is definite. */
function findWitness(claim: Claim, region: Sublevel): Found | undefined {
  const s = unknownFor(claim, region, claim.degree - degree(region.V), region.level);
  const levelGap = real.subtract(real.constant(region.level), region.V);
  const found = withMargin(unknownFor(claim, region, claim.degree), { terms: [times(s, levelGap)], total: claim.p });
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
    if (dualResidual < SOLVER_ERROR && most < 0) return true;
    return (
      margin > 0 && Math.max(primalResidual / margin, dualResidual) < ROUGH.residual && most < ROUGH.ratio * margin
    );
  };
  const solution = solveSos([identity], times(raised, -1), isDecided);
  const margin = -solution.primal - 1;
  if (!(margin > SOLVER_ERROR && solution.primalResidual < margin / 10)) return undefined;
  const gram = solution.gramOf(squares);
  for (const [i, scale] of squares.scales.entries()) gram[i][i] += margin * scale * scale;
  return { gram, solution };
}
