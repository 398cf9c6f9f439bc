import { flag } from '../../model/option-names.ts';
import type { Study } from '../../model/study.ts';
import { fromRows } from '../../numerics/linear-algebra/dense.ts';
import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import { Matrix } from '../../numerics/linear-algebra/matrix.ts';
import { CONSTANT, MAX_DEGREE, monomialCount, monomials } from '../../numerics/polynomials/monomial.ts';
import { degree, real } from '../../numerics/polynomials/polynomial.ts';
import { type Control, pausing } from '../../run/control.ts';
import { type Candidate, extentsOf, jacobianOf, leastDegree } from './candidate.ts';
import { type Certificate, MAX_COEFFICIENTS } from './certificate.ts';
import { verifyExactly } from './exact-verification.ts';
import { AT_CAP, keptStart, type ProofSearch, prepareSearch, provenStarts } from './quadratic-start.ts';
import { nonNegativeLimit } from './region.ts';
import { type ExactSystem, exactSystem, highestDegree, refusal } from './system.ts';
import { type Growth, grow } from './v-s-iteration.ts';

export interface CertificateSearch extends Control {
  /** Of V: 2 (the default), 4 or 6. */
  degree?: number;
  /** Keeps the V of A'P + PA = -I, and finds only its level. */
  keepV?: boolean;
  /** The most rounds of growth at each degree. By default 30, and down to 6 for a large problem. */
  rounds?: number;
}

export interface Outcome {
  certificate: Certificate;
  /** True if the search stopped at the highest level it tries, with no sign of an edge to the basin. */
  isCapped: boolean;
}

/** Growth leaves V's level a little under the best, which the last search may recover. */
const HEADROOM = 1.1;
/** A growing region goes no further than this many times the first one, or twice a state's size if that is more. */
const REACH = 5;
/** The weight of the terms that raise V's degree: enough for the solver to move, too little to spoil the region. */
const NEW_TERMS = 0.05;

/** A certificate that has passed the exact check, for the stable equilibrium at `centre`. */
export async function findCertificate(
  study: Study,
  centre: ReadonlyMap<string, number>,
  options: CertificateSearch,
): Promise<Outcome | undefined> {
  const search = prepareSearch(study, centredSystem(study, centre), pausing(options.signal));
  const starts = options.keepV ? keptStart(search) : await provenStarts(search);
  const canGrow = !options.keepV && starts.length > 0 && !starts[0].isCapped;
  const grown = canGrow ? await growInStages(starts[0].candidate, search, options) : [];
  for (const start of [...grown.map((candidate) => ({ candidate, unitLevel: 1, isCapped: false })), ...starts]) {
    const { unitLevel, isCapped } = start;
    const certificate = await verifyExactly(start, (isCapped || options.keepV ? 1 : HEADROOM) * unitLevel, search);
    if (certificate) return { certificate, isCapped: isCapped && certificate.level > AT_CAP * unitLevel };
  }
  return undefined;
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
export function refuseUnprovable({ model, place }: Study, states: readonly string[], degreeOfV = 2): void {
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
  { study, system, sizes, pause }: ProofSearch,
  { degree: highest = 2, rounds: given, onProgress }: CertificateSearch,
): Promise<Candidate[]> {
  const centre = [...system.centre.values()];
  const growth: Growth = {
    reach: extentsOf(start).map((extent, i) => Math.max(REACH * extent, 2 * sizes[i])),
    limitIn: (frame) => (study.model.infected.length > 0 ? nonNegativeLimit(centre, frame) : undefined),
    rate: -(eigenvaluesOf(fromRows(jacobianOf(start)), centre.length)?.[0][0] ?? 0),
    pause,
  };
  const stages: Candidate[] = [];
  const degrees = [2, 4, 6].filter((one) => one <= highest);
  const budgets = degrees.map((one) => given ?? affordableRounds(system, one));
  const total = budgets.reduce((a, b) => a + b);
  let done = 0;
  for (const [stage, rounds] of budgets.entries()) {
    const first = stage === 0 ? start : raised(stages[0], degrees[stage]);
    const grown = await grow(first, growth, rounds, (round) => onProgress?.({ done: done + round, total }));
    if (!grown) break;
    stages.unshift(grown);
    done += rounds;
  }
  onProgress?.({ done: total, total });
  return stages;
}

/** Fewer for a large problem, where a round takes seconds and the first few bring most of the gain. */
function affordableRounds(system: ExactSystem, degreeOfV: number): number {
  const coefficients = monomialCount(system.field.length, identityDegree(system, degreeOfV));
  return Math.max(6, Math.min(30, Math.round(30 * (200 / coefficients) ** 1.5)));
}

/** Nearly the same region, from a V of higher degree. */
function raised(candidate: Candidate, target: number): Candidate {
  const n = candidate.frame.length;
  const ball = real.gramForm(monomials(n, 1, 1), Matrix.eye(n).to2DArray());
  const V = degree(candidate.V) === 2 ? candidate.V : ball;
  const terms = [real.scale(candidate.V, 1 - NEW_TERMS), real.scale(real.power(V, target / 2), NEW_TERMS)];
  return { ...candidate, V: real.sum(terms) };
}
