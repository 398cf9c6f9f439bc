import { sum } from 'd3';
import { bottomAxis, roomBelow, roomBeside, ticksAcross, ticksUp, tickWidth, verticalAxis } from './axis.ts';
import { type Chart, type Drawing, type Frame, horizontalAt, type Panel, verticalAt } from './chart.ts';
import { type ColorBar, colorBarOf, colorBarRoom } from './color-bar.ts';
import { drawDiagram, type FlowDiagram } from './diagram.ts';
import { labelsIn } from './labels.ts';
import { legendOf } from './legend.ts';
import { scaleOf } from './scale.ts';
import { pathThrough, type Rectangle, type Shape, type Size, shape, translate } from './shape.ts';
import { FONT_SIZE, fitted, INK, MUTED, plainText, SANS, type Text, textAt, wrapped } from './text.ts';

export interface FigureOptions {
  /** By default, both are what suits the panels. */
  width?: number;
  height?: number;
  density: number;
  title: string;
  /** Reasons not to trust the figure. They are set where they cannot be missed. */
  alerts: string[];
  notes: string[];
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
}

const [EDGE, PANEL_GAP, PANEL_TITLE, LEAST_PANEL] = [12, 16, 20, 40];
const [USUAL_WIDTH, MOST_DIAGRAM_WIDTH] = [640, 900];
const [LEAST_SCALE, MOST_SCALE] = [0.8, 1.15];
const ALERT = '#b3261e';

/** Lays out a chart's title, legend, panels, colour bar and notes, with margins measured from the text. */
export function drawFigure(chart: Chart, options: FigureOptions): Figure {
  const { panels, colorBar } = chart;
  const wanted = chart.across ?? bestAcross(panels.length);
  const { width = Math.max(USUAL_WIDTH, 200 + 250 * wanted) } = options;
  const across = Math.max(1, Math.min(wanted, Math.floor(width / 190)));
  const down = Math.ceil(panels.length / across);
  const below = roomBelow(panels[0].x);
  const above = panels.some(({ title }) => title) ? PANEL_TITLE : 0;
  const isStack = across === 1 && panels.every(({ x }) => x.name !== undefined && x.name === panels[0].x.name);
  const between = above + (isStack ? PANEL_GAP : below + 8);

  const strips = panels.flatMap(({ height }) => (across === 1 && height ? height : []));
  const [stripHeight, flexible] = [sum(strips), down - strips.length];

  // The margins depend on the ticks, and so on the panels' height, which depends on how the text wraps between them.
  let panelHeight = chart.panelHeight ?? naturalHeight(width, across, Math.max(1, flexible));
  let [beside, head, foot] = [0, headOf(chart, options, width), footOf(chart, options, width)];
  for (let pass = 0; pass < 3; pass++) {
    beside = Math.max(...panels.map(({ y }) => roomBeside(ticksUp(y, panelHeight), y)));
    const room = width - 2 * EDGE - indentOf(beside, width);
    [head, foot] = [headOf(chart, options, room), footOf(chart, options, room)];
    const fixed = 2 * EDGE + head.height + above + below + foot.height + (down - 1) * between + stripHeight;
    if (options.height && pass < 2)
      panelHeight = Math.max(LEAST_PANEL, Math.floor((options.height - fixed) / Math.max(1, flexible)));
  }
  const top = Math.round(EDGE + head.height + above);
  const allHeight = flexible * panelHeight + stripHeight + (down - 1) * between;
  const barHeight = Math.min(allHeight, 460);
  const overhang = Math.max(...panels.flatMap(({ x }) => ticksAcross(x, width / across).map(tickWidth)), 0) / 2;
  const right = colorBar ? colorBarRoom(colorBar, barHeight) : Math.max(4, overhang - EDGE / 2);
  const pitch = Math.floor((width - 2 * EDGE - right + PANEL_GAP) / across);
  const panelWidth = Math.max(LEAST_PANEL, pitch - PANEL_GAP - Math.ceil(beside));

  let rowTop = top;
  const drawn = panels.map((panel, i) => {
    // The half pixel keeps the frame's one-pixel lines sharp.
    const left = EDGE + Math.ceil(beside) + (i % across) * pitch + 0.5;
    const box = { left, top: rowTop + 0.5, width: panelWidth, height: (across === 1 && panel.height) || panelHeight };
    if ((i + 1) % across === 0) rowTop += box.height + between;
    const [x, y] = [scaleOf(panel.x, 0, box.width), scaleOf(panel.y, box.height, 0)];
    const frame: Frame = { ...box, x, y, labels: labelsIn(box), density: options.density };
    const drawing = panel.draw(frame);
    const placed: PlacedPanel = { ...box, panel, frame, pick: drawing.pick };
    const hasXAxis = !isStack || i === panels.length - 1;
    return { placed, group: panelShape(placed, drawing, beside, hasXAxis, `${options.id}-${i}`) };
  });
  const footTop = top + allHeight + below;
  const height = Math.ceil(Math.max(options.height ?? 0, footTop + foot.height + EDGE - 1));
  const textLeft = EDGE + indentOf(beside, width);
  const barCorner = translate(EDGE + across * pitch - PANEL_GAP + 0.5, top + 0.5);
  const root = rootOf({ width, height }, options.title, describe(chart), [
    shape('g', { transform: translate(textLeft, EDGE) }, head.shapes),
    ...drawn.map(({ group }) => group),
    ...(colorBar ? [shape('g', { transform: barCorner }, [colorBarOf(colorBar, barHeight)])] : []),
    shape('g', { transform: translate(textLeft, footTop) }, foot.shapes),
  ]);
  return { root, width, height, colorBar, panels: drawn.map(({ placed }) => placed) };
}

/** The same for a diagram. It runs from left to right unless that would make it too small, and shrinks to fit. */
export function drawDiagramFigure(diagram: FlowDiagram, options: FigureOptions): Figure {
  const room = (options.width ?? MOST_DIAGRAM_WIDTH) - 2 * EDGE;
  let body = drawDiagram(diagram, false);
  if (LEAST_SCALE * body.width > room) {
    const downward = drawDiagram(diagram, true);
    if (downward.width < 0.8 * body.width) body = downward;
  }
  const { width = Math.max(USUAL_WIDTH, Math.ceil(body.width) + 2 * EDGE) } = options;
  const [head, foot] = [headOf, footOf].map((blockOf) => blockOf(diagram, options, width - 2 * EDGE));
  const fixed = 2 * EDGE + head.height + foot.height + 4;
  const tall = options.height ? Math.max(LEAST_PANEL, options.height - fixed) : Infinity;
  const scale = Math.floor(1000 * Math.min(MOST_SCALE, (width - 2 * EDGE) / body.width, tall / body.height)) / 1000;
  const height = Math.ceil(Math.max(options.height ?? 0, fixed + scale * body.height));
  const corner = translate(
    (width - scale * body.width) / 2,
    EDGE + head.height + (height - fixed - scale * body.height) / 2,
  );
  const arrows = diagram.links.map(({ from, to }) => `${from} to ${to}`);
  const root = rootOf({ width, height }, options.title, `Flow diagram: ${arrows.join(', ')}`, [
    shape('g', { transform: translate(EDGE, EDGE) }, head.shapes),
    shape('g', { class: 'diagram', transform: `${corner} scale(${scale})` }, body.shapes),
    shape('g', { transform: translate(EDGE, height - EDGE - foot.height) }, foot.shapes),
  ]);
  return { root, width, height, panels: [] };
}

function rootOf({ width, height }: Size, title: string, description: string, children: Shape[]): Shape {
  const attributes = { width, height, viewBox: `0 0 ${width} ${height}`, 'font-family': SANS, fill: INK, role: 'img' };
  return shape('svg', attributes, [
    shape('title', {}, [title]),
    shape('desc', {}, [description]),
    shape('rect', { width, height, fill: '#fff' }),
    ...children,
  ]);
}

const bestAcross = (panels: number): number => (panels === 4 ? 2 : panels > 12 ? 4 : Math.min(3, panels));

/** Text lines up with the panels, unless that would leave it little room. */
const indentOf = (beside: number, width: number): number => (beside < width / 7 ? Math.ceil(beside) : 0);

function naturalHeight(width: number, across: number, down: number): number {
  if (across > 1) return Math.round((width / across) * (down === 1 ? 0.8 : 0.62));
  return Math.round(Math.max(down === 1 ? 200 : 100, (width * (down === 1 ? 0.6 : down === 2 ? 0.64 : 0.7)) / down));
}

function describe({ panels, colorBar }: Chart): string {
  const nameOf = ({ name, label }: Panel['x']): string => name ?? plainText(label);
  const axes = panels.map(({ x, y }) => `${nameOf(y)} against ${nameOf(x)}`).join('; ');
  return colorBar ? `${nameOf(colorBar)}, by ${axes}` : axes;
}

interface Block {
  shapes: Shape[];
  height: number;
}

function addLines(block: Block, lines: readonly Text[], size: number, attributes: Shape['attributes']): void {
  const leading = Math.round(size * 1.3);
  const texts = lines.map((line, i) => textAt(line, 0, block.height + i * leading + size, size));
  if (texts.length > 0) block.shapes.push(shape('g', attributes, texts));
  block.height += lines.length * leading;
}

function headOf({ subtitle, legend }: Chart | FlowDiagram, { title, alerts }: FigureOptions, room: number): Block {
  const block: Block = { shapes: [], height: 0 };
  const bold = { 'font-weight': 'bold' };
  const titleLines = wrapped(title, FONT_SIZE.title * 1.08, room, 3);
  addLines(block, titleLines, FONT_SIZE.title, { class: 'title', ...bold });
  if (subtitle?.length) addLines(block, [fitted(subtitle, 13, room)], 13, { class: 'subtitle', fill: MUTED });
  for (const alert of alerts) {
    const lines = wrapped(alert, FONT_SIZE.tick * 1.08, room, 6);
    addLines(block, lines, FONT_SIZE.tick, { class: 'alert', fill: ALERT, ...bold });
  }
  const key = legendOf(legend, room);
  if (key.height > 0) block.shapes.push(shape('g', { transform: translate(0, block.height + 3) }, [key.shape]));
  block.height += key.height + (key.height > 0 ? 10 : 8);
  return block;
}

function footOf(chart: Chart | FlowDiagram, { notes }: FigureOptions, room: number): Block {
  const all = [...(chart.notes ?? []), ...notes];
  const block: Block = { shapes: [], height: all.length > 0 ? 4 : 0 };
  for (const note of all)
    addLines(block, wrapped(note, FONT_SIZE.note, room), FONT_SIZE.note, { class: 'note', fill: MUTED });
  return block;
}

function panelShape(placed: PlacedPanel, drawing: Drawing, beside: number, hasXAxis: boolean, id: string): Shape {
  const { panel, frame, left, top, width, height } = placed;
  const title = panel.title && textAt(fitted(panel.title, 13, width), 0, -7, 13, { class: 'panel-title' });
  return shape('g', { class: 'panel', transform: translate(left, top) }, [
    shape('clipPath', { id }, [shape('rect', { width, height })]),
    ...(panel.hasGrid ? [gridOf(panel, frame)] : []),
    shape('g', { 'clip-path': `url(#${id})` }, drawing.marks),
    shape('rect', { class: 'frame', width, height, fill: 'none', stroke: INK }),
    ...(hasXAxis ? [bottomAxis(panel.x, frame.x, frame)] : []),
    verticalAxis(panel.y, frame.y, height, beside, -1),
    ...(drawing.overlay ?? []),
    ...(title ? [title] : []),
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
