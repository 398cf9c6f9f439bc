import { type Frame, isInside, type Panel, pointAt } from '../draw/chart.ts';
import type { LegendEntry } from '../draw/legend.ts';
import { equilibriumMarker, markerAt } from '../draw/markers.ts';
import type { Shape } from '../draw/shape.ts';

export interface Located {
  state: Record<string, number>;
  stability: string;
}

const STABILITIES = ['stable', 'unstable', 'non-hyperbolic'];

export const valueIn = (state: Record<string, number>, name: string): number =>
  Object.hasOwn(state, name) ? state[name] : Number.NaN;

/** Stable ones go on top, where two fall together in a projection. */
export function equilibriumMarks(equilibria: readonly Located[], x: string, y: string, frame: Frame): Shape[] {
  return equilibria
    .toSorted((a, b) => Number(a.stability === 'stable') - Number(b.stability === 'stable'))
    .flatMap(({ state, stability }) => {
      const point = pointAt(frame, valueIn(state, x), valueIn(state, y));
      if (!isInside(point, frame)) return [];
      frame.labels.avoidPoint(point);
      const mark = markerAt(equilibriumMarker(stability), point);
      return { ...mark, attributes: { ...mark.attributes, class: 'equilibrium' } };
    });
}

export const isWithin = (value: number, [from, to]: readonly number[]): boolean =>
  value >= Math.min(from, to) && value <= Math.max(from, to);

export const isInPanel = ({ x, y }: Panel, state: Located['state'], [xName, yName]: readonly string[]): boolean =>
  isWithin(valueIn(state, xName), x.range) && isWithin(valueIn(state, yName), y.range);

export const equilibriumLegend = (equilibria: readonly Located[]): LegendEntry[] =>
  STABILITIES.filter((stability) => equilibria.some((found) => found.stability === stability)).map((stability) => ({
    label: `${stability} equilibrium`,
    marker: equilibriumMarker(stability),
  }));
