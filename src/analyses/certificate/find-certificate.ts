import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { flag } from '../../model/option-names.ts';
import type { Study } from '../../model/study.ts';
import { CONSTANT, MAX_DEGREE, monomialCount, monomials } from '../../numerics/polynomials/monomial.ts';
import { degree, real } from '../../numerics/polynomials/polynomial.ts';
import type { Pause } from '../../run/control.ts';
import { type Candidate, extentsOf, jacobianOf, leastDegree } from './candidate.ts';
import { type Certificate, MAX_COEFFICIENTS } from './certificate.ts';
import { seal } from './exact-verification.ts';
import { type Growth, grow } from './grow.ts';
import { keptStart, provenStarts, type Start, scalesOf } from './quadratic-start.ts';
import { NO_WALL, nonNegativeWall } from './region.ts';
import { type ExactSystem, exactSystem, highestDegree, refusal } from './system.ts';

export interface Search {
  degree: number;
  keepV: boolean;
  /** The most rounds of growth at each degree. */
  rounds?: number;
  pause: Pause;
  onProgress?(progress: { done: number; total: number }): void;
}

export interface Outcome {
  certificate: Certificate;
  /** True if the search stopped at the highest level it tries, with no sign of an edge to the basin. */
  isCapped: boolean;
}

/** A growing region goes no further than this many times the first one, or twice a state's size if that is more. */
const REACH = 5;
/** Growth leaves V's level a little under the best, which the last search may recover. */
const HEADROOM = 1.1;

/** A certificate that has passed the exact check, for the stable equilibrium at `centre`. */
export async function findCertificate(
  study: Study,
  centre: ReadonlyMap<string, number>,
  search: Search,
): Promise<Outcome | undefined> {
  const { pause } = search;
  const system = centredSystem(study, centre);
  const scales = scalesOf(study.model, system);
  const sealFirst = async (starts: Start[]): Promise<Outcome | undefined> => {
    for (const { candidate, unitLevel, isCapped } of starts) {
      const headroom = isCapped || search.keepV ? 1 : HEADROOM;
      const certificate = await seal(candidate, { system, study, unitLevel, headroom, pause });
      if (certificate) return { certificate, isCapped: isCapped && certificate.level > 0.99 * unitLevel };
    }
    return undefined;
  };
  if (search.keepV) return sealFirst(keptStart(system, scales));

  const starts = await provenStarts(system, scales, pause);
  if (starts.length === 0 || starts[0].isCapped) return sealFirst(starts);
  const stages = await growInStages(starts[0].candidate, study, system, scales.sizes, search);
  return sealFirst([...stages.map((candidate) => ({ candidate, unitLevel: 1, isCapped: false })), ...starts]);
}

/** Where a short decimal near `centre` is the equilibrium exactly, such as 100 for 99.99999999999999, V gets that. */
function centredSystem({ model, place }: Study, centre: ReadonlyMap<string, number>): ExactSystem {
  const short = new Map([...centre].map(([name, value]) => [name, Number(value.toPrecision(12))]));
  const system = exactSystem(model, short, place);
  return system.field.some((rate) => rate.has(CONSTANT)) ? exactSystem(model, centre, place) : system;
}

const identityDegree = ({ field }: ExactSystem, degreeOfV: number): number =>
  leastDegree(degreeOfV - 1 + Math.max(...field.map(degree)), degreeOfV, 1);

/** Refuses a model that is not rational or is too large. This can come before the search for an equilibrium. */
export function refuseUnprovable({ model, place }: Study, states: readonly string[], degreeOfV: number): void {
  const anywhere = new Map(states.map((name, i) => [name, Math.log(Math.PI + i)]));
  const system = exactSystem(model, anywhere, place);
  const fits = (own: number): boolean => identityDegree(system, own) <= highestDegree(states.length);
  if (fits(degreeOfV)) return;
  const needed = identityDegree(system, degreeOfV);
  const size = `an identity of degree ${needed} with ${monomialCount(states.length, needed)} coefficients`;
  const limit = `the limits are degree ${MAX_DEGREE - 1} and ${MAX_COEFFICIENTS} coefficients`;
  const lower = [4, 2].find(fits);
  throw refusal(
    `a V of degree ${degreeOfV} needs ${size} here, and ${limit}${lower ? `. Try ${flag('degree')} ${lower}` : ''}`,
    place,
  );
}

/** The grown candidate of each degree, from the highest down. Each degree starts from the region of the one before. */
async function growInStages(
  start: Candidate,
  study: Study,
  system: ExactSystem,
  sizes: number[],
  search: Search,
): Promise<Candidate[]> {
  const centre = [...system.centre.values()];
  const growth: Growth = {
    reach: extentsOf(start).map((extent, i) => Math.max(REACH * extent, 2 * sizes[i])),
    wallIn: (frame) => (study.model.infected.length > 0 ? nonNegativeWall(centre, frame) : NO_WALL),
    rate: -Math.max(...new EigenvalueDecomposition(jacobianOf(start)).realEigenvalues),
    pause: search.pause,
  };
  const stages: Candidate[] = [];
  const degrees = [2, 4, 6].filter((one) => one <= search.degree);
  const budgets = degrees.map((one) => search.rounds ?? affordableRounds(system, one));
  const total = budgets.reduce((a, b) => a + b);
  let done = 0;
  for (const [stage, rounds] of budgets.entries()) {
    const first = stage === 0 ? start : raised(stages[0], degrees[stage]);
    const grown = await grow(first, growth, rounds, (round) => search.onProgress?.({ done: done + round, total }));
    if (!grown) break;
    stages.unshift(grown);
    done += rounds;
  }
  search.onProgress?.({ done: total, total });
  return stages;
}

/** Fewer for a large problem, where a round takes seconds and the first few bring most of the gain. */
function affordableRounds(system: ExactSystem, degreeOfV: number): number {
  const coefficients = monomialCount(system.field.length, identityDegree(system, degreeOfV));
  return Math.max(6, Math.min(30, Math.round(30 * (200 / coefficients) ** 1.5)));
}

/** Nearly the same region, from a V of higher degree. */
function raised(candidate: Candidate, target: number): Candidate {
  const SHARE = 0.05;
  const n = candidate.frame.length;
  const ball = real.gramForm(monomials(n, 1, 1), Matrix.eye(n).to2DArray());
  const V = degree(candidate.V) === 2 ? candidate.V : ball;
  return {
    ...candidate,
    V: real.sum([real.scale(candidate.V, 1 - SHARE), real.scale(real.power(V, target / 2), SHARE)]),
  };
}
