import { type DistributionSpec, distributionOf } from '../numerics/random/distribution.ts';
import { choiceOf, type Tree } from './document/tree.ts';
import { InputError, type Place } from './errors.ts';
import type { Axis } from './read-axes.ts';
import { type NumberReader, readPositive } from './scopes.ts';

const NAMES = ['normal', 'lognormal', 'gamma', 'beta', 'triangular'] as const;
/** An end that the file does not give is shown where this chance lies beyond it. */
const UNSHOWN = 0.001;
/** Bounds on the shape parameters. The incomplete gamma and beta functions lose digits below, and time above. */
const [LEAST_SHAPE, MOST_SHAPE] = [1e-6, 1e8];
/** Truncation must leave enough that its own tails do not underflow. */
const LEAST_MASS = 1e-250;

/** The entry of `sweep` for `name`, where it has the key `distribution`. */
export function readDistribution(
  name: string,
  entries: Map<string, Tree>,
  place: Place,
  read: NumberReader,
): Pick<Axis, 'from' | 'to' | 'scale' | 'distribution'> {
  const family = choiceOf(entries.get('distribution') as Tree, `"distribution" of ${name}`, NAMES);
  function refuse(reason: string, key = ''): never {
    throw new InputError(`the ${family} distribution of ${name} ${reason}`, entries.get(key)?.place ?? place);
  }
  const keys = family === 'triangular' ? ['from', 'mode', 'to'] : ['mean', 'sd', 'from', 'to'];
  for (const key of entries.keys()) {
    if (key === 'count') refuse('takes no "count". Give the number of draws as "sample: {count: 1000}".', key);
    if (key !== 'distribution' && !keys.includes(key)) refuse(`takes ${keys.join(', ')}, but not "${key}".`, key);
  }
  const entry = (key: string): Tree => entries.get(key) ?? refuse(`needs "${key}".`);
  const number = (key: string): number => read(entry(key), `"${key}" of ${name}`);
  const ends: { from?: number; to?: number } = Object.fromEntries(
    ['from', 'to'].filter((key) => entries.has(key)).map((key) => [key, number(key)]),
  );
  const { from = -Infinity, to = Infinity } = ends;
  if (from >= to) refuse(`needs "from" below "to", but runs from ${from} to ${to}.`, 'to');

  const spec: DistributionSpec =
    family === 'triangular'
      ? { name: family, from: number('from'), mode: number('mode'), to: number('to') }
      : { name: family, mean: number('mean'), sd: readPositive(read, entry('sd'), `"sd" of ${name}`), ...ends };
  const fault = faultOf(spec);
  if (fault) refuse(...fault);
  const { mass, support, quantile } = distributionOf(spec);
  if (!(mass > LEAST_MASS)) refuse(`has almost no probability between ${from} and ${to}.`);
  return {
    from: from === support[0] && from > -Infinity ? from : quantile(UNSHOWN),
    to: to === support[1] && to < Infinity ? to : quantile(1 - UNSHOWN),
    scale: 'linear',
    distribution: spec,
  };
}

function faultOf(spec: DistributionSpec): [reason: string, key: string] | undefined {
  if (spec.name === 'triangular') {
    const { from, mode, to } = spec;
    return mode < from || mode > to ? [`needs its mode between ${from} and ${to}, not at ${mode}.`, 'mode'] : undefined;
  }
  const { name, mean, sd } = spec;
  if (name === 'normal') return undefined;
  if (name === 'beta' && (mean <= 0 || mean >= 1)) return [`needs a mean between 0 and 1, not ${mean}.`, 'mean'];
  if (mean <= 0)
    return [`needs a mean above zero, not ${mean}. It is the mean of the values, not of their logarithms.`, 'mean'];
  const widest = Math.sqrt(mean * (1 - mean));
  if (name === 'beta' && sd >= widest)
    return [`needs an sd below sqrt(mean*(1 - mean)), which is ${widest.toPrecision(4)}, not ${sd}.`, 'sd'];
  const shape = name === 'beta' ? Math.min(mean, 1 - mean) * ((widest / sd) ** 2 - 1) : (mean / sd) ** 2;
  if (shape > MOST_SHAPE)
    return ['is too narrow to compute. Use a normal distribution, which is almost the same here.', 'sd'];
  if (shape < LEAST_SHAPE && name !== 'lognormal')
    return [`is too wide to compute: its shape parameter is below ${LEAST_SHAPE.toExponential()}.`, 'sd'];
  return undefined;
}

/** For a command that reads `from` and `to` as the whole of a range. */
export function rejectDistributions(axes: readonly Axis[], subject: string): void {
  const axis = axes.find(({ distribution }) => distribution);
  if (!axis) return;
  const reason = `${subject} needs a plain range for ${axis.name}, not a distribution.`;
  throw new InputError(`${reason} Give it only "from" and "to".`, axis.place);
}

/** Normal distributions that may well draw a value below zero for something whose `usual` value is above it. */
export function signWarnings(axes: readonly Axis[], usual: ReadonlyMap<string, number>, draws = 1e5): string[] {
  return axes.flatMap(({ name, distribution }) => {
    if (distribution?.name !== 'normal' || distribution.from !== undefined || !((usual.get(name) ?? 0) > 0)) return [];
    const chance = distributionOf(distribution).cdf(0);
    if (chance * draws < 0.01) return [];
    return `The normal distribution of ${name} is negative in ${Number((100 * chance).toPrecision(2))}% of draws. Add "from: 0" to cut those off, or use a lognormal or gamma distribution.`;
  });
}
