import { compileRowMeasures } from '../../epidemic/row-measures.ts';
import { findColumn, namesOf, spread, studyOf } from '../data/dataset.ts';
import { thresholdColumn } from '../data/roles.ts';
import type { Frame } from '../draw/chart.ts';
import type { ColorBar } from '../draw/color-bar.ts';
import { isDark, shading } from '../draw/colors.ts';
import { contourLines, type Lattice } from '../draw/contour.ts';
import type { Spot } from '../draw/labels.ts';
import { lengthOf, strokeOf } from '../draw/lines.ts';
import { assignment } from '../draw/names.ts';
import { type Scale, ticksOf } from '../draw/scale.ts';
import { type Point, type Shape, shape, translate } from '../draw/shape.ts';
import { INK, type Text, textAt, widthOf } from '../draw/text.ts';
import type { Subject } from './axes.ts';
import type { Plane } from './slice.ts';

const [CONTOUR_DETAIL, THRESHOLD_DETAIL, COMPUTED_DETAIL] = [200, 400, 64];
const MOST_STATES_COMPUTED = 12;
const LEAST_CELLS = 10;

/** Up to `most` positions along an axis that span what the frame shows. */
function visible(values: readonly number[], { at }: Scale, length: number, most: number): number[] {
  const side = (i: number): number => (at(values[i]) < 0 ? -1 : at(values[i]) > length ? 1 : 0);
  const isNear = (i: number): boolean =>
    side(i) === 0 || [i - 1, i + 1].some((k) => k in values && side(k) !== side(i));
  const inside = [...values.keys()].filter((i) => Number.isFinite(at(values[i])) && isNear(i));
  return spread(inside.length, most).map((k) => inside[k]);
}

type ValuesAt = (rows: number[]) => Float64Array;

function sample({ x, y, rowAt }: Plane, frame: Frame, most: number, valuesAt: ValuesAt): Lattice {
  const [is, js] = [visible(x.values, frame.x, frame.width, most), visible(y.values, frame.y, frame.height, most)];
  const rows: number[] = [];
  for (const j of js) for (const i of is) rows.push(rowAt(i, j));
  const [xs, ys] = [is.map((i) => frame.x.at(x.values[i])), js.map((j) => frame.y.at(y.values[j]))];
  return { xs, ys, values: valuesAt(rows) };
}

function from(values: Float64Array): ValuesAt {
  return (rows) => new Float64Array(rows.length).map((_, i) => values[rows[i]]);
}

export const levelLines = (plane: Plane, frame: Frame, values: Float64Array, level: number): Point[][] =>
  contourLines(sample(plane, frame, THRESHOLD_DETAIL, from(values)), level);

/** R0 at some rows, from the model, for a result that has no column of it. */
function computedThreshold({ data }: Subject, plane: Plane): ValuesAt | undefined {
  const study = studyOf(data);
  if (!study || study.cases || study.model.infected.length === 0 || study.model.states.length > MOST_STATES_COMPUTED)
    return undefined;
  const drawn = study.axes.filter(({ column }) => column === plane.x.name || column === plane.y.name);
  if (!drawn.some(({ name }) => study.model.parameters.has(name))) return undefined;
  const measure = compileRowMeasures(study.model, namesOf(study.axes), ['reproduction_number']);
  return (rows) => {
    const inputs = study.axes.map(({ column }) => Float64Array.from(rows, (row) => plane.valueAt(column, row)));
    return measure(inputs, rows.length).columns[0];
  };
}

/** The line R0 = 1, with its label. */
export function thresholdLine(subject: Subject, plane: Plane, frame: Frame): { marks: Shape[]; overlay: Shape[] } {
  const name = thresholdColumn(subject.data);
  const stored = name === undefined ? undefined : findColumn(subject.data, name)?.values;
  const valuesAt = stored ? from(stored) : computedThreshold(subject, plane);
  const detail = stored ? THRESHOLD_DETAIL : COMPUTED_DETAIL;
  const lines = valuesAt ? contourLines(sample(plane, frame, detail, valuesAt), 1) : [];
  if (lines.length === 0) return { marks: [], overlay: [] };
  const text = assignment('R0', 1);
  const spot = frame.labels.onLine(lines, text, 15);
  frame.labels.avoidLines(lines);
  const width = widthOf(text, 13) + 12;
  const tag = [
    shape('rect', { x: -width / 2, y: -10, width, height: 20, rx: 4, fill: '#fff', stroke: INK }),
    textAt(text, 0, 4, 13, { 'text-anchor': 'middle' }),
  ];
  const longest = lines.reduce((a, b) => (b.length > a.length ? b : a));
  return {
    marks: [strokeOf(lines, { color: INK, width: 2, hasHalo: true }, 'threshold')],
    overlay: [spot ? turned(spot, tag) : frame.labels.beside(longest[longest.length >> 1], text)],
  };
}

const turned = ({ point, degrees }: Spot, children: Shape[]): Shape =>
  shape('g', { transform: `${translate(...point)} rotate(${degrees.toFixed(1)})` }, children);

/** Labelled contours at the colour bar's round numbers. None is drawn through noise, where they would hide the map. */
export function contours(plane: Plane, frame: Frame, values: Float64Array, bar: ColorBar): Shape[] {
  if (Math.min(plane.x.values.length, plane.y.values.length) < LEAST_CELLS) return [];
  const lattice = sample(plane, frame, CONTOUR_DETAIL, from(values));
  const [low, high] = bar.range.toSorted((a, b) => a - b);
  const margin = bar.isLog ? 0 : (high - low) / 500;
  const levels = ticksOf({ ...bar, hasPowers: frame.hasPowers }, bar.isLog ? 10 : 7).filter(
    ({ value, label }) => label && value > low + margin && value < high - margin && value !== bar.threshold,
  );
  const traced = levels.map(({ value }) => contourLines(lattice, value).filter((line) => lengthOf(line) > 12));
  if (traced.flat().reduce((sum, line) => sum + lengthOf(line), 0) > (frame.width * frame.height) / 14) return [];
  const shade = shading(bar, bar.ramps[0]);
  return levels.map(({ value, label }, i) => {
    const color = isDark(shade(value)) ? '#fff' : INK;
    const spot = frame.labels.onLine(traced[i], label as Text, 11);
    const gap = widthOf(label as Text, 11) + 8;
    const stroke = { color, width: 0.7 };
    const unlabelled = traced[i].filter((line) => line !== spot?.line);
    const others = strokeOf(unlabelled, stroke);
    if (!spot) return shape('g', { class: 'contour', opacity: 0.7 }, [others]);
    const dash = `${(spot.distance - gap / 2).toFixed(1)} ${gap.toFixed(1)} 99999`;
    return shape('g', { class: 'contour' }, [
      shape('g', { opacity: 0.7 }, [others, strokeOf([spot.line], { ...stroke, dash })]),
      turned(spot, [textAt(label as Text, 0, 3.8, 11, { 'text-anchor': 'middle', fill: color })]),
    ]);
  });
}
