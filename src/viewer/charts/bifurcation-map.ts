import { range } from 'd3';
import type { BifurcationMapMetadata } from '../../results/kinds.ts';
import { categoryAt, type Dataset, keptRows, valuesOf } from '../data/dataset.ts';
import { type Chart, type Drawing, type Frame, isInside, pointAt } from '../draw/chart.ts';
import { BLUE, GREEN, tint, VERMILION } from '../draw/colors.ts';
import { DASHED, project, type Stroke, strokeOf } from '../draw/lines.ts';
import { markerAt } from '../draw/markers.ts';
import { clamp } from '../draw/scale.ts';
import { type Point, pathThrough, type Shape, shape } from '../draw/shape.ts';
import { INK } from '../draw/text.ts';
import { axisOver, type Subject } from './axes.ts';
import { markerOfPoint, nameOfPoint } from './bifurcation-points.ts';
import { nearestAmong } from './pick.ts';

const CURVE_COLORS = new Map([
  ['transcritical', INK],
  ['pitchfork', GREEN],
  ['fold', BLUE],
  ['hopf', VERMILION],
]);
/** The colour of each region, which is paled so that the curves stand out, and its name. */
const REGIONS = new Map<string, [color: string, name: string]>([
  ['disease-free', ['#56b4e9', 'disease-free']],
  ['endemic', [VERMILION, 'endemic']],
  ['one-stable-equilibrium', ['#56b4e9', 'one stable equilibrium']],
  ['bistable', ['#ecc500', 'bistable']],
  ['multistable', [GREEN, 'three or more stable']],
  ['no-stable-equilibrium', ['#6a4c93', 'no stable equilibrium']],
  ['undecided', ['#808080', 'undecided']],
]);
const PALENESS = 0.68;
const MOST_LABELS = 10;
/** The edge of a strip bends where an axis is R0, so it has a corner every so many cells. */
const CORNER_SPACING = 8;

/** Rows `first` to `last` of a curve, along which it is drawn alike. */
interface Stretch {
  first: number;
  last: number;
  label: string;
  stroke: Stroke;
}

/** Curves of bifurcations in two parameters, and their special points, over a map of which equilibria are stable. */
export function bifurcationMapChart(subject: Subject): Chart {
  const { data, choice } = subject;
  const [xs, ys] = [valuesOf(data, choice.x[0]), valuesOf(data, choice.y[0])];
  const rows = range(keptRows(data));
  const cells = rows.filter((row) => categoryAt(data, 'stable', row) && Number.isFinite(xs[row] + ys[row]));
  const regions = [...REGIONS].filter(([label]) => cells.some((row) => categoryAt(data, 'stable', row) === label));
  const colors = subject.colors.of(
    regions.map(([label]) => label),
    regions.map(([, [color]]) => tint(color, PALENESS)),
  );
  const stretches = stretchesOf(subject);
  const special = rows.flatMap((row) => {
    const type = categoryAt(data, 'point', row);
    return type ? { type, x: xs[row], y: ys[row] } : [];
  });
  // A point is listed on each curve through it.
  const distinct = [
    ...new Map(special.map((one) => [`${one.type} ${one.x.toPrecision(5)} ${one.y.toPrecision(5)}`, one])).values(),
  ];
  const areLabelled = distinct.length <= MOST_LABELS;

  function draw(frame: Frame): Drawing {
    const strips = stripsOf(data, (row) => pointAt(frame, xs[row], ys[row]));
    const fills = regions.map(([label], i): Shape => {
      const fill = colors[i];
      // The outline closes the seams between strips.
      return shape('path', {
        class: `region ${label}`,
        d: pathThrough(strips.get(label) ?? []),
        fill,
        stroke: fill,
        'stroke-width': 0.8,
      });
    });
    const curves = stretches.map(({ first, last, stroke }) => {
      const lines = project(xs.subarray(first, last + 1), ys.subarray(first, last + 1), frame);
      frame.labels.avoidLines(lines);
      return strokeOf(lines, stroke, 'curve');
    });
    const shown = distinct
      .map(({ type, x, y }) => ({ type, point: pointAt(frame, x, y) }))
      .filter(({ point }) => isInside(point, frame));
    for (const { point } of shown) frame.labels.avoidPoint(point);
    const labels = areLabelled ? shown.map(({ type, point }) => frame.labels.beside(point, nameOfPoint(type))) : [];
    return {
      marks: [...fills, ...curves],
      overlay: [...shown.map(({ type, point }) => markerAt(markerOfPoint(type), point)), ...labels],
      pick: (point) => nearestAmong([{ xs, ys }], frame, point),
    };
  }

  const keyed = areLabelled ? [] : [...new Set(distinct.map(({ type }) => type))];
  return {
    panels: [{ x: axisOver(subject, 'x', choice.x[0], [xs]), y: axisOver(subject, 'y', choice.y[0], [ys]), draw }],
    legend: [
      ...regions.map(([, [, label]], i) => ({ label, fill: { color: colors[i] } })),
      ...new Map(stretches.map(({ label, stroke }) => [label, { label, stroke }])).values(),
      ...keyed.map((type) => ({ label: nameOfPoint(type), marker: markerOfPoint(type) })),
    ],
  };
}

/** A backward or subcritical stretch is dashed. A special point has no sense, so it takes that of the step's other end. */
function stretchesOf({ data, colors }: Subject): Stretch[] {
  const curves = valuesOf(data, 'curve');
  const stretches: Stretch[] = [];
  for (let row = 1; row < curves.length; row++) {
    if (curves[row] !== curves[row - 1]) continue;
    const type = categoryAt(data, 'type', row) ?? '';
    const sense = categoryAt(data, 'sense', row - 1) ?? categoryAt(data, 'sense', row);
    const label = sense ? `${sense} ${nameOfPoint(type)}` : nameOfPoint(type);
    const open = stretches.at(-1);
    const dash = sense === 'backward' || sense === 'subcritical' ? DASHED : undefined;
    if (open?.last === row - 1 && (open.label === label || !sense)) open.last = row;
    else
      stretches.push({
        first: row - 1,
        last: row,
        label,
        stroke: { color: colors.named(type) ?? CURVE_COLORS.get(type) ?? INK, width: 2.2, dash },
      });
  }
  return stretches;
}

/** For each region, the outline of each run of its cells along a line of the grid. The grid's rows end the table. */
function stripsOf(data: Dataset, placeOf: (row: number) => Point): Map<string, Point[][]> {
  const [across, up] = (data.metadata as BifurcationMapMetadata).grid;
  const first = keptRows(data) - across * up;
  const strips = new Map<string, Point[][]>();
  if (!(first >= 0) || data.reduction) return strips;
  const rowAt = (i: number, j: number): number => first + clamp(j, 0, up - 1) * across + clamp(i, 0, across - 1);
  const cornerAt = (i: number, j: number): Point => {
    const around = [rowAt(i - 1, j - 1), rowAt(i, j - 1), rowAt(i - 1, j), rowAt(i, j)].map(placeOf);
    return [0, 1].map((k) => around.reduce((sum, point) => sum + point[k], 0) / 4) as Point;
  };
  for (let j = 0; j < up; j++) {
    for (let [start, end] = [0, 1]; end <= across; end++) {
      const label = categoryAt(data, 'stable', rowAt(start, j)) ?? '';
      if (end < across && categoryAt(data, 'stable', rowAt(end, j)) === label) continue;
      const along = [...range(start, end, CORNER_SPACING), end];
      const outline = [...along.map((i) => cornerAt(i, j)), ...along.reverse().map((i) => cornerAt(i, j + 1))];
      if (outline.flat().every(Number.isFinite))
        strips.set(label, [...(strips.get(label) ?? []), [...outline, outline[0]]]);
      start = end;
    }
  }
  return strips;
}
