import { CONSTANT, degreeOf, factorsOf, type Monomial, monomials } from '../../numerics/polynomials/monomial.ts';
import { degree, type Polynomial, real } from '../../numerics/polynomials/polynomial.ts';
import type { Pause } from '../../run/control.ts';
import { type Candidate, claimsOf, roundedOff } from './candidate.ts';
import { type Found, typical, unknownFor } from './find-witness.ts';
import { largestLevel, levelCeiling, sublevel, witnessesAt } from './largest-level.ts';
import { crossings, directions, type RayCrossing, relativeVolume, type Wall } from './region.ts';
import { type SosIdentity, type SosTerm, solveSos, times, type Unknown } from './sos-program.ts';

export interface Growth {
  /** The region stays inside the ellipsoid with these half-axes along the states, so that it cannot grow for ever. */
  reach: number[];
  /** Volume counts only up to this wall. */
  wallIn(frame: number[][]): Wall;
  /** The slowest rate of decay at the equilibrium. */
  rate: number;
  pause: Pause;
}

const RAYS = 4096;
/** V must fall at this share of the slowest rate at least, which leaves the exact check a margin. */
const LEAST_FALL = 1e-3;
/** Growth stops after this many rounds in a row that each add less than `SMALL_GAIN` to the radius. */
const PATIENCE = 3;
const SMALL_GAIN = 5e-4;

interface Proven {
  candidate: Candidate;
  multipliers: Polynomial[];
}

/** Alternates between the multipliers and V, and keeps each new V whose provable region is larger. */
export async function grow(
  start: Candidate,
  growth: Growth,
  rounds: number,
  onRound: (round: number) => void,
): Promise<Candidate | undefined> {
  let current = await prove(start, 1e-4, 0.01, growth.pause);
  let trust = 0.5;
  for (let round = 0, idle = 0; current && round < rounds && idle < PATIENCE; round++) {
    onRound(round);
    await growth.pause();
    const { candidate } = current;
    const n = candidate.frame.length;
    const rays = directions(n, RAYS);
    const edgeOf = (V: Polynomial): RayCrossing[] => crossings(V, 1, rays, growth.wallIn(candidate.frame));
    const edge = edgeOf(candidate.V);
    const V = improveV(current, edge, trust, growth);
    const gainOf = (next: Polynomial): number => Math.log(relativeVolume(edgeOf(next), 1) / relativeVolume(edge, 1));
    const promised = V ? gainOf(V) : 0;
    const tolerance = Math.min(0.05, Math.max(5e-4, promised / n / 4));
    const next =
      V && promised > 0
        ? await prove({ ...candidate, V }, Math.exp((-promised * degree(V)) / n), tolerance, growth.pause)
        : undefined;
    const gain = V && next ? gainOf(real.scale(V, 1 / next.level)) : 0;
    if (gain > 0) current = next;
    trust = nextTrust(trust, gain > 0 ? gain / promised : 0);
    idle = gain < SMALL_GAIN * n && promised < 10 * SMALL_GAIN * n ? idle + 1 : 0;
  }
  return current?.candidate;
}

/** `kept` is the share of the promised gain that could be proven. */
function nextTrust(trust: number, kept: number): number {
  if (kept > 0.6) return Math.min(0.8, 1.5 * trust);
  return kept > 0.25 ? trust : trust / (kept > 0 ? 2 : 3);
}

/** The multipliers' turn: scales V to its largest provable level, up to 1. */
async function prove(
  rough: Candidate,
  floor: number,
  tolerance: number,
  pause: Pause,
): Promise<(Proven & { level: number }) | undefined> {
  const candidate = roundedOff(rough);
  if (!candidate) return undefined;
  const [n, claims] = [candidate.frame.length, claimsOf(candidate)];
  const ceiling = Math.min(1 + tolerance, levelCeiling(candidate.V, claims, n));
  const attempt = (level: number): Found[] | undefined => witnessesAt(candidate.V, claims, n, level);
  const best = await largestLevel(attempt, { ceiling, floor, tolerance, pause });
  if (!best) return undefined;
  const { level, found } = best;
  return {
    level,
    candidate: { ...candidate, V: real.scale(candidate.V, 1 / level) },
    multipliers: found.map(({ multiplier }, k) => real.scale(multiplier, claims[k].lowest === 1 ? 1 : level)),
  };
}

/**
 * V's turn: the V within a share `trust` of the present one that adds most volume, to first order. The products of V
 * and the multipliers are linearised in both. With the multipliers held still, V would soon be unable to move.
 */
function improveV(
  { candidate, multipliers }: Proven,
  edge: RayCrossing[],
  trust: number,
  growth: Growth,
): Polynomial | undefined {
  const { V, field } = candidate;
  const region = sublevel(V, field.length, 1);
  const basis = monomials(field.length, 1, degree(V) / 2);
  const [added, spare] = [0, 1].map((): Unknown => ({ basis, scales: basis.map(() => Math.sqrt(trust)) }));
  // The new V is base + added. So it is a sum of squares if V is, and above the fence if V is.
  const base = real.sum([real.scale(V, 1 - trust), real.scale(fence(candidate, growth.reach), trust)]);
  const step = real.subtract(base, V);

  const identities = claimsOf(candidate).map((claim, k): SosIdentity => {
    const squares = unknownFor(claim, region, claim.degree);
    const terms: SosTerm[] = [
      times(squares, 1),
      times(unknownFor(claim, region, claim.degree - degree(V)), real.subtract(real.constant(1), V)),
      times(added, real.scale(multipliers[k], -1)),
    ];
    const shift = real.multiply(multipliers[k], step);
    if (claim.lowest === 0)
      return { terms, total: real.sum([claim.p, shift, real.scale(typical(squares), -LEAST_FALL)]) };
    const margin = typical({ basis: squares.basis, scales: squares.basis.map((m) => (degreeOf(m) === 1 ? 1 : 0.1)) });
    return {
      terms: [...terms, { unknown: added, image: (monomial) => real.rateAlong(real.term(monomial, 1), field) }],
      total: real.sum([
        real.scale(real.rateAlong(base, field), -1),
        shift,
        real.scale(margin, -LEAST_FALL * growth.rate),
      ]),
    };
  });
  identities.push({ terms: [times(added, 1), times(spare, 1)], total: real.scale(V, 2 * trust) });

  const loss = volumeLoss(edge, monomials(field.length, 2, degree(V)));
  const cost: SosTerm = {
    unknown: added,
    image: (monomial) => real.term(CONSTANT, (loss.get(monomial) as number) / trust),
  };
  const solution = solveSos(
    identities,
    cost,
    (now) => Math.max(now.primalResidual * 100, now.dualResidual, Math.abs(now.primal - now.dual)) < 1e-4,
  );
  return solution.primalResidual < 1e-4 ? real.sum([base, solution.polynomialOf(added)]) : undefined;
}

/** How fast the region's relative volume shrinks as each coefficient of V rises. */
function volumeLoss(edge: readonly RayCrossing[], basis: Monomial[]): Map<Monomial, number> {
  const volume = relativeVolume(edge, 1);
  const weights = edge.map(
    ({ direction, radius, slope }) => radius ** (direction.length - 1) / Math.abs(slope) / volume,
  );
  return new Map(
    basis.map((monomial) => {
      const factors = factorsOf(monomial);
      let loss = 0;
      edge.forEach(({ direction, radius }, k) => {
        let value = weights[k];
        for (const index of factors) value *= radius * direction[index];
        loss += value;
      });
      return [monomial, loss];
    }),
  );
}

/** A least V, which is 1 on the edge of the reach and is positive definite in every degree. */
function fence({ frame, V }: Candidate, reach: readonly number[]): Polynomial {
  const units = monomials(frame.length, 1, 1);
  const ellipsoid = real.sum(
    frame.map((row, i) =>
      real.power(
        real.combination(
          units,
          row.map((entry) => entry / reach[i]),
        ),
        2,
      ),
    ),
  );
  const basis = monomials(frame.length, 1, degree(V) / 2);
  return real.sum([real.power(ellipsoid, degree(V) / 2), typical({ basis, scales: basis.map(() => 0.03) })]);
}
