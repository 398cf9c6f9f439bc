import { scaleOf } from '../../../dynamics/field.ts';
import { interpolate } from '../../../numerics/collocation/mesh.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { dot } from '../../../numerics/linear-algebra/dot.ts';
import type { CycleProfile } from './cycle.ts';
import { extentOfNodes } from './cycle.ts';
import { swingsOf } from './cycle-curve.ts';
import type { CycleEnding } from './follow-cycle.ts';
import { type MultiplierTests, NEWBORN } from './multiplier-tests.ts';
import { AMPLITUDES } from './starts.ts';

const HALF_SAMPLES = 64;

/** Three things that vanish where a branch ends on another. */
interface Sizes {
  /** The widest swing, against the usual sizes. */
  swing: number;
  isForced: boolean;
  /** How the cycle's two halves differ, against its swings. */
  halves?: Vector;
  /** The least of the peaks of the infected, as a share of the population. */
  peak: number;
}

export function sizesOf(cycle: CycleProfile, typical: Vector, isDoubled: boolean): Sizes {
  const { field, width } = cycle;
  const [{ low, high }, swings] = [extentOfNodes(cycle), swingsOf(cycle, typical)];
  const [halves, now, later] = [HALF_SAMPLES * width, width, width].map((length) => new Float64Array(length));
  for (let k = 0; isDoubled && k < HALF_SAMPLES; k++) {
    interpolate(cycle, k / (2 * HALF_SAMPLES), now);
    interpolate(cycle, k / (2 * HALF_SAMPLES) + 0.5, later);
    for (let i = 0; i < width; i++) halves[k * width + i] = (now[i] - later[i]) / swings[i] / Math.sqrt(halves.length);
  }
  return {
    swing: Math.max(...typical.map((size, i) => (high[i] - low[i]) / size)),
    isForced: !field.system.autonomous,
    halves: isDoubled ? halves : undefined,
    peak: Math.min(...high.map((level, i) => (field.isLog[i] ? Math.exp(level) / scaleOf(field.system) : Infinity))),
  };
}

/** Past such an end, continuation would only come back along the same cycles. */
export function collapseOf(
  last: Sizes,
  { swing, isForced, halves, peak }: Sizes,
  { values, fromOne }: MultiplierTests,
): CycleEnding | undefined {
  if (!isForced && swing < Math.min(last.swing, AMPLITUDES[0])) return 'hopf';
  if (halves && last.halves) {
    const [square, before] = [dot(halves, halves), dot(last.halves, last.halves)];
    if (dot(halves, last.halves) < 0 || (fromOne < NEWBORN && square < Math.min(before, AMPLITUDES[0] ** 2)))
      return 'period-doubling';
  }
  return peak < Math.min(last.peak, 1e-4) && values.some((value) => Math.abs(value) < 1e-5)
    ? 'cycle-branch'
    : undefined;
}
