import { maxIndex } from 'd3';
import { spread, valuesOf } from '../data/dataset.ts';
import { likelihoodColumn } from '../data/roles.ts';
import type { ChartAxis } from '../draw/axis.ts';
import { type Chart, type Frame, horizontalAt, isInside, type Panel, pointAt } from '../draw/chart.ts';
import type { LegendEntry } from '../draw/legend.ts';
import type { Stroke } from '../draw/lines.ts';
import { DASHED, strokeOf } from '../draw/lines.ts';
import type { Marker } from '../draw/markers.ts';
import { markerAt } from '../draw/markers.ts';
import type { Range } from '../draw/scale.ts';
import { extentOf } from '../draw/scale.ts';
import type { Shape } from '../draw/shape.ts';
import type { Subject } from './axes.ts';
import { axisOver } from './axes.ts';
import { withLayer } from './layers.ts';
import type { Group } from './line-panels.ts';
import { levelLines } from './map-lines.ts';
import type { Plane } from './slice.ts';

/** Half the 95% point of chi-squared, with one degree of freedom and with two. */
export const INTERVAL_DROP = 1.9207;
const REGION_DROP = 2.996;
export const BEST: Marker = { form: 'diamond', fill: '#d55e00', area: 50 };
export const CUTOFF: Stroke = { color: '#d55e00', width: 1.4, dash: DASHED };
export const CUTOFF_ENTRY: LegendEntry = { label: '95% cutoff', stroke: CUTOFF };
const REGION: Stroke = { color: BEST.fill, width: 1.8, hasHalo: true };
const LEAST_DEPTH = 20;

export const bestAt = (frame: Frame, x: number, y: number): Shape[] =>
  isInside(pointAt(frame, x, y), frame) ? [markerAt(BEST, pointAt(frame, x, y))] : [];

/** The range of the best quarter of some log-likelihoods, if the rest fall so far that they would swamp it. */
export function nearTheTop(values: Float64Array): Range | undefined {
  const [low, high] = extentOf([values]) ?? [0, 0];
  const sorted = Float64Array.from(spread(values.length, 4999), (row) => values[row])
    .filter(Number.isFinite)
    .sort();
  const floor = Math.min(high - LEAST_DEPTH, sorted[Math.floor(0.75 * sorted.length)]);
  return floor > low ? [floor, high] : undefined;
}

/** A map of the log-likelihood, with its best point and the 95% contour about that. */
export function withRegion(chart: Chart, { data, choice }: Subject, plane: Plane): Chart {
  if (choice.color === undefined || choice.color !== likelihoodColumn(data)) return chart;
  const values = valuesOf(data, choice.color);
  const best = plane.rows[maxIndex(plane.rows, (row) => values[row])];
  if (best === undefined) return chart;
  const panel = withLayer(chart.panels[0], (frame) => ({
    marks: [strokeOf(levelLines(plane, frame, values, values[best] - REGION_DROP), REGION, 'region')],
    overlay: bestAt(frame, plane.valueAt(plane.x.name, best), plane.valueAt(plane.y.name, best)),
  }));
  const legend = [
    { label: 'best on this map', marker: BEST },
    { label: '95% region', stroke: REGION },
  ];
  return { ...chart, panels: [panel], legend: [...legend, ...chart.legend] };
}

/** Curves against one axis, with the best point and 95% cutoff of each that is of the log-likelihood. */
export function withCutoff(chart: Chart, subject: Subject, groups: readonly Group[]): Chart {
  const name = likelihoodColumn(subject.data);
  if (name === undefined || !chart.panels.some(({ y }) => y.name === name)) return chart;
  const curves = groups.map((group) => group.valuesOf(name));
  const tops = curves.map((ys, i) => [groups[i].xs[maxIndex(ys)], ys[maxIndex(ys)]]).filter(([x]) => x !== undefined);
  const shown = curves.map((ys) => nearTheTop(ys) ?? ys);
  const y = axisOver(subject, 'y', name, [...shown, tops.map(([, top]) => top - INTERVAL_DROP)]);
  const marked = (panel: Panel): Panel =>
    withLayer({ ...panel, y }, (frame) => ({
      marks: [
        strokeOf(
          tops.map(([, top]) => horizontalAt(frame, top - INTERVAL_DROP)),
          CUTOFF,
          'cutoff',
        ),
      ],
      overlay: tops.flatMap(([x, top]) => bestAt(frame, x, top)),
    }));
  return {
    ...chart,
    panels: chart.panels.map((panel) => (panel.y.name === name ? marked(panel) : panel)),
    legend: [...chart.legend, { label: 'best', marker: BEST }, CUTOFF_ENTRY],
  };
}

/** A scatter that shows the log-likelihood, with its best row marked. */
export function withBestRow(chart: Chart, subject: Subject): Chart {
  const { data, choice } = subject;
  const name = likelihoodColumn(data);
  if (name === undefined || ![choice.color, ...choice.y].includes(name)) return chart;
  const values = valuesOf(data, name);
  const [best, near] = [maxIndex(values), nearTheTop(values)];
  const at = (axis: ChartAxis): number => valuesOf(data, axis.name as string)[best];
  const panels = chart.panels.map((panel) => {
    const y = near && panel.y.name === name ? axisOver(subject, 'y', name, [near]) : panel.y;
    return withLayer({ ...panel, y }, (frame) => ({ overlay: bestAt(frame, at(panel.x), at(y)) }));
  });
  const notes = near && choice.y.includes(name) && !subject.view.yRange ? ['The poorest fits lie below the axis.'] : [];
  return {
    ...chart,
    panels,
    legend: [{ label: 'best', marker: BEST }, ...chart.legend],
    notes: [...(chart.notes ?? []), ...notes],
  };
}
