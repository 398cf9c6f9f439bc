import { findEquilibria } from '../../epidemic/equilibria.ts';
import { shareAlong, valueAlong } from '../../model/axis-values.ts';
import type { Pause } from '../../run/control.ts';
import { firstFew } from '../branches/caveats.ts';
import { startsOfASearch } from '../branches/seeds.ts';
import type { CurveSet } from './find-curves.ts';
import type { ParameterPlane } from './plane.ts';
import { describeSite } from './plane.ts';
import type { GridInterval } from './regions.ts';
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
/** The outer lines are read this far inside the box, so that curves which end on its edge cross them. */
const INSET = 2e-4;

/**
 * What is stable at each point of a grid, line by line. That changes only across a curve, so each region is searched
 * at three places, and a disagreement among them shows that a curve is missing.
 */
export async function mapStability(
  { plane, curves }: CurveSet,
  counts: readonly number[],
  pause: Pause,
): Promise<{ labels: StableSet[][]; gaps: string[] }> {
  const { axes } = plane;
  const paths = curves.map(({ rows }) => rows.map(({ values }) => axes.map((axis, k) => shareAlong(axis, values[k]))));
  const shareOf = (k: number, position: number): number =>
    Math.min(1 - INSET, Math.max(INSET, position / (counts[k] - 1)));
  const regions = regionsOf(
    paths,
    Array.from({ length: counts[1] }, (_, line) => shareOf(1, line)),
  );
  const labels = Array.from({ length: counts[1] }, () => Array<StableSet>(counts[0]).fill('undecided'));
  const gaps: string[] = [];
  const positionsIn = ({ from, to }: GridInterval): number[] =>
    [...labels[0].keys()].filter((i) => shareOf(0, i) >= from && shareOf(0, i) < to);
  for (const region of regions) {
    if (region.every((interval) => positionsIn(interval).length === 0)) continue;
    await pause();
    const widest = Math.max(...region.map(({ from, to }) => to - from));
    const wide = region.filter(({ from, to }) => to - from >= WIDE * widest);
    const places = [0.5, 0.2, 0.8].map((share) => {
      const { line, from, to } = wide[Math.floor(share * wide.length)];
      return [valueAlong(axes[0], from + (0.23 + share / 2) * (to - from)), valueAlong(axes[1], shareOf(1, line))];
    });
    const found = stableSetsAt(plane, places);
    const isAgreed = found.every((label) => label === found[0]);
    if (!isAgreed)
      gaps.push(`What is stable changes near ${describeSite(plane, places[0])}, but no curve was found there.`);
    else for (const interval of region) for (const i of positionsIn(interval)) labels[interval.line][i] = found[0];
  }
  return { labels, gaps: firstFew(gaps, 'regions are undecided') };
}

/** What one place has is tried at the next. */
function stableSetsAt({ system }: ParameterPlane, places: readonly number[][]): StableSet[] {
  let guesses: number[][] = [];
  return places.map((values, index) => {
    system.setFree(values);
    const found = findEquilibria(system, { seed: index + 1, starts: startsOfASearch(system), guesses });
    guesses = found.map(({ point }) => point);
    const stable = found.filter(({ stability }) => stability === 'stable');
    if (stable.length > 1) return stable.length === 2 ? 'bistable' : 'multistable';
    if (stable.length === 1) return stable[0].kind === 'other' ? 'one-stable-equilibrium' : stable[0].kind;
    const isNeutral = found.some(({ eigenvalues }) => !(eigenvalues[0]?.[0] > 0));
    return isNeutral ? 'undecided' : 'no-stable-equilibrium';
  });
}
