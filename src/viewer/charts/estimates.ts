import { range } from 'd3';
import { dateText, originOf } from '../../model/dated-values.ts';
import type { FitMetadata } from '../../results/kinds.ts';
import { studyOf, valuesOf } from '../data/dataset.ts';
import { sweptInputs } from '../data/roles.ts';
import type { ChartAxis } from '../draw/axis.ts';
import { type Chart, type Drawing, type Frame, horizontalAt, type Panel, verticalAt } from '../draw/chart.ts';
import { tint } from '../draw/colors.ts';
import { project, strokeOf } from '../draw/lines.ts';
import { arrowhead } from '../draw/markers.ts';
import { formatCount, numberText } from '../draw/numbers.ts';
import { extentOf, padded, scaleOf } from '../draw/scale.ts';
import { type Point, pathThrough, shape } from '../draw/shape.ts';
import { INK, joined, type Text } from '../draw/text.ts';
import { namesAsked } from '../view.ts';
import { asViewed, axisOver, isLogOn, type Subject } from './axes.ts';
import { withLayer } from './layers.ts';
import { BEST, bestAt, CUTOFF, CUTOFF_ENTRY, INTERVAL_DROP } from './likelihood.ts';
import { nearestAmong } from './pick.ts';
import { scatterChart } from './scatter.ts';

/** How far below its top a profile is shown. */
const DEPTH = 2.4;
const BINS = 30;
const OPACITY = 0.12;

/** An axis that spans the values, and not the whole range that was searched. */
function estimateAxis(subject: Subject, channel: 'x' | 'y', name: string, values: ArrayLike<number>[]): ChartAxis {
  const isLog = isLogOn(subject, channel, name);
  const origin = originOf(studyOf(subject.data), name);
  const axis = {
    name,
    label: subject.names.withUnit(name),
    range: padded(extentOf(values, isLog), isLog),
    isLog,
    origin,
  };
  return asViewed(axis, subject.view, channel);
}

/** The metadata knows an initial value by its state's name. */
const keyOf = ({ data }: Subject, column: string): string =>
  sweptInputs(data).find((input) => input.column === column)?.name ?? column;

/** The profile likelihood of each parameter, with its 95% interval. */
export function profilesChart(subject: Subject): Chart {
  const { best, profiles, intervals, log_likelihood: top } = subject.data.metadata as FitMetadata;
  const [color] = subject.colors.of(['']);
  const cutoff = top - INTERVAL_DROP;
  const y = {
    ...axisOver(subject, 'y', undefined, [[top - DEPTH, top]]),
    label: 'log-likelihood',
  };

  function panelOf(column: string): Panel {
    const key = keyOf(subject, column);
    const points = (profiles[key] ?? []).toSorted(([a], [b]) => a - b);
    const [xs, ys] = [points.map(([value]) => value), points.map(([, height]) => height ?? Number.NaN)];
    const ends = intervals[key] ?? [null, null];
    const near = xs.filter((_, i) => ys[i] > top - DEPTH);
    const x = estimateAxis(subject, 'x', column, [near, [best[key], ...ends.flatMap((end) => end ?? [])]]);
    function draw(frame: Frame): Drawing {
      const [left, right] = ends.map((end, side) => (end === null ? side * frame.width : frame.x.at(end)));
      const box = { x: left, width: Math.max(0, right - left), height: frame.height };
      const arrows = ends.flatMap((end, side) =>
        end === null ? arrowhead([side ? right - 7 : left + 7, frame.y.at(cutoff)], side ? 0 : Math.PI, INK, 1.3) : [],
      );
      return {
        marks: [
          shape('rect', { class: 'interval', ...box, fill: color, 'fill-opacity': OPACITY }),
          strokeOf([horizontalAt(frame, cutoff)], CUTOFF, 'cutoff'),
          strokeOf(project(xs, ys, frame), { color, width: 2 }, 'curve'),
        ],
        overlay: [...arrows, ...bestAt(frame, best[key], top)],
        pick(point) {
          const nearest = nearestAmong([{ xs, ys }], frame, point);
          if (nearest?.row === undefined) return undefined;
          return {
            point: nearest.point,
            values: [
              [column, xs[nearest.row]],
              ['log-likelihood', ys[nearest.row]],
            ],
          };
        },
      };
    }
    const endText = (end: number | null): Text =>
      end === null ? 'open' : (dateText(end, x.origin) ?? numberText(end));
    return { x, y, title: joined(ends.map(endText), ' to '), draw };
  }

  return {
    panels: subject.choice.y.map(panelOf),
    legend: [
      { label: 'best fit', marker: BEST },
      CUTOFF_ENTRY,
      { label: '95% interval', fill: { color: tint(color, 1 - OPACITY) } },
    ],
    notes: subject.choice.y.some((column) => intervals[keyOf(subject, column)]?.includes(null))
      ? ['An arrow marks an open end: the range ends before the profile falls to the cutoff.']
      : [],
  };
}

/** The posterior's draws, pair by pair, with a histogram of each on the diagonal. */
export function pairsChart(subject: Subject): Chart {
  const { data, choice } = subject;
  const { best, measures } = data.metadata as FitMetadata;
  const names = choice.y;
  const bestOf = (name: string): number => Number(best[keyOf(subject, name)] ?? measures[name]?.best ?? Number.NaN);
  const axisOf = (channel: 'x' | 'y', name: string): ChartAxis =>
    estimateAxis(subject, channel, name, [valuesOf(data, name), [bestOf(name)]]);
  const dots = scatterChart({ ...subject, choice: { ...choice, x: names } });
  const panels = dots.panels.map((panel, i) => {
    const [across, up] = [names[i % names.length], names[Math.floor(i / names.length)]];
    const x = axisOf('x', across);
    if (across === up) return histogram(x, valuesOf(data, up), bestOf(up), subject.colors.of([''])[0]);
    return withLayer({ ...panel, x, y: axisOf('y', up) }, (frame) => ({
      overlay: bestAt(frame, bestOf(across), bestOf(up)),
    }));
  });
  const hidden = namesAsked(subject.view).length > 0 ? 0 : sweptInputs(data).length - names.length;
  return {
    panels,
    across: names.length,
    legend: [{ label: 'best fit', marker: BEST }],
    notes: [
      `${formatCount(data.rows)} draws from the posterior.${hidden > 0 ? ` ${hidden} more parameters are not shown.` : ''}`,
    ],
  };
}

/** Its bins are equally wide as drawn, on a log axis too. */
function histogram(x: ChartAxis, values: Float64Array, best: number, color: string): Panel {
  const { at } = scaleOf(x, 0, BINS);
  const counts = range(BINS).fill(0);
  for (const value of values) if (Math.floor(at(value)) in counts) counts[Math.floor(at(value))]++;
  function draw(frame: Frame): Drawing {
    const corner = (edge: number, count: number): Point => [(edge * frame.width) / BINS, frame.y.at(count)];
    const outline = [
      corner(0, 0),
      ...counts.flatMap((count, i) => [corner(i, count), corner(i + 1, count)]),
      corner(BINS, 0),
    ];
    return {
      marks: [
        shape('path', { class: 'histogram', d: pathThrough([outline]), fill: tint(color, 0.5) }),
        strokeOf([verticalAt(frame, best)], { color: BEST.fill, width: 1.6 }),
      ],
    };
  }
  return { x, y: { label: 'draws', range: [0, 1.08 * Math.max(1, ...counts)] }, draw };
}
