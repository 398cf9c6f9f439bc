import { pairs } from 'd3';
import { type Domain, type Scale, scaleOf, type Tick, ticksOf } from './scale.ts';
import { type Point, pathThrough, type Shape, type Size, shape, translate } from './shape.ts';
import { FONT_SIZE, fitted, INK, type Text, textAt, textWithin, widthOf } from './text.ts';

export interface ChartAxis extends Domain {
  /** The column along it, if there is just one. */
  name?: string;
  label: Text;
  /** In place of round numbers. */
  ticks?: Tick[];
  /** Its ticks name things, so there is nothing to zoom into. */
  isNominal?: boolean;
}

const [MAJOR, MINOR, GAP] = [5, 2.5, 3];
const [MOST_TICK_WIDTH, MOST_UPRIGHT_WIDTH] = [170, 26];

const tickText = (label: Text): Text => fitted(label, FONT_SIZE.tick, MOST_TICK_WIDTH);
export const tickWidth = ({ label }: Tick): number => (label ? widthOf(tickText(label), FONT_SIZE.tick) : 0);

/** The most ticks whose labels do not touch. `extent` is the room that a label takes along the axis. */
function spacedTicks(axis: ChartAxis, length: number, spacing: number, extent: (tick: Tick) => number): Tick[] {
  const { at } = scaleOf(axis, 0, length);
  const areApart = ([a, b]: Tick[]): boolean => Math.abs(at(b.value) - at(a.value)) >= (extent(b) + extent(a)) / 2;
  const isClear = (ticks: Tick[]): boolean => pairs(ticks.filter(({ label }) => label)).every(areApart);
  const given = axis.ticks?.filter(({ value }) => at(value) > -0.5 && at(value) < length + 0.5);
  if (given && (axis.isNominal || (given.length > 1 && isClear(given)))) return given;
  let ticks: Tick[] = [];
  for (let count = Math.max(3, Math.round(length / spacing)); count > 0; count--) {
    ticks = ticksOf(axis, count);
    if (isClear(ticks)) return ticks;
  }
  // The calendar may have no longer interval that gives two ticks, so some go without a label.
  for (let stride = 2; ; stride++) {
    const fewer = ticks.map((tick, i) => (i % stride === 0 ? tick : { value: tick.value }));
    if (isClear(fewer)) return fewer;
  }
}

export const ticksAcross = (axis: ChartAxis, width: number): Tick[] =>
  spacedTicks(axis, width, 80, (tick) => tickWidth(tick) + 12);

export const ticksUp = (axis: ChartAxis, height: number): Tick[] =>
  spacedTicks(axis, height, 58, () => FONT_SIZE.tick + 3);

const hasLabel = ({ label }: ChartAxis): boolean => label.length > 0;

/** A lone symbol is not turned, since an I on its side is an H. Zero for any other label. */
function uprightWidth({ label }: ChartAxis): number {
  const width = widthOf(label, FONT_SIZE.label);
  return width <= MOST_UPRIGHT_WIDTH ? width : 0;
}

/** The room that an axis takes beside its panel. */
export const roomBelow = (axis: ChartAxis): number => (hasLabel(axis) ? 46 : 24);
export const roomBeside = (ticks: readonly Tick[], axis: ChartAxis): number =>
  MAJOR + GAP + Math.max(0, ...ticks.map(tickWidth)) + (hasLabel(axis) ? Math.max(26, uprightWidth(axis) + 11) : 2);

const tickMarks = (lines: Point[][]): Shape => shape('path', { d: pathThrough(lines), stroke: INK, fill: 'none' });

export function bottomAxis(axis: ChartAxis, { at }: Scale, { width, height }: Size): Shape {
  const ticks = ticksAcross(axis, width);
  const middle = { 'text-anchor': 'middle' };
  return shape('g', { class: 'axis x', 'aria-label': axis.name, transform: translate(0, height) }, [
    tickMarks(ticks.map(({ value, label }) => [0, label ? MAJOR : MINOR].map((y): Point => [at(value), y]))),
    ...ticks.flatMap(({ value, label }) =>
      label ? textAt(tickText(label), at(value), 19, FONT_SIZE.tick, middle) : [],
    ),
    textWithin(width, axis.label, width / 2, 39, FONT_SIZE.label, middle),
  ]);
}

/** `side` is -1 for the left of a panel and 1 for the right of a colour bar. The label's far edge is at `room`. */
export function verticalAxis(axis: ChartAxis, { at }: Scale, height: number, room: number, side: -1 | 1): Shape {
  const ticks = ticksUp(axis, height);
  const anchor = { 'text-anchor': side < 0 ? 'end' : 'start' };
  const turned = `${translate(side < 0 ? 13 - room : room - 5, height / 2)} rotate(-90)`;
  const upright = translate(side * (room - 2 - uprightWidth(axis) / 2), height / 2 + 5);
  const marked = axis.isNominal ? [] : ticks;
  return shape('g', { class: side < 0 ? 'axis y' : 'axis color', 'aria-label': axis.name }, [
    tickMarks(marked.map(({ value, label }) => [0, label ? MAJOR : MINOR].map((x): Point => [side * x, at(value)]))),
    ...ticks.flatMap(({ value, label }) =>
      label ? textAt(tickText(label), side * (MAJOR + GAP), at(value) + 4.2, FONT_SIZE.tick, anchor) : [],
    ),
    textWithin(height, axis.label, 0, 0, FONT_SIZE.label, {
      'text-anchor': 'middle',
      transform: uprightWidth(axis) > 0 ? upright : turned,
    }),
  ]);
}
