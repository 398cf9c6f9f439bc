import { keepBest, type Scored } from './cma-es.ts';
import { dips, type Probe, type Reading, rises } from './probe.ts';
import type { Region } from './region.ts';

/** What is known of one of the two conditions. Every point here fails it by more than rounding can explain. */
export interface Failures {
  /** Scored by the size of the failure. */
  worst?: Scored;
  /** The worst among evenly spread points, which keep clear of the walls and so make plain examples. */
  plain?: Scored;
  isNear: boolean;
}

/** What all the points that were tried have shown. */
export interface Evidence {
  points: number;
  rising: Failures;
  dipping: Failures;
  /** For each group of points, the failing one with the least V. */
  lowest: (Scored | undefined)[];
  /** Whether dV/dt was seen surely below zero, and, away from the equilibrium, within rounding of zero. */
  falls: boolean;
  stalls: boolean;
  /** Reads the probe at a point of the region and takes note. */
  visit(x: Float64Array, group: number, isEven?: boolean): Reading;
}

/** In units of the region. A state that is zero at the equilibrium has only the box for a unit, so it goes closer. */
const [NEAR, NEAR_ZERO] = [1e-6, 1e-9];
export const AWAY = 0.01;

export function gatherEvidence(probe: Probe, region: Region): Evidence {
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
    rising: { isNear: false },
    dipping: { isNear: false },
    lowest: [],
    falls: false,
    stalls: false,
    visit(x, group, isEven = false) {
      const reading = probe.at(x);
      const { value, valueError, rate, rateError } = reading;
      evidence.points++;
      if (rises(reading)) note(evidence.rising, x, rate - rateError, isEven);
      else if (rate < -rateError) evidence.falls = true;
      else if (rateError < Infinity && !evidence.stalls) evidence.stalls = region.distance(x) > AWAY;
      if (dips(reading)) note(evidence.dipping, x, -value - valueError, isEven);
      if (rises(reading) || dips(reading)) keepBest(evidence.lowest, group, x, -Math.abs(value));
      return reading;
    },
  };
  return evidence;
}
