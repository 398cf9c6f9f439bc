import type { Axis } from '../../model/read-axes.ts';
import type { FitSummary, OpenInterval } from '../../results/kinds.ts';
import type { Estimated } from './estimate.ts';
import type { ProfileSide } from './profile.ts';
import { placeAt } from './search.ts';

/** A best value this near to an end of its range, as a share of the range, is on it. */
const ON_BOUND = 1e-5;

type Findings = Pick<FitSummary, 'best' | 'intervals' | 'profiles' | 'undetermined' | 'on_bound' | 'other_optima'>;

/** What the search found, by name, and what a user should know of it. `valuesAt` gives the parameters at some angles. */
export function describeEstimate(
  { maxima, sides }: Estimated,
  axes: readonly Axis[],
  valuesAt: (angles: readonly number[]) => number[],
): { findings: Findings; warnings: string[] } {
  const byName = <T>(read: (i: number) => T): Record<string, T> =>
    Object.fromEntries(axes.map(({ name }, i) => [name, read(i)]));
  const named = (angles: number[]): Record<string, number> => byName((i) => valuesAt(angles)[i]);
  const [top, ...others] = maxima;
  const namesWhere = (holds: (i: number) => boolean): string[] =>
    axes.filter((_, i) => holds(i)).map(({ name }) => name);
  const isOpen = (i: number): boolean => sides[i].some(({ end }) => !end);
  // A flat profile has no best value to speak of.
  const isFlat = (i: number): boolean => sides[i].every(({ end }) => !end);
  const findings: Findings = {
    best: named(top.x),
    intervals: byName((i) => sides[i].map(({ end }) => (end ? valuesAt(end)[i] : null)) as OpenInterval),
    profiles: byName((i) =>
      [...new Map(sides[i].flatMap(({ points }) => points.map(({ x, value }) => [valuesAt(x)[i], value])))].sort(
        ([a], [b]) => a - b,
      ),
    ),
    undetermined: namesWhere(isOpen),
    on_bound: namesWhere((i) => Math.abs(placeAt(top.x[i]) - 0.5) > 0.5 - ON_BOUND && !isFlat(i)),
    other_optima: others.map(({ x, value }) => ({ values: named(x), log_likelihood: value })),
  };
  const show = (values: Record<string, number>): string =>
    Object.entries(values)
      .map(([name, value]) => `${name} = ${Number(value.toPrecision(4))}`)
      .join(', ');
  const open = findings.undetermined.filter((name) => !findings.on_bound.includes(name));
  const ridge = namesWhere((i) => isRidge(sides[i], top.value, i));
  const warnings = [
    open.length > 0 &&
      `The data do not determine ${open.join(', ')}: values as far as an end of the range fit almost equally well. Widen the range or add data. If only a combination of parameters matters, fix one.`,
    ridge.length > 0 &&
      `The data do not determine ${ridge.join(', ')}: the likelihood is flat there, and only the ranges of other parameters limit the interval.`,
    ...findings.on_bound.map(
      (name) =>
        `The best value of ${name} lies on a bound of its range, at ${findings.best[name].toPrecision(4)}. Widen the range if the model allows it.`,
    ),
    others.length > 0 &&
      `There are several optima. ${others.length} more fit${others.length > 1 ? '' : 's'} about as well, such as ${show(named(others[0].x))} (log-likelihood ${others[0].value.toFixed(2)}). Intervals span them all.`,
    !top.hasConverged &&
      'The search had not converged when it stopped, so a better fit may exist. Narrow the ranges, or estimate fewer parameters.',
  ].filter((warning) => typeof warning === 'string');
  return { findings: { ...findings, undetermined: [...findings.undetermined, ...ridge] }, warnings };
}

/** A profile that stays this near to its top over a third of its interval is flat. A parabola falls by 0.2 there. */
const FLAT = 1e-2;

function isRidge(sides: ProfileSide[], top: number, i: number): boolean {
  const level = sides.flatMap(({ points }) => points.filter(({ value }) => top - value < FLAT).map(({ x }) => x[i]));
  const [low, high] = sides.map(({ end }) => end?.[i] ?? Number.NaN);
  return Math.max(...level) - Math.min(...level) > (high - low) / 3;
}

/** Of the draws that have a value. Quantiles are interpolated, as in R and NumPy. */
export function centralInterval(draws: Float64Array): { median: number | null; interval: OpenInterval } {
  const sorted = draws.filter((value) => !Number.isNaN(value)).sort();
  const at = (share: number): number | null => {
    const position = share * (sorted.length - 1);
    const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
    return sorted.length > 0 ? below + (position % 1) * (above - below) : null;
  };
  return { median: at(0.5), interval: [at(0.025), at(0.975)] };
}
