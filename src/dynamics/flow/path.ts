import { extentAt, unitsOf, widen } from './orbit.ts';
import { type PhaseSpace, wrapped } from './phase-space.ts';

/** The states of an orbit after each of a run of steps. */
export type Path = readonly Float64Array[];

/** True if some state turns back more than once along the path, or an angle goes on turning. */
export function swings(path: Path, periods: readonly number[]): boolean {
  return path[0].some((_, i) => {
    let turns = 0;
    for (let k = 2; k < path.length; k++)
      if ((path[k][i] - path[k - 1][i]) * (path[k - 1][i] - path[k - 2][i]) < 0) turns++;
    return turns >= 2 || (periods[i] > 0 && Math.abs(path[path.length - 1][i] - path[0][i]) > periods[i]);
  });
}

/** Where a section cuts the path most squarely: never in the slow passage by a saddle. */
export function fastestPoint(space: PhaseSpace, path: Path): { point: Float64Array; units: number[] } {
  const extent = extentAt(path[0]);
  for (const x of path) widen(extent, x);
  const units = unitsOf(space, extent);
  const rates = new Float64Array(units.length);
  const speeds = path.map((x) => {
    space.system.rates(x, rates);
    return rates.reduce((sum, rate, i) => sum + (rate / units[i]) ** 2, 0);
  });
  const most = speeds.reduce((a, b) => Math.max(a, b));
  // Of the points that are nearly the fastest, the latest is nearest the cycle.
  const latest = speeds.findLastIndex((speed) => speed >= 0.8 * most);
  const point = path[Math.max(0, latest)];
  return { point: point.map((value, i) => wrapped(value, space.periods[i])), units };
}
