import { range } from 'd3';
import { findColumn, keptRows, valuesOf } from '../data/dataset.ts';
import type { ChartAxis } from '../draw/axis.ts';
import type { Chart, Frame, Panel } from '../draw/chart.ts';
import { BLUE, GREEN, tint, VERMILION } from '../draw/colors.ts';
import type { LegendEntry } from '../draw/legend.ts';
import { strokeOf } from '../draw/lines.ts';
import { nameText } from '../draw/names.ts';
import { formatCount } from '../draw/numbers.ts';
import { extentOf } from '../draw/scale.ts';
import { type Point, type Shape, shape } from '../draw/shape.ts';
import { FONT_SIZE, INK, MUTED, textAt } from '../draw/text.ts';
import { nominalAxis, type Subject } from './axes.ts';
import { BAR_PITCH } from './bars.ts';

const [RAISES, LOWERS, FIRST, TOTAL] = [tint(VERMILION, 0.2), tint(BLUE, 0.2), tint(GREEN, 0.62), tint(GREEN, 0.05)];
const WHISKER = { color: INK, width: 1.1 };
const MOST_BARS = 25;

/** For each measure, the parameters in order of influence: PRCC on the left, and Sobol indices on the right. */
export function tornadoChart({ data, choice }: Subject): Chart {
  const textAtRow = (name: string, row: number): string => {
    const column = findColumn(data, name);
    return column?.categories?.[column.values[row]] ?? '';
  };
  const [prcc, first, total] = ['prcc', 'first', 'total'].map((name) => valuesOf(data, name));
  const [hasPrcc, hasSobol] = [extentOf([prcc]) !== undefined, extentOf([first, total]) !== undefined];
  const influence = (row: number): number => Math.abs(hasPrcc ? prcc[row] : total[row]) || 0;
  const ranked = choice.y.map((measure) =>
    range(keptRows(data))
      .filter((row) => textAtRow('measure', row) === measure)
      .sort((a, b) => influence(b) - influence(a)),
  );

  /** `offset` and `thickness` are shares of the room that one parameter has. */
  function bar(
    index: string,
    row: number,
    place: number,
    offset: number,
    thickness: number,
    fill: string,
    { x, y }: Frame,
  ): Shape[] {
    const [value, low, high] = ['', '_low', '_high'].map((suffix) => valuesOf(data, index + suffix)[row]);
    const [middle, height] = [y.at(place + offset), thickness * (y.at(1) - y.at(0))];
    if (Number.isNaN(value))
      return offset > 0 ? [] : [textAt('no value', x.at(0) + 5, y.at(place) + 4, FONT_SIZE.note, { fill: MUTED })];
    const ends = Number.isNaN(low + high) ? [] : [x.at(low), x.at(high)];
    const whisker = [
      ends.map((end): Point => [end, middle]),
      ...ends.map((end) => [-2.5, 2.5].map((rise): Point => [end, middle + rise])),
    ];
    const box = { x: x.at(Math.min(0, value)), y: middle - height / 2, width: Math.abs(x.at(value) - x.at(0)), height };
    return [
      shape('rect', { class: `bar ${index}`, ...box, fill }),
      ...(ends.length > 0 ? [strokeOf(whisker, WHISKER)] : []),
    ];
  }

  const panelOf = (
    measure: string,
    rows: number[],
    x: ChartAxis,
    values: Float64Array,
    barsOf: (row: number, place: number, frame: Frame) => Shape[],
  ): Panel => ({
    x,
    y: nominalAxis(rows.map((row) => nameText(textAtRow('parameter', row)))),
    title: nameText(measure),
    hasGrid: true,
    draw: (frame) => ({
      marks: [
        ...rows.flatMap((row, place) => barsOf(row, place, frame)),
        strokeOf([[0, frame.height].map((end): Point => [frame.x.at(0), end])], { color: INK, width: 1 }),
      ],
      pick([, top]) {
        const place = Math.max(0, Math.min(rows.length - 1, Math.round(frame.y.invert(top))));
        return { row: rows[place], point: [frame.x.at(values[rows[place]] || 0), frame.y.at(place)] };
      },
    }),
  });

  const [least, most] = extentOf([
    first,
    total,
    valuesOf(data, 'first_low'),
    valuesOf(data, 'total_high'),
    [0, 0.1],
  ]) as number[];
  const correlation: ChartAxis = { label: 'partial rank correlation', range: [-1.06, 1.06] };
  const share: ChartAxis = {
    label: 'Sobol index',
    range: [Math.max(-0.2, least) - 0.02 * most, 1.05 * Math.min(1.5, most)],
  };
  const panels = choice.y.flatMap((measure, i) => {
    const rows = ranked[i].slice(0, MOST_BARS);
    const signed = panelOf(measure, rows, correlation, prcc, (row, place, frame) =>
      bar('prcc', row, place, 0, 0.66, prcc[row] > 0 ? RAISES : LOWERS, frame),
    );
    const shares = panelOf(measure, rows, share, total, (row, place, frame) => [
      ...bar('first', row, place, -0.18, 0.36, FIRST, frame),
      ...bar('total', row, place, 0.18, 0.36, TOTAL, frame),
    ]);
    return [...(hasPrcc || !hasSobol ? [signed] : []), ...(hasSobol ? [shares] : [])];
  });
  const key = (label: string, color: string): LegendEntry => ({ label, fill: { color } });
  const parameters = Math.max(...ranked.map((rows) => rows.length));
  const measures = findColumn(data, 'measure')?.categories?.length ?? 0;
  return {
    panels,
    across: hasPrcc && hasSobol ? 2 : 1,
    panelHeight: 16 + BAR_PITCH * Math.min(MOST_BARS, parameters),
    legend: [
      ...(hasPrcc ? [key('raises it', RAISES), key('lowers it', LOWERS)] : []),
      ...(hasSobol ? [key('first order', FIRST), key('total', TOTAL)] : []),
      { label: '95% interval', stroke: WHISKER },
    ],
    notes: [
      ...(parameters > MOST_BARS
        ? [`The ${MOST_BARS} most influential of ${formatCount(parameters)} parameters.`]
        : []),
      ...(measures > choice.y.length && choice.y.length > 1 ? [`${choice.y.length} of ${measures} measures.`] : []),
    ],
  };
}
