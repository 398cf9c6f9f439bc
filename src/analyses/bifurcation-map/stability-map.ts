import { findEquilibria } from '../../epidemic/equilibria.ts';
import { shareAlong, valueAlong } from '../../model/axis-values.ts';
import type { Pause } from '../../run/control.ts';
import { firstFew } from '../branches/caveats.ts';
import { effortOfASearch } from '../branches/seeds.ts';
import type { CurveSet } from './find-curves.ts';
import type { ParameterPlane, Site } from './plane.ts';
import { describeSite } from './plane.ts';
import { regionsOf } from './regions.ts';

/** Which equilibria are stable. The first four are the regimes of a sweep. */
export const STABLE_SETS = [
  'disease-free',
  'endemic',
  'bistable',
  'no-stable-equilibrium',
  'one-stable-equilibrium',
  'multistable',
  'undecided',
] as const;
type StableSet = (typeof STABLE_SETS)[number];

/** A region is checked wherever it has at least this share of its greatest width, which keeps clear of its edges. */
const WIDE = 0.3;
/** A region's search begins from about so many equilibria that were found near it. */
const NEIGHBOURS = 12;
/** The outer lines are read this far inside the box, so that curves which end on its edge cross them. */
const INSET = 2e-4;

/**
 * What is stable at each point of a grid, line by line, as a position in `STABLE_SETS`. That changes only across a curve, so each region is searched
 * at three places, and a disagreement among them shows that a curve is missing.
 */
export async function mapStability(
  { plane, sites, curves }: CurveSet,
  counts: readonly number[],
  pause: Pause,
): Promise<{ labels: Float64Array; gaps: string[] }> {
  const { axes } = plane;
  const paths = curves.map(({ path }) =>
    path.map((values) => [shareAlong(axes[0], values[0]), shareAlong(axes[1], values[1])]),
  );
  const shareOf = (k: number, position: number): number =>
    Math.min(1 - INSET, Math.max(INSET, position / (counts[k] - 1)));
  const regions = regionsOf(
    paths,
    Array.from({ length: counts[1] }, (_, line) => shareOf(1, line)),
  );
  const labels = new Float64Array(counts[0] * counts[1]).fill(STABLE_SETS.indexOf('undecided'));
  const gaps: string[] = [];
  /** The first position of a line that is not before `share`. */
  const positionAt = (share: number): number =>
    share <= INSET ? 0 : share > 1 - INSET ? counts[0] : Math.ceil(share * (counts[0] - 1));
  for (const [index, region] of regions.entries()) {
    if (region.every(({ from, to }) => positionAt(from) === positionAt(to))) continue;
    await pause();
    const widest = Math.max(...region.map(({ from, to }) => to - from));
    const wide = region.filter(({ from, to }) => to - from >= WIDE * widest);
    // A sliver between two curves has room for only one.
    const places = (region.length > 1 || widest * counts[0] > 1 ? [0.5, 0.2, 0.8] : [0.5]).map((share) => {
      const { line, from, to } = wide[Math.floor(share * wide.length)];
      return [valueAlong(axes[0], from + (0.23 + share / 2) * (to - from)), valueAlong(axes[1], shareOf(1, line))];
    });
    const found = stableSetsAt(plane, places, nearestStates(plane, sites, places[0]), 3 * index);
    const isAgreed = found.every((label) => label === found[0]);
    if (!isAgreed)
      gaps.push(`What is stable changes near ${describeSite(plane, places[0])}, but no curve was found there.`);
    else
      for (const { line, from, to } of region)
        labels.fill(
          STABLE_SETS.indexOf(found[0]),
          line * counts[0] + positionAt(from),
          line * counts[0] + positionAt(to),
        );
  }
  return { labels, gaps: firstFew(gaps, 'regions are undecided') };
}

/** The states of the sites that are nearest to a place. */
function nearestStates({ axes }: ParameterPlane, sites: readonly Site[], place: readonly number[]): Float64Array[] {
  const gaps = sites.map(({ values }) =>
    Math.hypot(
      shareAlong(axes[0], values[0]) - shareAlong(axes[0], place[0]),
      shareAlong(axes[1], values[1]) - shareAlong(axes[1], place[1]),
    ),
  );
  const reach = Float64Array.from(gaps).sort()[NEIGHBOURS] ?? Infinity;
  return sites.filter((_, i) => gaps[i] <= reach).map(({ state }) => state);
}

/** What one place has is tried at the next. `before` counts the earlier searches. */
function stableSetsAt(
  { system }: ParameterPlane,
  places: readonly number[][],
  first: readonly ArrayLike<number>[],
  before: number,
): StableSet[] {
  let guesses = first;
  return places.map((values, index) => {
    system.setFree(values);
    const found = findEquilibria(system, { ...effortOfASearch(system, Infinity, before + index), guesses });
    guesses = found.map(({ point }) => point);
    const stable = found.filter(({ stability }) => stability === 'stable');
    if (stable.length > 1) return stable.length === 2 ? 'bistable' : 'multistable';
    if (stable.length === 1) return stable[0].kind === 'other' ? 'one-stable-equilibrium' : stable[0].kind;
    const isNeutral = found.some(({ eigenvalues }) => !(eigenvalues[0]?.[0] > 0));
    return isNeutral ? 'undecided' : 'no-stable-equilibrium';
  });
}
