import { keepBest, type Scored } from './cma-es.ts';
import { type CandidateEvaluator, type Evaluation, increases, isNegative } from './evaluator.ts';
import { AWAY, NEAR, type Region } from './region.ts';

/** What is known of one of the two conditions. Every point here fails it by more than rounding can explain. */
export interface Failures {
  /** Scored by the size of the failure. */
  worst?: Scored;
  /** The worst among evenly spread points, which keep clear of the faces and so make plain examples. */
  plain?: Scored;
  isNear: boolean;
}

/** What all the points that were tried have shown. */
export interface Evidence {
  points: number;
  increasing: Failures;
  negative: Failures;
  /** For each group of points, the failing one with the least V. */
  lowest: (Scored | undefined)[];
  /** Whether dV/dt was seen surely below zero, and, away from the equilibrium, within rounding of zero. */
  falls: boolean;
  isStationary: boolean;
  /** Evaluates the candidate at a point of the region and takes note. */
  visit(x: Float64Array, group: number, isEven?: boolean): Evaluation;
}

/** Stands for `NEAR` in a state that is zero at the equilibrium, whose only unit is the whole width of the box. */
const NEAR_ZERO = 1e-9;

export function gatherEvidence(evaluator: CandidateEvaluator, region: Region): Evidence {
  const { centre, units } = region;
  const isNear = (x: Float64Array): boolean =>
    centre.every((value, i) => Math.abs(x[i] - value) <= (value === 0 ? NEAR_ZERO : NEAR) * units[i]);

  function note(failures: Failures, x: Float64Array, score: number, isEven: boolean): void {
    if (score > (failures.worst?.score ?? 0)) failures.worst = { x: x.slice(), score };
    if (isEven && score > (failures.plain?.score ?? 0)) failures.plain = { x: x.slice(), score };
    failures.isNear ||= isNear(x);
  }

  const evidence: Evidence = {
    points: 0,
    increasing: { isNear: false },
    negative: { isNear: false },
    lowest: [],
    falls: false,
    isStationary: false,
    visit(x, group, isEven = false) {
      const evaluation = evaluator.at(x);
      const { value, valueError, rate, rateError } = evaluation;
      evidence.points++;
      if (increases(evaluation)) note(evidence.increasing, x, rate - rateError, isEven);
      else if (rate < -rateError) evidence.falls = true;
      else if (rateError < Infinity && !evidence.isStationary) evidence.isStationary = region.distance(x) > AWAY;
      if (isNegative(evaluation)) note(evidence.negative, x, -value - valueError, isEven);
      if (increases(evaluation) || isNegative(evaluation)) keepBest(evidence.lowest, group, x, -Math.abs(value));
      return evaluation;
    },
  };
  return evidence;
}
