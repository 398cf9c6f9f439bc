import { range, sum } from 'd3';
import {
  bottomAxis,
  type ChartAxis,
  roomBelow,
  roomBeside,
  ticksAcross,
  ticksUp,
  tickWidth,
  verticalAxis,
} from './axis.ts';
import { type Chart, type Drawing, type Frame, horizontalAt, type Panel, verticalAt } from './chart.ts';
import { type ColorBar, colorBarOf, colorBarRoom } from './color-bar.ts';
import { labelsIn } from './labels.ts';
import { inOneStyle } from './number-style.ts';
import { areAlike, letterOf, titled } from './panel-names.ts';
import { scaleOf } from './scale.ts';
import { pathThrough, type Rectangle, type Shape, type Size, shape, translate } from './shape.ts';
import { EDGE, footOf, headOf, rootOf, type Surround, USUAL_WIDTH } from './surround.ts';
import { FONT_SIZE, INK, plainText, textAt, textWithin, widthOf } from './text.ts';

export interface FigureOptions extends Pick<Surround, 'title' | 'alerts'> {
  /** By default, both are what suits the panels. */
  width?: number;
  height?: number;
  density: number;
  notes: string[];
  /** That of the first panel, if they are lettered. */
  letters?: string;
  /** Tells this figure's clip paths from those of another in the same page. */
  id: string;
}

export interface PlacedPanel extends Rectangle {
  panel: Panel;
  frame: Frame;
  pick: Drawing['pick'];
}

export interface Figure extends Size {
  root: Shape;
  panels: PlacedPanel[];
  colorBar?: ColorBar;
  /** What the view asked for and did not get. */
  warnings: string[];
}

const [PANEL_GAP, PANEL_TITLE, LEAST_PANEL] = [16, 20, 40];
/** The least width of a panel with its axis: where panels can go into more rows, and where a chart has set their order. */
const [LEAST_PITCH, LEAST_FIXED_PITCH] = [300, 190];
const NARROW = 480;

/** Lays out a chart's title, legend, panels, colour bar and notes, with margins measured from the text. */
export function drawFigure(given: Chart, options: FigureOptions): Figure {
  const chart = inOneStyle(given);
  const { colorBar } = chart;
  const count = chart.panels.length;
  const wanted = chart.across ?? (count === 4 ? 2 : count > 12 ? 4 : Math.min(3, count));
  const { width = Math.max(USUAL_WIDTH, 200 + 250 * wanted), letters } = options;
  const most = Math.max(1, Math.min(wanted, Math.floor(width / (chart.across ? LEAST_FIXED_PITCH : LEAST_PITCH))));
  const down = Math.ceil(count / most);
  const across = chart.across ? most : Math.ceil(count / down);
  const [{ x: firstX }] = chart.panels;
  const sharesX = chart.panels.every(({ x }) => x.name !== undefined && x.name === firstX.name);
  const strips = chart.panels.flatMap(({ height }) => (across === 1 && height ? height : []));
  const [stripHeight, flexible] = [sum(strips), Math.max(1, down - strips.length)];
  const natural = chart.panelHeight ?? naturalHeight(width, across, flexible);
  const likely = options.height ? Math.max(LEAST_PANEL, (options.height - 130) / flexible - PANEL_GAP) : natural;
  const { panels, commonAxis } = withNamesPlaced(chart.panels, likely, sharesX && (across > 1 || width < NARROW));

  const surround = { ...options, ...chart, notes: [...(chart.notes ?? []), ...options.notes] };
  const below = roomBelow(firstX);
  const above = letters || panels.some(({ title }) => title) ? PANEL_TITLE : 0;
  const between = above + (sharesX ? PANEL_GAP - above / 4 : below + 8);
  const besideOf = (column: number, height: number): number => {
    const axes = panels.flatMap(({ y }, i) => (i % across === column ? y : []));
    const rooms = axes.map((y) => roomBeside(ticksUp(y, height), column === 0 && commonAxis ? commonAxis : y));
    return Math.ceil(Math.max(...rooms));
  };

  // The margins depend on the ticks, and so on the panels' height, which depends on how the text wraps between them.
  let panelHeight = natural;
  let [besides, head, foot] = [[0], headOf(surround, width), footOf(surround, width)];
  for (let pass = 0; pass < 3; pass++) {
    besides = range(across).map((column) => besideOf(column, panelHeight));
    const room = width - 2 * EDGE - indentOf(besides[0], width);
    [head, foot] = [headOf(surround, room), footOf(surround, room)];
    const fixed = 2 * EDGE + head.height + above + below + foot.height + (down - 1) * between + stripHeight;
    if (options.height && pass < 2)
      panelHeight = Math.max(LEAST_PANEL, Math.floor((options.height - fixed) / flexible));
  }
  const top = Math.round(EDGE + head.height + above);
  const allHeight = (down - strips.length) * panelHeight + stripHeight + (down - 1) * between;
  const barHeight = Math.min(allHeight, 460);
  const overhang = Math.max(...panels.flatMap(({ x }) => ticksAcross(x, width / across).map(tickWidth)), 0) / 2;
  const right = colorBar ? colorBarRoom(colorBar, barHeight) : Math.max(4, overhang - EDGE / 2);
  const spare = width - 2 * EDGE - right - sum(besides) - (across - 1) * PANEL_GAP;
  const panelWidth = Math.max(LEAST_PANEL, Math.floor(spare / across));
  // The half pixel keeps the frame's one-pixel lines sharp.
  const leftOf = (column: number): number =>
    EDGE + sum(besides.slice(0, column + 1)) + column * (panelWidth + PANEL_GAP) + 0.5;

  let rowTop = top;
  const drawn = panels.map((panel, i) => {
    const height = (across === 1 && panel.height) || panelHeight;
    const box = { left: leftOf(i % across), top: rowTop + 0.5, width: panelWidth, height };
    if ((i + 1) % across === 0) rowTop += height + between;
    const [x, y] = [scaleOf(panel.x, 0, box.width), scaleOf(panel.y, height, 0)];
    const frame: Frame = {
      ...box,
      x,
      y,
      labels: labelsIn(box),
      density: options.density,
      hasPowers: panel.x.hasPowers,
    };
    const drawing = panel.draw(frame);
    const placed: PlacedPanel = { ...box, panel, frame, pick: drawing.pick };
    const axes = [
      ...(!sharesX || i + across >= count ? [bottomAxis(panel.x, x, frame)] : []),
      verticalAxis(panel.y, y, height, besides[i % across], -1),
    ];
    return { placed, group: panelShape(placed, drawing, axes, letters && letterOf(letters, i), `${options.id}-${i}`) };
  });
  const footTop = top + allHeight + below;
  const height = Math.ceil(Math.max(options.height ?? 0, footTop + foot.height + EDGE - 1));
  const textLeft = EDGE + indentOf(besides[0], width);
  const at = (left: number, part: Shape): Shape => shape('g', { transform: translate(left, top + 0.5) }, [part]);
  const root = rootOf({ width, height }, options.title, describe(chart), [
    shape('g', { transform: translate(textLeft, EDGE) }, head.shapes),
    ...drawn.map(({ group }) => group),
    ...(commonAxis
      ? [at(leftOf(0), verticalAxis(commonAxis, drawn[0].placed.frame.y, allHeight, besides[0], -1))]
      : []),
    ...(colorBar ? [at(leftOf(across - 1) + panelWidth, colorBarOf(colorBar, barHeight))] : []),
    shape('g', { transform: translate(textLeft, footTop) }, foot.shapes),
  ]);
  return { root, width, height, colorBar, panels: drawn.map(({ placed }) => placed), warnings: [] };
}

/**
 * A label that all y axes have is written once, beside them all. Those that differ go above their panels if they
 * are too long for the side, or if `isTight`, where one could be taken for that of the panel next to it.
 */
function withNamesPlaced(
  panels: Panel[],
  height: number,
  isTight: boolean,
): { panels: Panel[]; commonAxis?: ChartAxis } {
  const bare = (panel: Panel): Panel => ({ ...panel, y: { ...panel.y, label: '' } });
  const axes = panels.flatMap(({ y }) => (y.isNominal ? [] : y));
  if (axes.length < 2) return { panels };
  if (areAlike(axes))
    return {
      panels: panels.map(bare),
      commonAxis: { label: axes[0].label, range: [0, 1], ticks: [], isNominal: true },
    };
  if (!isTight && axes.every(({ label }) => widthOf(label, FONT_SIZE.tick) <= height)) return { panels };
  return { panels: panels.map((panel) => (panel.y.isNominal ? panel : titled(bare(panel), panel.y.label))) };
}

/** Text lines up with the panels, unless that would leave it little room. */
const indentOf = (beside: number, width: number): number => (beside < width / 7 ? beside : 0);

function naturalHeight(width: number, across: number, down: number): number {
  if (across > 1) return Math.round((width / across) * (down === 1 ? 0.8 : down === 2 ? 0.62 : 0.5));
  return Math.round(Math.max(down === 1 ? 200 : 100, (width * (down === 1 ? 0.6 : down === 2 ? 0.64 : 0.7)) / down));
}

function describe({ panels, colorBar }: Chart): string {
  const nameOf = ({ name, label }: Panel['x']): string => name ?? plainText(label);
  const axes = panels.map(({ x, y }) => `${nameOf(y)} against ${nameOf(x)}`).join('; ');
  return colorBar ? `${nameOf(colorBar)}, by ${axes}` : axes;
}

function panelShape(
  placed: PlacedPanel,
  drawing: Drawing,
  axes: Shape[],
  letter: string | undefined,
  id: string,
): Shape {
  const { panel, frame, left, top, width, height } = placed;
  const indent = letter ? 1.1 * widthOf(letter, 13) + 6 : 0;
  return shape('g', { class: 'panel', transform: translate(left, top) }, [
    shape('clipPath', { id }, [shape('rect', { width, height })]),
    ...(panel.hasGrid ? [gridOf(panel, frame)] : []),
    shape('g', { 'clip-path': `url(#${id})` }, drawing.marks),
    shape('rect', { class: 'frame', width, height, fill: 'none', stroke: INK }),
    ...axes,
    ...(drawing.overlay ?? []),
    ...(letter ? [textAt(letter, 0, -7, 13, { class: 'panel-letter', 'font-weight': 'bold' })] : []),
    ...(panel.title ? [textWithin(width - indent, panel.title, indent, -7, 13, { class: 'panel-title' })] : []),
  ]);
}

function gridOf(panel: Panel, frame: Frame): Shape {
  const xs = ticksAcross(panel.x, frame.width).filter(({ label }) => label);
  const ys = panel.y.isNominal ? [] : ticksUp(panel.y, frame.height).filter(({ label }) => label);
  const lines = [
    ...xs.map(({ value }) => verticalAt(frame, value)),
    ...ys.map(({ value }) => horizontalAt(frame, value)),
  ];
  return shape('path', { d: pathThrough(lines), stroke: '#e8eaed', fill: 'none' });
}
