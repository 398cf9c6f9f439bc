import { CONSTANT, degreeOf, factorsOf, type Monomial, monomials, unit } from '../../numerics/polynomials/monomial.ts';
import { degree, type Polynomial, real } from '../../numerics/polynomials/polynomial.ts';
import type { SdpProgress } from '../../numerics/sdp/problem.ts';
import type { Pause } from '../../run/control.ts';
import { type Candidate, claimsOf, whitened } from './candidate.ts';
import { type Found, findWitnesses, typical, unknownFor } from './find-witness.ts';
import { largestLevel, levelUpperBound } from './largest-level.ts';
import { crossings, directions, type RayCrossing, type RayLimit, relativeVolume } from './region.ts';
import { type SosIdentity, type SosTerm, solveSos, times, type Unknown } from './sos-program.ts';

export interface Growth {
  /** The region stays inside the ellipsoid with these half-axes along the states, so that it cannot grow for ever. */
  reach: number[];
  /** Volume counts only up to this limit. */
  limitIn(frame: number[][]): RayLimit | undefined;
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
/** A level is sought to a quarter of the gain that is predicted, within these limits. */
const TOLERANCE = { first: 0.01, least: 5e-4, most: 0.05 };
/** A start whose level falls below this is no longer the region that was proven. */
const LEAST_FIRST_LEVEL = 1e-4;
/** The trust region's radius, as a fraction of V, and the ratios of actual to predicted gain that change it. */
const TRUST = { first: 0.5, most: 0.8, growsAbove: 0.6, shrinksBelow: 0.25 };
/** The next level is proven afresh, so V's own program need be solved only this well. */
const STEP_ACCURACY = 1e-4;
/** The scales of the terms that keep V, and the higher terms of its fall, away from singular. */
const MARGIN = { ofV: 0.03, ofFall: 0.1 };

interface Proven {
  candidate: Candidate;
  multipliers: Polynomial[];
  /** What V was divided by. */
  level: number;
}

/** The V-s iteration (Jarvis-Wloszek 2003) in a trust region. It keeps each new V whose provable region is larger. */
export async function grow(
  start: Candidate,
  growth: Growth,
  rounds: number,
  onRound: (round: number) => void,
): Promise<Candidate | undefined> {
  let current = await prove(start, LEAST_FIRST_LEVEL, TOLERANCE.first, growth.pause);
  let trust = TRUST.first;
  for (let round = 0, idle = 0; current && round < rounds && idle < PATIENCE; round++) {
    onRound(round);
    await growth.pause();
    const { candidate } = current;
    const n = candidate.frame.length;
    const rays = directions(n, RAYS);
    const edgeOf = (V: Polynomial): RayCrossing[] => crossings(V, 1, rays, growth.limitIn(candidate.frame));
    const edge = edgeOf(candidate.V);
    const V = improveV(current, edge, trust, growth);
    const gainOf = (next: Polynomial): number => Math.log(relativeVolume(edgeOf(next), 1) / relativeVolume(edge, 1));
    const predicted = V ? gainOf(V) : 0;
    const tolerance = Math.min(TOLERANCE.most, Math.max(TOLERANCE.least, predicted / n / 4));
    const floor = V ? Math.exp((-predicted * degree(V)) / n) : 0;
    const next = V && predicted > 0 ? await prove({ ...candidate, V }, floor, tolerance, growth.pause) : undefined;
    const gain = V && next ? gainOf(real.scale(V, 1 / next.level)) : 0;
    if (gain > 0) current = next;
    trust = nextTrust(trust, gain > 0 ? gain / predicted : 0);
    idle = gain < SMALL_GAIN * n && predicted < 10 * SMALL_GAIN * n ? idle + 1 : 0;
  }
  return current?.candidate;
}

/** `ratio` is the share of the predicted gain that could be proven. */
function nextTrust(trust: number, ratio: number): number {
  if (ratio > TRUST.growsAbove) return Math.min(TRUST.most, 1.5 * trust);
  return ratio > TRUST.shrinksBelow ? trust : trust / (ratio > 0 ? 2 : 3);
}

/** The multipliers' turn: scales V to its largest provable level, up to 1. */
async function prove(rough: Candidate, floor: number, tolerance: number, pause: Pause): Promise<Proven | undefined> {
  const candidate = whitened(rough);
  if (!candidate) return undefined;
  const problem = claimsOf(candidate);
  const ceiling = Math.min(1 + tolerance, levelUpperBound(problem));
  const attempt = (level: number): Found[] | undefined => findWitnesses({ ...problem, level });
  const best = await largestLevel(attempt, { ceiling, floor, tolerance, pause });
  if (!best) return undefined;
  const { level, found } = best;
  return {
    level,
    candidate: { ...candidate, V: real.scale(candidate.V, 1 / level) },
    multipliers: found.map(({ multiplier }, k) => real.scale(multiplier, problem.claims[k].lowest === 1 ? 1 : level)),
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
  const region = { ...claimsOf(candidate), level: 1 };
  const basis = monomials(field.length, 1, degree(V) / 2);
  const [added, slack] = [0, 1].map((): Unknown => ({ basis, scales: basis.map(() => Math.sqrt(trust)) }));
  // The new V is base + added. So it is a sum of squares if V is, and above `leastV` if V is.
  const base = real.sum([real.scale(V, 1 - trust), real.scale(leastV(candidate, growth.reach), trust)]);
  const step = real.subtract(base, V);

  const identities = region.claims.map((claim, k): SosIdentity => {
    const squares = unknownFor(claim, region, claim.degree);
    const terms: SosTerm[] = [
      times(squares, 1),
      times(unknownFor(claim, region, claim.degree - degree(V)), real.subtract(real.constant(1), V)),
      times(added, real.scale(multipliers[k], -1)),
    ];
    const shift = real.multiply(multipliers[k], step);
    if (claim.lowest === 0)
      return { terms, total: real.sum([claim.p, shift, real.scale(typical(squares), -LEAST_FALL)]) };
    const scales = squares.basis.map((m) => (degreeOf(m) === 1 ? 1 : MARGIN.ofFall));
    const margin = real.scale(typical({ basis: squares.basis, scales }), -LEAST_FALL * growth.rate);
    return {
      terms: [...terms, { unknown: added, image: (monomial) => real.rateAlong(real.term(monomial, 1), field) }],
      total: real.sum([real.scale(real.rateAlong(base, field), -1), shift, margin]),
    };
  });
  identities.push({ terms: [times(added, 1), times(slack, 1)], total: real.scale(V, 2 * trust) });

  const loss = volumeLoss(edge, monomials(field.length, 2, degree(V)));
  const cost: SosTerm = { unknown: added, image: (m) => real.term(CONSTANT, real.coefficient(loss, m) / trust) };
  const isEnough = ({ primal, dual, primalResidual, dualResidual }: SdpProgress): boolean =>
    Math.max(primalResidual * 100, dualResidual, Math.abs(primal - dual)) < STEP_ACCURACY;
  const solution = solveSos(identities, cost, isEnough);
  return solution.primalResidual < STEP_ACCURACY ? real.sum([base, solution.polynomialOf(added)]) : undefined;
}

/** How fast the region's relative volume shrinks as each coefficient of V rises. */
function volumeLoss(edge: readonly RayCrossing[], basis: Monomial[]): Polynomial {
  const volume = relativeVolume(edge, 1);
  const weights = edge.map(({ direction: d, radius, slope }) => radius ** (d.length - 1) / Math.abs(slope) / volume);
  const points = edge.map(({ direction, radius }) => direction.map((d) => radius * d));
  const lossOf = (factors: number[]): number =>
    points.reduce((sum, point, k) => sum + factors.reduce((value, index) => value * point[index], weights[k]), 0);
  return real.combination(basis, basis.map(factorsOf).map(lossOf));
}

/** A least V, which is 1 on the edge of the reach and is positive definite in every degree. */
function leastV({ frame, V }: Candidate, reach: readonly number[]): Polynomial {
  const ellipsoid = real.inFrame(frame)(new Map(reach.map((halfAxis, i) => [2 * unit(i), halfAxis ** -2])));
  const basis = monomials(frame.length, 1, degree(V) / 2);
  return real.sum([real.power(ellipsoid, degree(V) / 2), typical({ basis, scales: basis.map(() => MARGIN.ofV) })]);
}
