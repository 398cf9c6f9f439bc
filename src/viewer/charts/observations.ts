import type { DataSeries } from '../../model/read-data.ts';
import { studyOf, valuesOf } from '../data/dataset.ts';
import { columnObserved } from '../data/model-curves.ts';
import type { ChartAxis } from '../draw/axis.ts';
import { type Chart, type Drawing, type Frame, isInside, type Panel, pointAt } from '../draw/chart.ts';
import { tint } from '../draw/colors.ts';
import { project, strokeOf } from '../draw/lines.ts';
import type { Marker } from '../draw/markers.ts';
import { markerAt } from '../draw/markers.ts';
import type { Shape } from '../draw/shape.ts';
import { shape } from '../draw/shape.ts';
import { INK, joined, MUTED } from '../draw/text.ts';
import { namesAsked } from '../view.ts';
import { axisOver, type Subject } from './axes.ts';
import { areaBetween } from './bands.ts';
import { isWithin } from './equilibria.ts';
import { withInterventions } from './interventions.ts';
import { withLayer } from './layers.ts';
import { MOST_STACKED } from './line-panels.ts';
import { nearestAmong } from './pick.ts';

const OBSERVED: Marker = { form: 'circle', fill: INK, area: 14 };
const OPACITY = 0.25;

const pointsOf = ({ times, values }: DataSeries, frame: Frame): Shape[] =>
  times
    .map((time, i) => pointAt(frame, time, values[i]))
    .flatMap((point) => (isInside(point, frame) ? markerAt(OBSERVED, point) : []));

/** A series takes its label and unit from the state or output that it observes, if `about` describes that. */
function columnFor({ data }: Subject, { name, model }: DataSeries): string {
  const study = studyOf(data);
  const observed = study?.outputs.find(({ value }) => value === model)?.name ?? model.name;
  return !study?.about.has(name) && study?.about.has(observed) ? observed : name;
}

/** One series as points, over the curves of its `model` expression. */
function observedPanel(subject: Subject, x: ChartAxis, series: DataSeries, colors: string[]): Panel {
  const {
    times = [],
    lines = [],
    band = [],
  } = subject.data.modelCurves?.find(({ name }) => name === series.name) ?? {};
  const [curves, edges] = [lines, band].map((some) => some.map((ys) => ys.map((y) => y ?? Number.NaN)));
  const colorOf = (i: number): string => colors[i] ?? colors[0];
  function draw(frame: Frame): Drawing {
    const strokes = curves.map((ys, i) =>
      strokeOf(project(times, ys, frame), { color: colorOf(i), width: 2 }, 'curve'),
    );
    return {
      marks: [...(edges.length > 0 ? [bandBetween(times, edges, frame, colorOf(0))] : []), ...strokes],
      overlay: pointsOf(series, frame),
      pick(point) {
        const nearest = nearestAmong([{ xs: series.times, ys: series.values }], frame, point);
        if (nearest?.row === undefined) return undefined;
        const [time, value] = [series.times[nearest.row], series.values[nearest.row]];
        return {
          point: nearest.point,
          values: [
            ['t', time],
            [series.name, value],
          ],
        };
      },
    };
  }
  const column = columnFor(subject, series);
  const y = axisOver(subject, 'y', undefined, [series.values, ...curves, ...edges]);
  return {
    x,
    y: { ...y, name: series.name, label: subject.names.withUnit(column) },
    hasGrid: true,
    draw,
  };
}

function bandBetween(times: number[], edges: number[][], frame: Frame, fill: string): Shape {
  // A band that reaches zero runs off the foot of a log scale.
  const floor = frame.y.isLog ? Number.MIN_VALUE : -Infinity;
  const [low, high] = edges.map((ys) =>
    project(
      times,
      ys.map((y) => Math.max(y, floor)),
      frame,
    ),
  );
  return shape('path', { class: 'band', d: areaBetween(low, high), fill, 'fill-opacity': OPACITY });
}

/** Each data series over the fitted curve. */
export function fitChart(subject: Subject): Chart {
  const { data, choice } = subject;
  const { time, data: all = [] } = studyOf(data) ?? {};
  const x = axisOver(subject, 'x', 't', [[time?.start ?? 0, time?.end ?? 1]]);
  const shown = all.filter(({ name }) => choice.y.includes(name));
  const hasBand = data.modelCurves?.some(({ band }) => band);
  const centre = shown.every(({ noise }) => noise === 'lognormal') ? 'median' : 'mean';
  const [color] = subject.colors.of(['fit']);
  const chart: Chart = {
    panels: shown.map((series) => observedPanel(subject, x, series, [color])),
    across: shown.length <= MOST_STACKED ? 1 : undefined,
    legend: [
      { label: 'data', marker: OBSERVED },
      { label: 'best fit', stroke: { color, width: 2 } },
      ...(hasBand ? [{ label: `95% band of the model's ${centre}`, fill: { color: tint(color, 1 - OPACITY) } }] : []),
    ],
    notes: hasBand ? ['The band is from the posterior draws. New observations would scatter more widely.'] : [],
  };
  return withInterventions(chart, subject);
}

/** A chart against time, with each data series on the panel of its column, or else on one of its own. */
export function withObservations(chart: Chart, subject: Subject, x: ChartAxis, names: string[]): Chart {
  const { data, view } = subject;
  const all = studyOf(data)?.data ?? [];
  const apart = namesAsked(view).length > 0 ? [] : all.filter((series) => !columnObserved(data, series));
  // Columns without a panel to themselves share the one that has no name.
  const shared = names.filter((name) => !chart.panels.some(({ y }) => y.name === name));
  const drawn = all.filter((series) => names.includes(columnObserved(data, series) as string));
  if (apart.length + drawn.length === 0) return chart;

  function withPoints(panel: Panel): Panel {
    const columns = panel.y.name === undefined ? shared : [panel.y.name];
    const own = drawn.filter((series) => columns.includes(columnObserved(data, series) as string));
    const values = own.flatMap((series) => series.values);
    const isHeld = values.every((value) => isWithin(value, panel.y.range));
    const { range } = isHeld
      ? panel.y
      : axisOver(subject, 'y', panel.y.name, [values, ...columns.map((name) => valuesOf(data, name))]);
    return withLayer({ ...panel, y: { ...panel.y, range } }, (frame) => ({
      overlay: own.flatMap((series) => pointsOf(series, frame)),
    }));
  }
  // Beside a shared panel, a colour would claim to be in its legend.
  const keyed = chart.legend.flatMap(({ stroke }) => stroke?.color ?? []);
  const colors = shared.length > 0 ? [MUTED] : keyed.length > 0 ? keyed : subject.colors.of(['']);
  const panels = [...chart.panels.map(withPoints), ...apart.map((series) => observedPanel(subject, x, series, colors))];
  const label = [...drawn, ...apart].length === 1 ? subject.names.label([...drawn, ...apart][0].name) : '';
  return {
    ...chart,
    panels,
    across: panels.length <= MOST_STACKED ? 1 : undefined,
    legend: [...chart.legend, { label: label ? joined(['data:', label], ' ') : 'data', marker: OBSERVED }],
  };
}
