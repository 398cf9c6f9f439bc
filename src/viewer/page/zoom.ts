import { type Dataset, findAxis, studyOf } from '../data/dataset.ts';
import type { PlacedPanel } from '../draw/figure.ts';
import type { Range } from '../draw/scale.ts';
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
      // A rate that was never negative should not become so by zooming out.
      const { from, to } = studyOf(data)?.axes.find(({ column }) => column === name) ?? { from: -1, to: -1 };
      const low = Math.min(from, to) >= 0 ? Math.max(0, range[0]) : range[0];
      if (low < range[1]) zoom.set(name, [low, range[1]]);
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
