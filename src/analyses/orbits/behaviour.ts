import { jacobian } from '../../../kernels/expression/derivative.ts';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { OK } from '../../../kernels/integrators/status.ts';
import type { Precision } from '../../../kernels/program.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { wrapped } from '../../dynamics/flow/phase-space.ts';
import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import type { OrbitPlan } from './plan.ts';
import { MINIMUM, type Recording } from './record.ts';

/** `irregular` is chaos, a torus or a very long cycle. `unsettled` was still changing, or too short to judge. */
export const BEHAVIOURS = ['steady', 'periodic', 'irregular', 'unsettled'] as const;

export interface Classification {
  /** Null for a failed run. */
  behaviour: (typeof BEHAVIOURS)[number] | null;
  /** How many periods, or maxima, a periodic orbit takes to repeat. */
  cycleLength: number | null;
  /** True for a periodic orbit whose early samples still show it closing in on its cycle. */
  isClosingIn?: boolean;
}

/** Samples repeat if they agree to this share of their size, or of the oscillation's height. */
const REPEATS = 1e-3;
const LONGEST_CYCLE = 64;
/** An oscillation smaller than this share of its state is rounding noise. */
const STILL: Record<Precision, number> = { f64: 1e-6, f32: 1e-4 };

/** A state that dies out is measured against these shares of its own start, and of the largest. */
const [OWN_FLOOR, COMMON_FLOOR] = [1e-3, 1e-9];
/** The departure from a cycle is shrinking, slowly or fast, if its late value is below these shares of its early one. */
const [SHRINKING, SHRINKING_FAST] = [0.95, 0.25];

/** What each state's differences are measured against. The floor lets a state that dies out count as settled. */
export function sizesOf({ start, final, samples }: Recording): number[] {
  const largest = Math.max(...Array.from(start.state, Math.abs));
  return final.map((value, i) =>
    samples.reduce(
      (most, { state }) => Math.max(most, Math.abs(state[i])),
      Math.max(Math.abs(value), OWN_FLOOR * Math.abs(start.state[i]), COMMON_FLOOR * largest, Number.MIN_VALUE),
    ),
  );
}

/** The largest relative difference between two states. */
export function gapBetween(
  { compared, turns }: Pick<OrbitPlan, 'compared' | 'turns'>,
  a: number[],
  b: number[],
  sizes: number[],
): number {
  return compared.reduce(
    (most, i) => Math.max(most, Math.abs(wrapped(a[i] - b[i], turns[i])) / (turns[i] || sizes[i])),
    0,
  );
}

/** True if the last extrema are too close to tell apart, so that any count of them is a count of noise. */
export function hasFaded({ watched }: OrbitPlan, orbit: Recording, precision: Precision, last = 4): boolean {
  const still = STILL[precision] * sizesOf(orbit)[watched];
  return orbit.samples.slice(-last).every(({ state }) => Math.abs(state[watched] - orbit.final[watched]) <= still);
}

export function createClassifier(plan: OrbitPlan, precision: Precision): (orbit: Recording) => Classification {
  const { period, watched, turns } = plan;
  const isAtRest = createRestTest(plan);
  const plain = (behaviour: Classification['behaviour']): Classification => ({ behaviour, cycleLength: null });

  return (orbit) => {
    const { samples, status, missed } = orbit;
    if (status !== OK) return plain(null);
    const sizes = sizesOf(orbit);
    if (period !== null)
      return repetitionOf(samples.length, (a, b) => gapBetween(plan, samples[a].state, samples[b].state, sizes));
    if (hasFaded(plan, orbit, precision, samples.length)) return plain(isAtRest(orbit, sizes) ? 'steady' : 'unsettled');
    if (hasFaded(plan, orbit, precision)) return plain('unsettled');
    const heights = samples.map(({ state }) => state[watched]);
    const late = heights.slice(heights.length >> 1);
    sizes[watched] = Math.max(...late) - Math.min(...late);
    const peaks = samples.filter(({ extremum }) => extremum !== MINIMUM);
    const verdict = repetitionOf(peaks.length, (a, b) =>
      gapBetween({ compared: [watched], turns }, peaks[a].state, peaks[b].state, sizes),
    );
    // Where maxima were lost, those that remain do not tell the length of the cycle.
    return missed > 0 ? plain(verdict.behaviour) : verdict;
  };
}

/** A run that lingers by a saddle is as slow as one at rest, so the eigenvalues have a say too. */
function createRestTest({ problem, compared }: OrbitPlan): (orbit: Recording, sizes: number[]) => boolean {
  const { system, time, inputs } = problem;
  const slopes =
    variablesOf(system.rates).has('t') || system.events?.length ? [] : jacobian(system.rates, system.states).flat();
  const write = compileFunction([...system.rates, ...slopes], [...system.states, inputs[0], 't']);
  const [n, span] = [system.states.length, time.end - time.discard];
  const values = new Float64Array(n + slopes.length);
  return ({ final, start, samples }, sizes) => {
    write([...final, start.value, time.end], values);
    // With no extremum to go by, one rate could be passing through zero by chance.
    if (samples.length === 0 && compared.some((i) => Math.abs(values[i]) * span > REPEATS * sizes[i])) return false;
    const growth = slopes.length > 0 ? (eigenvaluesOf(values.subarray(n), n)?.[0][0] ?? 0) : 0;
    return growth * span < 1;
  };
}

/** Judges a sequence of `count` samples by the `gap` between any two. */
function repetitionOf(count: number, gap: (a: number, b: number) => number): Classification {
  /** How far a quarter of the samples, up to `last`, stray from a cycle of `length`. It gives up at `enough`. */
  const departure = (length: number, last: number, enough = Infinity): number => {
    let most = 0;
    for (let k = 0; k < Math.max(length, count >> 2) && most <= enough; k++) {
      most = Math.max(most, gap(last - (k % length), last - length - k));
    }
    return most;
  };
  const isShrinking = (length: number, factor: number): boolean =>
    departure(length, count - 1) < factor * departure(length, length + Math.max(length, count >> 2) - 1);
  for (let length = 1; length <= Math.min(LONGEST_CYCLE, count / 2); length++) {
    if (departure(length, count - 1, REPEATS) > REPEATS) continue;
    // On its way to a cycle, an orbit can alternate about it for long, and so pass for one twice as long.
    const parts = Array.from({ length: length - 1 }, (_, k) => k + 1).filter((part) => length % part === 0);
    const isPassing = parts.some((part) => isShrinking(part, SHRINKING) && departure(part, count - 1) < 30 * REPEATS);
    if (isPassing) return { behaviour: 'unsettled', cycleLength: null };
    const early = gap((count - 1) % length, count - 1);
    return {
      behaviour: 'periodic',
      cycleLength: length,
      isClosingIn: early > STILL.f64 + 2 * departure(length, count - 1),
    };
  }
  const movesOneWay = (length: number): boolean =>
    Array.from({ length: count - 2 * length }, (_, k) => k).every(
      (k) => gap(k, k + 2 * length) >= Math.max(gap(k, k + length), gap(k + length, k + 2 * length)),
    );
  const isUnsettled =
    count < 8 ||
    [1, 2, 4].some((length) => count >= 8 * length && (movesOneWay(length) || isShrinking(length, SHRINKING_FAST)));
  return { behaviour: isUnsettled ? 'unsettled' : 'irregular', cycleLength: null };
}
