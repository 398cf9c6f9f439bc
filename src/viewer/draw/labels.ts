import { pairs } from 'd3';
import { along, lengthOf, strokeOf } from './lines.ts';
import { type Point, type Rectangle, type Shape, type Size, shape } from './shape.ts';
import { FONT_SIZE, haloText, MUTED, type Text, widthOf } from './text.ts';

/** Finds room inside a panel for labels, clear of each other and of what has been drawn. */
export interface Labels {
  avoidLines(lines: readonly (readonly Point[])[]): void;
  avoidPoint(point: Point): void;
  /** Beside a point, as near as there is room. */
  beside(point: Point, text: Text): Shape;
  /** A place on one of the lines, upright and turned to follow it. Undefined where none is free and straight enough. */
  onLine(lines: readonly Point[][], text: Text, size: number): Spot | undefined;
}

export interface Spot {
  line: Point[];
  /** How far along the line it lies. */
  distance: number;
  point: Point;
  degrees: number;
}

const CELL = 4;
const bothSides = (...slopes: number[]): Point[] => slopes.flatMap((dy) => [1, -1].map((dx): Point => [dx, dy]));
/** In order of preference. */
const DIRECTIONS: Point[] = [...bothSides(-1, 0, 1), [0, -1], [0, 1], ...bothSides(0.15, -0.15)];

export function labelsIn({ width, height }: Size): Labels {
  const across = Math.ceil(width / CELL);
  const taken = new Uint8Array(across * Math.ceil(height / CELL));
  const [LINE, LABEL] = [1, 20];

  function cellsOf({ left, top, width: wide, height: tall }: Rectangle): number[] {
    const cells: number[] = [];
    for (let j = Math.floor(Math.max(0, top) / CELL); j * CELL < Math.min(height, top + tall); j++)
      for (let i = Math.floor(Math.max(0, left) / CELL); i * CELL < Math.min(width, left + wide); i++)
        cells.push(j * across + i);
    return cells;
  }
  function around([x, y]: Point, width: number, height = width): Rectangle {
    return { left: x - width / 2, top: y - height / 2, width, height };
  }
  const take = (box: Rectangle, weight: number): void => {
    for (const cell of cellsOf(box)) taken[cell] = Math.max(taken[cell], weight);
  };
  const clutter = (box: Rectangle): number => {
    const isOutside =
      box.left < 2 || box.top < 2 || box.left + box.width > width - 2 || box.top + box.height > height - 2;
    return cellsOf(box).reduce((sum, cell) => sum + taken[cell], isOutside ? 1e4 : 0);
  };

  return {
    avoidLines(lines) {
      for (const [[x, y], [nextX, nextY]] of lines.flatMap((line) => pairs(line))) {
        const steps = Math.min(500, Math.ceil(Math.hypot(nextX - x, nextY - y) / CELL));
        for (let k = 0; k < steps; k++)
          take(around([x + ((nextX - x) * k) / steps, y + ((nextY - y) * k) / steps], 1), LINE);
      }
    },
    avoidPoint: (point) => take(around(point, 10), LABEL),
    beside([x, y], text) {
      const [wide, tall] = [widthOf(text, FONT_SIZE.tick), FONT_SIZE.tick + 2];
      const choices = [7, 14, 24, 38].flatMap((gap) =>
        DIRECTIONS.map(([dx, dy]) => {
          const reach = dx && dy ? gap : gap + 4;
          const end: Point = [x + dx * reach, y + dy * reach];
          const centre: Point = [end[0] + Math.sign(dx) * (wide / 2), end[1] + Math.sign(dy) * (tall / 2)];
          const box = around(centre, wide + 4, tall + 2);
          return { box, end, gap, cost: 3 * clutter(box) + gap / 5 };
        }),
      );
      const { box, end, gap } = choices.reduce((best, choice) => (choice.cost < best.cost ? choice : best));
      take(box, LABEL);
      const leader = [[along([[x, y], end], 7).point, end]];
      return shape('g', { class: 'label' }, [
        ...(gap > 14 ? [strokeOf(leader, { color: MUTED, width: 0.7 })] : []),
        haloText(text, box.left + 2, box.top + tall - 2, FONT_SIZE.tick),
      ]);
    },
    onLine(lines, text, size) {
      const wide = widthOf(text, size) + 8;
      const longest = lines.map((line) => ({ line, length: lengthOf(line) })).sort((a, b) => b.length - a.length);
      for (const { line, length } of longest.slice(0, 3).filter(({ length }) => length > 1.5 * wide)) {
        for (const part of [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.12, 0.88]) {
          const distance = part * length;
          const [from, point, to] = [-0.5, 0, 0.5].map((side) => along(line, distance + side * wide).point);
          const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
          const boxes = [-0.4, -0.2, 0, 0.2, 0.4].map((k) => around([point[0] + k * dx, point[1] + k * dy], size + 4));
          if (Math.hypot(dx, dy) < 0.85 * wide || boxes.some((box) => clutter(box) > 0)) continue;
          for (const box of boxes) take(box, LABEL);
          const degrees = (Math.atan(dy / dx) * 180) / Math.PI;
          return { line, distance, point, degrees: degrees > 85 ? degrees - 180 : degrees };
        }
      }
      return undefined;
    },
  };
}
