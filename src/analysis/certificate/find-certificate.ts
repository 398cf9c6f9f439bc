import { determinant, EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { baseValues } from '../../model/bind.ts';
import type { Study } from '../../model/study.ts';
import { monomialCount, monomials } from '../polynomial/monomial.ts';
import { degree, real } from '../polynomial/polynomial.ts';
import { type Candidate, claimsOf, jacobianOf, leastDegree, plainCandidate, roundedOff } from './candidate.ts';
import { type Certificate, MAX_COEFFICIENTS } from './certificate.ts';
import { type Growth, grow } from './grow.ts';
import { largestLevel, levelCeiling, type Pause, witnessesAt } from './largest-level.ts';
import { balancedUnits, quadraticCandidate } from './quadratic-start.ts';
import { NO_WALL, nonNegativeWall } from './region.ts';
import { seal } from './seal.ts';
import { type ExactSystem, exactSystem, highestDegree, refusal } from './system.ts';

export interface Search {
  degree: 2 | 4 | 6;
  keepV: boolean;
  /** The most rounds of growth at each degree. */
  rounds: number;
  pause: Pause;
  /** Called with the share of the rounds that is done. */
  onProgress?(share: number): void;
}

export interface Outcome {
  certificate: Certificate;
  /** True if the search stopped at the highest level it tries, with no sign of an edge to the basin. */
  isCapped: boolean;
}

/** A quadratic region goes no further than this many times the size of every state. */
const CAP = 100;
/** A growing region goes no further than this many times the first one, or twice a state's size if that is more. */
const REACH = 5;

/** A quadratic candidate, scaled so that its region is the largest that might be provable. */
interface Start {
  candidate: Candidate;
  /** Of V before it was scaled. */
  level: number;
  isCapped: boolean;
}

/** A certificate that has passed the exact check, for the stable equilibrium at `centre`. */
export async function findCertificate(
  study: Study,
  centre: ReadonlyMap<string, number>,
  search: Search,
): Promise<Outcome | undefined> {
  const system = exactSystem(study.model, centre, study.place);
  const plain = plainCandidate(system);
  const initial = baseValues(study.model);
  const given = [...centre].map(([name, value]) => Math.max(Math.abs(value), Math.abs(initial.get(name) as number)));
  const balanced = balancedUnits(
    plain.field,
    given.map((size) => size || 1),
  );
  const sizes = given.map((size, i) => size || balanced[i]);
  const startWith = (units: number[], factor = 1): Start | undefined =>
    scaledStart(
      quadraticCandidate(
        plain,
        units.map((unit) => unit * factor),
        balanced,
      ),
      sizes,
    );
  const finish = async (
    { candidate, isCapped }: Start,
    unitLevel: number,
    headroom: number,
  ): Promise<Outcome | undefined> => {
    const certificate = await seal(candidate, {
      system,
      model: study.document,
      unitLevel,
      headroom,
      pause: search.pause,
    });
    return certificate && { certificate, isCapped: isCapped && certificate.level > 0.99 * unitLevel };
  };

  const ones = sizes.map(() => 1);
  if (search.keepV) {
    // The field is the rates times their denominator, and V must fit the rates.
    const start = startWith(ones, 1 / Math.sqrt(system.denominatorAtCentre));
    return start && finish(start, start.level, 1);
  }

  const starts = await provenStarts(
    [ones, sizes, balanced].map((units) => startWith(units)),
    search.pause,
  );
  if (starts.length === 0) return undefined;
  const stages = starts[0].isCapped ? [] : await growInStages(starts[0].candidate, study, system, sizes, search);
  for (const start of [...stages.map((candidate) => ({ candidate, level: 1, isCapped: false })), ...starts]) {
    const outcome = await finish(start, 1, start.isCapped ? 1 : 1.1);
    if (outcome) return outcome;
  }
  return undefined;
}

/** Refuses a model that is not rational or is too large. It needs no equilibrium, so it can come before the search for one. */
export function refuseUnprovable({ model, place }: Study, states: readonly string[], degreeOfV: number): void {
  const anywhere = new Map(states.map((name, i) => [name, Math.log(Math.PI + i)]));
  const { field } = exactSystem(model, anywhere, place);
  const needed = (own: number): number => leastDegree(own - 1 + Math.max(...field.map(degree)), own, 1);
  if (needed(degreeOfV) <= highestDegree(field.length)) return;
  const fitting = [4, 2].find((lower) => needed(lower) <= highestDegree(field.length));
  const size = `an identity of degree ${needed(degreeOfV)} with ${monomialCount(field.length, needed(degreeOfV))} coefficients`;
  const limit = `the limits are degree 30 and ${MAX_COEFFICIENTS} coefficients`;
  throw refusal(
    `a V of degree ${degreeOfV} needs ${size} here, and ${limit}${fitting ? `. Try --degree ${fitting}` : ''}`,
    place,
  );
}

function scaledStart(quadratic: Candidate, sizes: readonly number[]): Start | undefined {
  const round = roundedOff(quadratic);
  if (!round) return undefined;
  const cap = Math.max(...extentsOf(round).map((extent, i) => ((CAP * sizes[i]) / extent) ** 2));
  const level = Math.min(cap, levelCeiling(round.V, claimsOf(round), sizes.length));
  const candidate = level > 0 ? roundedOff({ ...round, V: real.scale(round.V, 1 / level) }) : undefined;
  return candidate && { candidate, level, isCapped: level === cap };
}

/** How far the frame's unit ball reaches along each state. */
const extentsOf = ({ frame }: Candidate): number[] => frame.map((row) => Math.hypot(...row));

/** The starts, each shrunk to what can be proven, from the largest down. */
async function provenStarts(starts: (Start | undefined)[], pause: Pause): Promise<Start[]> {
  const volumeOf = ({ candidate }: Start): number => Math.abs(determinant(new Matrix(candidate.frame)));
  const bySize = (a: Start, b: Start): number => volumeOf(b) - volumeOf(a);
  const proven: Start[] = [];
  for (const start of starts.filter((one) => one !== undefined).sort(bySize)) {
    if (proven.some((known) => volumeOf(known) > 0.9 * volumeOf(start))) break;
    const { V, frame } = start.candidate;
    const claims = claimsOf(start.candidate);
    const attempt = (level: number): unknown => witnessesAt(V, claims, frame.length, level);
    const best = await largestLevel(attempt, { ceiling: 1, floor: 1e-12, tolerance: 0.005, pause });
    const candidate = best && roundedOff({ ...start.candidate, V: real.scale(V, 1 / best.level) });
    if (best && candidate) proven.push({ candidate, level: 1, isCapped: start.isCapped && best.level > 0.99 });
  }
  return proven.sort(bySize);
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
  let roundsDone = 0;
  const growth: Growth = {
    reach: extentsOf(start).map((extent, i) => Math.max(REACH * extent, 2 * sizes[i])),
    wallIn: (frame) => (study.model.infected.length > 0 ? nonNegativeWall(centre, frame) : NO_WALL),
    rate: -Math.max(...new EigenvalueDecomposition(jacobianOf(start)).realEigenvalues),
    rounds: search.rounds,
    pause: search.pause,
    onRound: () => search.onProgress?.(++roundsDone / ((search.rounds * search.degree) / 2)),
  };
  const stages: Candidate[] = [];
  for (let next: Candidate | undefined = start; next && stages.length < search.degree / 2; ) {
    roundsDone = stages.length * search.rounds;
    const grown: Candidate | undefined = await grow(next, growth);
    if (grown) stages.unshift(grown);
    next = grown && raised(grown, stages.length * 2 + 2);
  }
  return stages;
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
