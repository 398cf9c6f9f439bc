import { range } from 'd3';
import { categoryAt, findColumn, keptRows, valuesOf } from '../data/dataset.ts';
import type { ChartAxis } from '../draw/axis.ts';
import { type Chart, type Frame, type Panel, verticalAt } from '../draw/chart.ts';
import { BLUE, GREEN, tint, VERMILION } from '../draw/colors.ts';
import type { LegendEntry } from '../draw/legend.ts';
import { strokeOf } from '../draw/lines.ts';
import { formatCount } from '../draw/numbers.ts';
import { extentOf, type Range } from '../draw/scale.ts';
import { type Point, type Shape, shape } from '../draw/shape.ts';
import { FONT_SIZE, INK, MUTED, textAt } from '../draw/text.ts';
import { nominalAt, nominalAxis, type Subject } from './axes.ts';
import { BAR_PITCH } from './bars.ts';

const FILLS = [tint(VERMILION, 0.2), tint(BLUE, 0.2), tint(GREEN, 0.62), tint(GREEN, 0.05)];
const WHISKER = { color: INK, width: 1.1 };
const MOST_BARS = 25;
/** As shares of the room that one parameter has. */
const BARS = {
  prcc: { offset: 0, thickness: 0.66 },
  first: { offset: -0.18, thickness: 0.36 },
  total: { offset: 0.18, thickness: 0.36 },
};
type Index = keyof typeof BARS;

/** For each measure, the parameters in order of influence: PRCC on the left, and Sobol indices on the right. */
export function tornadoChart({ data, choice, names, colors }: Subject): Chart {
  const [raises, lowers, ofFirst, ofTotal] = colors.of(['raises', 'lowers', 'first', 'total'], FILLS);
  const [prcc, first, total] = ['prcc', 'first', 'total'].map((name) => valuesOf(data, name));
  const [hasPrcc, hasSobol] = [extentOf([prcc]) !== undefined, extentOf([first, total]) !== undefined];
  const influence = (row: number): number => Math.abs(hasPrcc ? prcc[row] : total[row]) || 0;
  const ranked = choice.y.map((measure) =>
    range(keptRows(data))
      .filter((row) => (categoryAt(data, 'measure', row) ?? '') === measure)
      .sort((a, b) => influence(b) - influence(a)),
  );

  function bar(index: Index, row: number, place: number, { x, y }: Frame): Shape[] {
    const { offset, thickness } = BARS[index];
    const fill = index === 'first' ? ofFirst : index === 'total' ? ofTotal : prcc[row] > 0 ? raises : lowers;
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

  const panelOf = (measure: string, rows: number[], x: ChartAxis, values: Float64Array, indices: Index[]): Panel => ({
    x,
    y: nominalAxis(rows.map((row) => names.brief(categoryAt(data, 'parameter', row) ?? ''))),
    title: names.label(measure),
    hasGrid: true,
    draw: (frame) => ({
      marks: [
        ...rows.flatMap((row, place) => indices.flatMap((index) => bar(index, row, place, frame))),
        strokeOf([verticalAt(frame, 0)], { color: INK, width: 1 }),
      ],
      pick([, top]) {
        const place = nominalAt(frame.y, top, rows.length);
        return { row: rows[place], point: [frame.x.at(values[rows[place]] || 0), frame.y.at(place)] };
      },
    }),
  });

  const bounds = [
    first,
    total,
    ...['first_low', 'first_high', 'total_low', 'total_high'].map((name) => valuesOf(data, name)),
    [0, 0.1],
  ];
  const [least, most] = extentOf(bounds) as Range;
  const correlation: ChartAxis = { label: 'partial rank correlation', range: [-1.06, 1.06] };
  const share: ChartAxis = {
    label: 'Sobol index',
    range: [Math.max(-0.2, least) - 0.02 * most, 1.05 * Math.min(1.5, most)],
  };
  const panels = choice.y.flatMap((measure, i) => {
    const rows = ranked[i].slice(0, MOST_BARS);
    const signed = panelOf(measure, rows, correlation, prcc, ['prcc']);
    const shares = panelOf(measure, rows, share, total, ['first', 'total']);
    return [...(hasPrcc || !hasSobol ? [signed] : []), ...(hasSobol ? [shares] : [])];
  });
  const key = (label: string, color: string): LegendEntry => ({ label, fill: { color } });
  const parameters = Math.max(...ranked.map((rows) => rows.length));
  const measures = findColumn(data, 'measure')?.categories?.length ?? 0;
  const notes: string[] = [];
  if (parameters > MOST_BARS) notes.push(`The ${MOST_BARS} most influential of ${formatCount(parameters)} parameters.`);
  if (measures > choice.y.length && choice.y.length > 1) notes.push(`${choice.y.length} of ${measures} measures.`);
  return {
    panels,
    across: hasPrcc && hasSobol ? 2 : 1,
    panelHeight: 16 + BAR_PITCH * Math.min(MOST_BARS, parameters),
    legend: [
      ...(hasPrcc ? [key('raises it', raises), key('lowers it', lowers)] : []),
      ...(hasSobol ? [key('first order', ofFirst), key('total', ofTotal)] : []),
      { label: '95% interval', stroke: WHISKER },
    ],
    notes,
  };
}
