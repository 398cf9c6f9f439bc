import { extent, pathRound, sum } from 'd3';
import type { Chart } from './chart.ts';
import { isDark, pack } from './colors.ts';
import { layered } from './diagram-layout.ts';
import { along, DASHED, lengthOf } from './lines.ts';
import { arrowhead } from './markers.ts';
import { type Point, type Shape, type Size, shape, translate } from './shape.ts';
import { FONT_SIZE, haloText, INK, type Text, textAt, widthOf, wrapped } from './text.ts';

export interface Compartment {
  name: string;
  label: Text;
  caption: Text;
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
  /** Side by side. The boxes named in `chain` lie on a straight line. */
  rows: { boxes: Compartment[]; chain: string[] }[];
  /** Only where there are just two rows may one go from a row to another. */
  links: Link[];
}

const [SYMBOL_SIZE, RATE_SIZE, LEADING, CAPTION_LEADING] = [17, 13, 19, 13];
const [OPEN_ARROW, HEAD, APART, CORNER, ROW_GAP, MOST_CAPTION] = [28, 5, 9, 8, 26, 96];
const [PER_LINK, MOST_ACROSS] = [13, 60];

const widest = (texts: readonly Text[], size: number): number => Math.max(0, ...texts.map((one) => widthOf(one, size)));
const captionOf = ({ caption }: Compartment): Text[] => wrapped(caption, FONT_SIZE.note, MOST_CAPTION, 2);

function rounded(points: readonly Point[]): string {
  const path = pathRound(2);
  path.moveTo(...points[0]);
  for (let i = 1; i < points.length - 1; i++) {
    const lengths = [i - 1, i + 1].map((k) => lengthOf([points[k], points[i]]));
    path.arcTo(...points[i], ...points[i + 1], Math.min(CORNER, ...lengths.map((length) => length / 2)));
  }
  path.lineTo(...points[points.length - 1]);
  return `${path}`;
}

/**
 * Draws from left to right, or from the top down. Inflows from outside come in on one side of that direction, and
 * outflows leave on the other. Two rows that exchange members keep the space between them for that.
 */
export function drawDiagram({ rows, links }: FlowDiagram, isDownward: boolean): Size & { shapes: Shape[] } {
  /** Turns x and y into distances along and across the direction, and back. */
  const turned = ([a, b]: Point): Point => (isDownward ? [b, a] : [a, b]);
  const rowOf = (name: string): number => rows.findIndex(({ boxes }) => boxes.some((box) => box.name === name));
  const exchanges = links.filter(({ from, to }) => rowOf(from) !== rowOf(to));
  const captionLines = Math.max(...rows.flatMap(({ boxes }) => boxes.map((box) => captionOf(box).length)));
  const linksAt = ({ name }: Compartment): number =>
    links.filter((link) => [link.from, link.to].includes(name) && !exchanges.includes(link)).length;
  const leastAcross = Math.min(MOST_ACROSS, PER_LINK * Math.max(...rows.flatMap(({ boxes }) => boxes.map(linksAt))));
  function sizeOf(box: Compartment): Point {
    const width = Math.max(46, widthOf(box.label, SYMBOL_SIZE) + 20, widest(captionOf(box), FONT_SIZE.note) + 14);
    const [length, across] = turned([width, 40 + CAPTION_LEADING * captionLines]);
    return [length, Math.max(across, leastAcross)];
  }
  const blockOf = (lines: Text[]): Point => turned([widest(lines, RATE_SIZE) + 8, lines.length * LEADING]);
  const reachOf = (lines: Text[]): number => (lines.length > 0 ? OPEN_ARROW + blockOf(lines)[1] : 0);
  const isPaired = ({ inflows, outflows }: Compartment): boolean =>
    exchanges.length > 0 && inflows.length * outflows.length > 0;
  function roomOf(box: Compartment): Point {
    const open = [box.inflows, box.outflows];
    const beside = exchanges.flatMap(({ from, to, label }) =>
      [from, to].includes(box.name) ? blockOf([label])[0] : [],
    );
    const lengths = open.map((lines) => blockOf(lines)[0] * (isPaired(box) ? 2 : 1));
    return [
      Math.max(sizeOf(box)[0], ...lengths, ...beside.map((length) => 2 * length - 40)),
      sizeOf(box)[1] + 2 * Math.max(...open.map(reachOf)),
    ];
  }

  /** Each part is drawn where its row lies alone, and the row is then moved. These are the corners of what it holds. */
  let corners: Point[] = [];
  function arrow(path: Point[], isDashed = false): Shape[] {
    const points = path.map(turned);
    const { point, angle } = along(points.toReversed(), HEAD);
    const d = rounded([...points.slice(0, -1), point]);
    corners.push(...path);
    return [
      shape('path', {
        d,
        fill: 'none',
        stroke: INK,
        'stroke-width': 1.3,
        'stroke-dasharray': isDashed ? DASHED : undefined,
      }),
      arrowhead(point, angle + Math.PI, INK),
    ];
  }
  function ratesAt(lines: Text[], centre: Point): Shape[] {
    const [[x, y], block] = [turned(centre), blockOf(lines)];
    corners.push(...[-0.5, 0.5].map((side): Point => [centre[0] + side * block[0], centre[1] + side * block[1]]));
    const attributes = { class: 'rate', 'text-anchor': 'middle' };
    return lines.map((text, i) =>
      haloText(text, x, y + 4 + (i - (lines.length - 1) / 2) * LEADING, RATE_SIZE, attributes),
    );
  }
  const linkShape = ({ from, to }: Link, parts: Shape[]): Shape =>
    shape('g', { class: 'flow', 'aria-label': `${from} to ${to}` }, parts);

  /** `outer` is the side for all its open arrows, in a row that exchanges. */
  function boxAt(box: Compartment, centre: Point, outer?: number): Shape {
    const size = sizeOf(box);
    const open = (lines: Text[], sense: -1 | 1): Shape[] => {
      if (lines.length === 0) return [];
      const [block, shift] = [blockOf(lines), isPaired(box) ? sense : 0];
      const at = (reach: number, aside = APART): Point => [
        centre[0] + shift * aside,
        centre[1] + (outer ?? sense) * (size[1] / 2 + reach),
      ];
      const ends = sense < 0 ? [OPEN_ARROW - 1, 0] : [0, OPEN_ARROW - 1];
      const parts = [
        ...arrow(ends.map((reach) => at(reach))),
        ...ratesAt(lines, at(OPEN_ARROW + block[1] / 2, Math.max(APART, block[0] / 2 + 2))),
      ];
      return [shape('g', { class: sense < 0 ? 'inflow' : 'outflow' }, parts)];
    };
    corners.push(...[-0.5, 0.5].map((side): Point => [centre[0] + side * size[0], centre[1] + side * size[1]]));
    const [[x, y], [width, height], caption] = [turned(centre), turned(size), captionOf(box)];
    const [baseline, fill] = [y + 6 - (CAPTION_LEADING * caption.length) / 1.7, isDark(pack(box.fill)) ? '#fff' : INK];
    return shape('g', { class: 'compartment', 'aria-label': box.name, 'text-anchor': 'middle' }, [
      shape('rect', {
        x: x - width / 2,
        y: y - height / 2,
        width,
        height,
        rx: 5,
        fill: box.fill,
        stroke: INK,
        'stroke-width': 1.2,
      }),
      textAt(box.label, x, baseline, SYMBOL_SIZE, { fill }),
      ...caption.map((text, i) => textAt(text, x, baseline + 5 + (i + 1) * CAPTION_LEADING, FONT_SIZE.note, { fill })),
      ...open(box.inflows, -1),
      ...open(box.outflows, 1),
    ]);
  }

  function drawRow(
    { boxes, chain }: FlowDiagram['rows'][number],
    index: number,
  ): { shapes: Shape[]; centres: Point[] } {
    const own = links.filter(({ from, to }) => rowOf(from) === index && rowOf(to) === index);
    // A label lies on a line that runs down. One that runs across has it above, in half the room.
    const edges = own.map((link) => ({
      ...link,
      room: turned([widthOf(link.label, RATE_SIZE), (isDownward ? 1 : 2) * LEADING]),
    }));
    const laid = layered(
      boxes.map((box) => ({ name: box.name, size: sizeOf(box), room: roomOf(box) })),
      edges,
      chain,
    );
    const outer = exchanges.length > 0 ? 2 * index - 1 : undefined;
    const bulge = sum(laid.routes, ({ label }) => label[1] - laid.centres[0][1]);
    const placed = ([a, b]: Point): Point => [a - laid.centres[0][0], bulge * (outer ?? -1) < 0 ? -b : b];
    const rates = laid.routes.flatMap(({ label }, i) => {
      const [[x, y], [width, height]] = [turned(placed(label)), turned(edges[i].room)];
      const gap = shape('rect', { x: x - width / 2, y: y - height / 2, width, height, fill: '#fff' });
      return [
        ...(isDownward ? [gap] : []),
        ...ratesAt([own[i].label], turned([x, isDownward ? y : y - LEADING / 2 - 2])),
      ];
    });
    const centres = laid.centres.map(placed);
    const arrows = laid.routes.map(({ path }, i) => linkShape(own[i], arrow(path.map(placed), own[i].isDashed)));
    return { centres, shapes: [...arrows, ...rates, ...boxes.map((box, i) => boxAt(box, centres[i], outer))] };
  }

  const gap = ROW_GAP + Math.max(0, ...exchanges.map(({ label }) => blockOf([label])[1] + (isDownward ? 0 : 12)));
  const [all, places] = [[] as Point[], new Map<string, { centre: Point; size: Point }>()];
  let reached = 0;
  const drawn = rows.map((row, index) => {
    const { shapes, centres } = drawRow(row, index);
    const [low, high] = extent(corners, ([, across]) => across) as Point;
    const moved = ([a, b]: Point): Point => [a, b + reached - low];
    for (const [i, box] of row.boxes.entries()) places.set(box.name, { centre: moved(centres[i]), size: sizeOf(box) });
    all.push(...corners.map(moved));
    const group = shape('g', { transform: translate(...turned(moved([0, 0]))) }, shapes);
    [corners, reached] = [[], reached + high - low + gap];
    return group;
  });
  const between = exchanges.map((link) => {
    const sense = rowOf(link.to) - rowOf(link.from);
    const ends = [link.from, link.to].map((name, k): Point => {
      const { centre, size } = places.get(name) as { centre: Point; size: Point };
      return [centre[0] - (sense * APART) / 1.5, centre[1] + ((k > 0 ? -sense : sense) * size[1]) / 2];
    });
    const [middle, across] = [0, 1].map((k) => (ends[0][k] + ends[1][k]) / 2);
    const beside: Point = [middle - sense * (blockOf([link.label])[0] / 2 + 2), across];
    return linkShape(link, [...arrow(ends, link.isDashed), ...ratesAt([link.label], beside)]);
  });

  const [[left, right], [top, bottom]] = [0, 1].map(
    (k) => extent([...all, ...corners], (point) => turned(point)[k]) as Point,
  );
  const whole = shape('g', { transform: translate(2 - left, 2 - top) }, [...drawn, ...between]);
  return { shapes: [whole], width: right - left + 4, height: bottom - top + 4 };
}
