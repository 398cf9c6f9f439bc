import type { Axis } from '../../model/read-axes.ts';
import type { Study } from '../../model/study.ts';
import { type Dataset, findAxis, studyOf } from '../data/dataset.ts';
import type { PlacedPanel } from '../draw/figure.ts';
import type { Range } from '../draw/scale.ts';
import { limitsOf } from './ranges.ts';
import { isSweptAxis } from './rerun.ts';
import type { PageState } from './state.ts';

/** The ends with no more digits than a drag could mean, so that the sweep file they go into is readable. */
function tidy([from, to]: Range, isLog = false): Range {
  const digitsFor = (end: number): number => {
    const span = isLog ? Math.abs(end) * Math.log(Math.max(to / from, from / to)) : to - from;
    return Math.min(15, Math.max(1, Math.ceil(Math.log10(Math.abs(end) / span)) + 3));
  };
  return [from, to].map((end) =>
    Math.abs(end) < (isLog ? 0 : (to - from) / 1000) ? 0 : Number(end.toPrecision(digitsFor(end) || 1)),
  ) as Range;
}

/** Zooming out should not make a rate negative, or take a share past 1, unless the sweep already did. */
function withinLimits(study: Study, column: string, [low, high]: Range): Range {
  const { name, from, to } = study.axes.find((axis) => axis.column === column) as Axis;
  const [least, most] = limitsOf(study, name) ?? [Math.min(from, to) >= 0 ? 0 : -Infinity, Infinity];
  return [Math.max(low, Math.min(least, from, to)), Math.min(high, Math.max(most, from, to))];
}

/** A swept axis is zoomed by narrowing the sweep. Any other is only shown larger. */
export function zoomed(
  data: Dataset,
  state: PageState,
  panels: readonly PlacedPanel[],
  { panel }: PlacedPanel,
  asked: Record<'x' | 'y', Range>,
): PageState {
  const [view, zoom] = [{ ...state.view }, new Map(state.zoom)];
  for (const channel of ['x', 'y'] as const) {
    const { name, isLog, isNominal, origin } = panel[channel];
    const [first, last] = asked[channel];
    const range: Range =
      origin !== undefined && last - first > 1 ? [Math.floor(first), Math.ceil(last)] : tidy(asked[channel], isLog);
    if (isNominal || !(range[0] < range[1]) || !range.every(Number.isFinite)) continue;
    if (isSweptAxis(data, name) && !findAxis(data, name)?.labels) {
      const within = withinLimits(studyOf(data) as Study, name, range);
      if (within[0] < within[1]) zoom.set(name, within);
      view[`${channel}Range`] = undefined;
    } else if (panels.every((other) => other.panel[channel].name === name)) view[`${channel}Range`] = range;
  }
  return { ...state, view, zoom };
}

export const unzoomed = (state: PageState): PageState => ({
  ...state,
  view: { ...state.view, xRange: undefined, yRange: undefined },
  zoom: new Map(),
});
