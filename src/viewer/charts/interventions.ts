import type { Chart, Drawing, Frame, Panel } from '../draw/chart.ts';
import { tint } from '../draw/colors.ts';
import { strokeOf } from '../draw/lines.ts';
import type { Marker } from '../draw/markers.ts';
import { markerAt } from '../draw/markers.ts';
import { clamp, type Range, scaleOf } from '../draw/scale.ts';
import type { Point, Shape } from '../draw/shape.ts';
import { shape } from '../draw/shape.ts';
import { MUTED } from '../draw/text.ts';
import type { Subject } from './axes.ts';

/** In pixels. */
const [LANE, LEAST_APART] = [9, 9];
/** The share of a panel's range that is added for each lane, which is about its height in the lowest panels. */
const HEADROOM = 0.06;
/** More than this many, and rules or shading across the panel would hide the curves. */
const MOST_ACROSS = 12;
const FORMS = ['triangle', 'diamond', 'square', 'circle'] as const;

/** A chart against time, with a lane at the top of each panel for each scenario that was intervened in. Its legend starts with those. */
export function withInterventions(chart: Chart, { data, view, names }: Subject): Chart {
  const all = data.timelines ?? [];
  const lanes = all
    .map((timeline, i) => ({ ...timeline, color: (all.length > 1 && chart.legend[i]?.stroke?.color) || MUTED }))
    .filter(({ events, spans }) => spans.length > 0 || events.some(({ times }) => times.length > 0));
  if (lanes.length === 0) return chart;
  const fired = lanes[0].events.flatMap(({ name }, i) =>
    lanes.some(({ events }) => events[i].times.length > 0) ? { name, i } : [],
  );
  const markerOf = (k: number, color: string): Marker => ({
    form: FORMS[k % FORMS.length],
    fill: k % (2 * FORMS.length) < FORMS.length ? color : '#fff',
    stroke: color,
    area: 18,
  });

  function drawLanes(frame: Frame): Drawing {
    const { x, width, height } = frame;
    const leftOf = (time: number): number => clamp(x.at(time) || 0, -LANE, width + LANE);
    const spansIn = lanes.map(({ spans }) => merged(spans.map(([from, to]) => [leftOf(from), leftOf(to)])));
    const leftsIn = lanes.map(({ events }) =>
      fired.map(({ i }) => events[i].times.map(leftOf).filter((left) => left > -0.5 && left < width + 0.5)),
    );
    const [marks, overlay]: Shape[][] = [[], []];
    for (const [lane, { color }] of lanes.entries()) {
      const middle = LANE * (lane + 0.75);
      for (const [from, to] of spansIn[lane]) {
        const box = { x: from, width: Math.max(1, to - from), fill: color };
        if (spansIn.flat().length <= MOST_ACROSS)
          marks.push(shape('rect', { class: 'shade', ...box, height, 'fill-opacity': 0.09 }));
        marks.push(shape('rect', { class: 'span', ...box, y: middle - 2, height: 4, 'fill-opacity': 0.55 }));
      }
      for (const [k, lefts] of leftsIn[lane].entries()) {
        const isCrowded = lefts.some((left, i) => left - lefts[i - 1] < LEAST_APART);
        const isRuled = leftsIn.flat(2).length <= MOST_ACROSS && spansIn[lane].length === 0;
        const ends = isRuled ? [middle, height] : [middle - 3, middle + 3];
        const lines = [...new Set(lefts.map((left) => Math.round(2 * left) / 2))].map((left) =>
          ends.map((top): Point => [left, top]),
        );
        if (isRuled || isCrowded)
          marks.push(strokeOf(lines, { color, width: 0.8, dash: isRuled ? '3 3' : undefined }, 'event'));
        // Of a crowd, the first says which event it is.
        overlay.push(
          ...lefts.slice(0, isCrowded ? 1 : undefined).map((left) => markerAt(markerOf(k, color), [left, middle])),
        );
      }
    }
    return { marks, overlay };
  }

  const withLanes = (panel: Panel): Panel => ({
    ...panel,
    y: view.yRange
      ? panel.y
      : { ...panel.y, range: [panel.y.range[0], scaleOf(panel.y, 0, 1).invert(1 + HEADROOM * (lanes.length + 0.5))] },
    draw(frame) {
      const [own, { marks, overlay = [] }] = [panel.draw(frame), drawLanes(frame)];
      return { ...own, marks: [...marks, ...own.marks], overlay: [...overlay, ...(own.overlay ?? [])] };
    },
  });
  const shaded = { label: `${lanes[0].cause} changed`, fill: { color: tint(MUTED, 0.75) } };
  return {
    ...chart,
    panels: chart.panels.map(withLanes),
    legend: [
      ...chart.legend,
      ...(lanes.some(({ spans }) => spans.length > 0) ? [shaded] : []),
      ...fired.map(({ name }, k) => ({ label: names.label(name), marker: markerOf(k, MUTED) })),
    ],
  };
}

/** Spans that are less than a pixel apart become one. */
function merged(spans: readonly Range[]): Range[] {
  const kept: Range[] = [];
  for (const [from, to] of spans) {
    const last = kept.at(-1);
    if (last && from - last[1] < 1) last[1] = to;
    else kept.push([from, to]);
  }
  return kept;
}
