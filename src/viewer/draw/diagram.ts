import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel } from '@dagrejs/dagre';
import { curveMonotoneX, curveMonotoneY, extent, line } from 'd3';
import type { Chart } from './chart.ts';
import { DASHED } from './lines.ts';
import { arrowhead } from './markers.ts';
import { type Point, type Shape, type Size, shape, translate } from './shape.ts';
import { FONT_SIZE, fitted, haloText, INK, MUTED, type Text, textAt, widthOf } from './text.ts';

export interface Compartment {
  name: string;
  label: Text;
  caption?: Text;
  fill: string;
  /** The lines that label an arrow from outside the diagram, and one that leaves it. */
  inflows: Text[];
  outflows: Text[];
}

export interface Link {
  from: string;
  to: string;
  label: Text;
  isDashed: boolean;
}

/** Boxes and arrows, which stand in a figure where a chart's panels would. */
export interface FlowDiagram extends Pick<Chart, 'legend' | 'subtitle' | 'notes'> {
  boxes: Compartment[];
  links: Link[];
}

export interface DrawnDiagram extends Size {
  shapes: Shape[];
}

const [SYMBOL_SIZE, RATE_SIZE, LEADING] = [17, FONT_SIZE.label - 1, 19];
const [OPEN_ARROW, HEAD, PORT_GAP, MOST_CAPTION] = [28, 9, 11, 130];

const widest = (texts: readonly Text[], size: number): number => Math.max(0, ...texts.map((one) => widthOf(one, size)));
const captionOf = ({ caption }: Compartment): Text[] =>
  caption ? [fitted(caption, FONT_SIZE.note, MOST_CAPTION)] : [];

/**
 * A layered drawing by dagre, from left to right or from the top down. Inflows from outside come in on one side of
 * that direction, and outflows leave on the other.
 */
export function drawDiagram({ boxes, links }: FlowDiagram, isDownward: boolean): DrawnDiagram {
  /** Turns x and y into distances along and across the direction, and back. */
  const turned = ([a, b]: Point): Point => (isDownward ? [b, a] : [a, b]);
  const hasCaptions = boxes.some(({ caption }) => caption);
  const sizeOf = (box: Compartment): Point => [
    Math.max(46, widthOf(box.label, SYMBOL_SIZE) + 20, widest(captionOf(box), FONT_SIZE.note) + 14),
    hasCaptions ? 52 : 40,
  ];
  const blockOf = (lines: Text[]): Point => turned([widest(lines, RATE_SIZE) + 8, lines.length * LEADING]);
  const reachOf = (lines: Text[]): number => (lines.length > 0 ? OPEN_ARROW + blockOf(lines)[1] : 0);

  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true });
  graph.setGraph({ rankdir: isDownward ? 'TB' : 'LR', nodesep: 14, edgesep: 10, ranksep: isDownward ? 44 : 36 });
  // Names could be those of an object's own properties.
  const ids = new Map(boxes.map(({ name }, i) => [name, `box ${i}`]));
  const idOf = (name: string): string => ids.get(name) as string;
  for (const box of boxes) {
    const [along, across] = turned(sizeOf(box));
    const open = [box.inflows, box.outflows];
    const [width, height] = turned([
      Math.max(along, ...open.map((lines) => blockOf(lines)[0])),
      across + 2 * Math.max(...open.map(reachOf)),
    ]);
    graph.setNode(idOf(box.name), { width, height });
  }
  for (const [i, { from, to, label }] of links.entries()) {
    // The line runs through the middle of this room, and the label takes the half above it. Downward, it lies on the line.
    const room = { width: widthOf(label, RATE_SIZE), height: isDownward ? LEADING : 2 * LEADING };
    graph.setEdge(idOf(from), idOf(to), { ...room, labelpos: 'c' }, `${i}`);
  }
  layout(graph, { useDynamic: false });

  const placed = new Map(
    boxes.map((box) => {
      const { x = 0, y = 0, width, height } = graph.node(idOf(box.name));
      return [box.name, { centre: turned([x, y]), size: turned(sizeOf(box)), room: turned([width, height]) }];
    }),
  );
  const placeOf = (name: string): { centre: Point; size: Point; room: Point } => placed.get(name) as never;
  const routes = links.map((link, i) => {
    const { points = [], x = 0, y = 0, width = 0, height = 0 } = graph.edge(idOf(link.from), idOf(link.to), `${i}`);
    const sense = Math.sign(placeOf(link.to).centre[0] - placeOf(link.from).centre[0]);
    const bends = points.slice(1, -1).flatMap((point: { x: number; y: number }): Point[] => {
      const [along, across] = turned([point.x, point.y]);
      const beside = boxes.map(({ name }) => placeOf(name)).filter(({ centre }) => Math.abs(centre[0] - along) < 1);
      const isLabel = point.x === x && point.y === y;
      // Straight past its label, and past a layer of boxes.
      const length = isLabel ? turned([width, height])[0] : Math.max(0, ...beside.map(({ room }) => room[0]));
      return (length > 0 ? [-0.5, 0.5] : [0]).map((side) => [along + sense * side * length, across]);
    });
    return { ...link, sense, bends, at: [x, y] as Point };
  });

  /** Arrows on one side of a box are spread along it, in an order that keeps them from crossing. */
  function portOf(route: (typeof routes)[number], name: string): Point[] {
    const sideOf = ({ from, sense }: typeof route): number => (from === name ? sense : -sense);
    const nextOf = ({ from, bends }: typeof route): number => (from === name ? bends[0] : bends[bends.length - 1])[1];
    const { centre, size, room } = placeOf(name);
    const sharing = routes
      .filter((one) => (one.from === name || one.to === name) && sideOf(one) === sideOf(route))
      .sort((a, b) => nextOf(a) - nextOf(b));
    const straight = sharing.findIndex((one) => Math.abs(nextOf(one) - centre[1]) < 1);
    const middle = straight < 0 ? (sharing.length - 1) / 2 : straight;
    const gap = Math.min(PORT_GAP, (size[1] / 2 - 5) / Math.max(middle, sharing.length - 1 - middle));
    const across = centre[1] + (sharing.indexOf(route) - middle) * gap;
    const edge = size[0] / 2 + (route.to === name ? HEAD - 3 : 0);
    return [edge, Math.max(edge + 4, room[0] / 2 - 6)].map((reach) => [centre[0] + sideOf(route) * reach, across]);
  }

  const curve = line()
    .curve(isDownward ? curveMonotoneY : curveMonotoneX)
    .digits(2);
  const extents: Point[] = [];
  function arrow(path: Point[], isDashed = false): Shape[] {
    const points = path.map(turned);
    const [[x, y], [tipX, tipY]] = points.slice(-2);
    const stroke = {
      fill: 'none',
      stroke: INK,
      'stroke-width': 1.3,
      'stroke-dasharray': isDashed ? DASHED : undefined,
    };
    const d = (points.length > 2 ? curve(points) : line().digits(2)(points)) as string;
    extents.push(...points);
    return [shape('path', { d, ...stroke }), arrowhead([tipX, tipY], Math.atan2(tipY - y, tipX - x), INK)];
  }
  /** Centred on a point. */
  function rateAt(text: Text, [x, y]: Point): Shape {
    const half = widthOf(text, RATE_SIZE) / 2;
    extents.push([x - half, y - LEADING / 2], [x + half, y + LEADING / 2]);
    return haloText(text, x, y + 4, RATE_SIZE, { class: 'rate', 'text-anchor': 'middle' });
  }

  const arrows = routes.map((route) => {
    const path = [...portOf(route, route.from), ...route.bends, ...portOf(route, route.to).reverse()];
    return shape('g', { class: 'flow', 'aria-label': `${route.from} to ${route.to}` }, arrow(path, route.isDashed));
  });
  const rates = routes.flatMap(({ label, at: [x, y] }) => {
    const width = widthOf(label, RATE_SIZE);
    const gap = shape('rect', { x: x - width / 2, y: y - LEADING / 2, width, height: LEADING, fill: '#fff' });
    return isDownward ? [gap, rateAt(label, [x, y])] : rateAt(label, [x, y - LEADING / 2 - 2]);
  });
  const drawn = boxes.map((box) => {
    const { centre, size } = placeOf(box.name);
    const [[x, y], [width, height]] = [turned(centre), turned(size)];
    const open = (lines: Text[], side: -1 | 1): Shape[] => {
      if (lines.length === 0) return [];
      const at = (reach: number): Point => [centre[0], centre[1] + side * (size[1] / 2 + reach)];
      const [left, top] = turned(at(OPEN_ARROW + blockOf(lines)[1] / 2));
      const ends = side < 0 ? [OPEN_ARROW - 1, HEAD - 3] : [0, OPEN_ARROW - HEAD + 3];
      const texts = lines.map((text, i) => rateAt(text, [left, top + (i - (lines.length - 1) / 2) * LEADING]));
      return [shape('g', { class: side < 0 ? 'inflow' : 'outflow' }, [...arrow(ends.map(at)), ...texts])];
    };
    extents.push([x - width / 2, y - height / 2], [x + width / 2, y + height / 2]);
    const frame = { x: x - width / 2, y: y - height / 2, width, height, rx: 5 };
    return shape('g', { class: 'compartment', 'aria-label': box.name, 'text-anchor': 'middle' }, [
      shape('rect', { ...frame, fill: box.fill, stroke: INK, 'stroke-width': 1.2 }),
      textAt(box.label, x, y + (box.caption ? -2 : 6), SYMBOL_SIZE),
      ...captionOf(box).map((caption) => textAt(caption, x, y + 18, FONT_SIZE.note, { fill: MUTED })),
      ...open(box.inflows, -1),
      ...open(box.outflows, 1),
    ]);
  });

  const [[left, right], [top, bottom]] = [0, 1].map((k) => extent(extents, (point) => point[k]) as Point);
  const all = shape('g', { transform: translate(2 - left, 2 - top) }, [...arrows, ...rates, ...drawn]);
  return { shapes: [all], width: right - left + 4, height: bottom - top + 4 };
}
