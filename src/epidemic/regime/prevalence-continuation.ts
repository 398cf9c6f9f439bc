import { scaleOf } from '../../dynamics/field.ts';
import type { System } from '../../dynamics/system.ts';
import { CANCELLED, NOISE } from '../../dynamics/tolerances.ts';
import { findRoot } from '../../numerics/roots.ts';
import { compilePerronVector } from './perron-vector.ts';
import { compileCorrector, createPoint, type PrevalencePoint, predict } from './prevalence-corrector.ts';

/**
 * Calls `found` with each endemic equilibrium on the curve that leaves the disease-free state, and with the slope of
 * the growth rate there. False if the curve could not be followed to its end.
 */
export type PrevalenceContinuation = (
  diseaseFree: Float64Array,
  found: (x: Float64Array, slope: number) => void,
) => boolean;

/** Prevalences as shares of the population, and the longest strides between them, all as logarithms. */
const [SMALLEST, SMALL, LARGE, LARGEST] = [1e-22, 0.9e-10, 10, 1e12].map(Math.log);
const [LONG_STRIDE, STRIDE] = [1e4, 5].map(Math.log);
/** A stride this short makes no headway: the curve has a fold in prevalence, or ends. */
const SHORTEST_STRIDE = 1e-10;
/** Shares of the bracket to locate a root to, and of the rise across it that may be left there. More is a jump. */
const [ROOT_TOLERANCE, LARGEST_RESIDUAL] = [1e-7, 1e-3];

/**
 * Natural-parameter continuation in prevalence (Allgower and Georg 1990). The roots of the growth rate are the endemic
 * equilibria, so one that is next to the disease-free state or to a fold is bracketed as surely as any other.
 */
export function compilePrevalenceContinuation(system: System, entries: readonly number[]): PrevalenceContinuation {
  if (entries.length === 0 || system.conserved.some(({ pivot }) => entries.includes(pivot))) return () => false;
  const { size: n, infected } = system;
  const findPerronVector = compilePerronVector(system, entries);
  const correct = compileCorrector(system, entries);
  const vector = new Float64Array(infected.length);
  const root = createPoint(n);
  let [left, right, latest] = [createPoint(n), createPoint(n), root];

  /** The growth rate at a prevalence, with the sign that makes it rise from `left` to `right`. */
  function risingGrowth(logPrevalence: number): number {
    if (logPrevalence !== latest.logPrevalence) {
      predict(latest, logPrevalence - latest.logPrevalence, root);
      latest = root;
      if (!correct(root)) return Number.NaN;
    }
    return left.growth > 0 ? -latest.growth : latest.growth;
  }
  /** Newton's step in the prevalence itself, in which the growth rate is nearly linear. */
  const step = (): number => Math.log1p(-latest.growth / latest.slope);

  function locateRoot(): boolean {
    latest = Math.abs(left.growth) < Math.abs(right.growth) ? left : right;
    const absolute = ROOT_TOLERANCE * Math.min(1, right.logPrevalence - left.logPrevalence) + NOISE;
    const bracket = { before: left.logPrevalence, past: right.logPrevalence };
    const found = findRoot(risingGrowth, bracket, { start: latest.logPrevalence, step, absolute, iterations: 60 });
    return Math.abs(risingGrowth(found.root)) <= LARGEST_RESIDUAL * Math.abs(left.growth - right.growth);
  }

  return (diseaseFree, found) => {
    if (!findPerronVector(diseaseFree, vector)) return false;
    const origin = Math.log(Math.max(scaleOf(system, diseaseFree), scaleOf(system)));
    left.logPrevalence = origin + SMALLEST;
    left.x.set(diseaseFree);
    for (let i = 0; i < infected.length; i++) left.x[infected[i]] = vector[i] * Math.exp(left.logPrevalence);
    if (!correct(left)) return false;

    for (let stride = LONG_STRIDE, tries = 0; tries < 500 && stride > SHORTEST_STRIDE; tries++) {
      const share = left.logPrevalence - origin;
      if (share > LARGEST || (share > LARGE && left.growth < 0)) return true;
      stride = Math.min(stride, share < SMALL ? LONG_STRIDE : STRIDE);
      predict(left, stride, right);
      if (!correct(right) || mayHideRoots(left, right)) {
        stride /= 2;
        continue;
      }
      if (left.growth > 0 !== right.growth > 0) {
        if (!locateRoot()) return false;
        if (!hasNegative(latest)) found(latest.x, latest.slope);
      }
      // A closed population has run out of susceptibles.
      if (hasNegative(right)) return right.growth < 0;
      const spare = left;
      left = right;
      right = spare;
      stride *= 2;
    }
    return false;
  };
}

function hasNegative({ x, logPrevalence }: PrevalencePoint): boolean {
  for (let i = 0; i < x.length; i++) if (x[i] < 0 && x[i] < -CANCELLED * Math.exp(logPrevalence)) return true;
  return false;
}

/** True if the growth rate may turn between two points, and come near enough to zero to cross it unseen. */
function mayHideRoots(left: PrevalencePoint, right: PrevalencePoint): boolean {
  const stride = right.logPrevalence - left.logPrevalence;
  const rise = right.growth - left.growth;
  const swing = stride * (Math.abs(left.slope) + Math.abs(right.slope));
  // The cubic through both ends is then monotone (Fritsch and Carlson 1980).
  if (left.slope * rise >= 0 && right.slope * rise >= 0 && swing <= 3 * Math.abs(rise)) return false;
  return left.growth > 0 !== right.growth > 0 || swing > Math.min(Math.abs(left.growth), Math.abs(right.growth));
}
