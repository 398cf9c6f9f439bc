import { range } from 'd3';
import type { BranchesMetadata } from '../../results/kinds.ts';
import { extremeColumns } from '../../results/kinds.ts';
import { categoryAt, type Dataset, findColumn, keptRows, valuesOf } from '../data/dataset.ts';
import { type Chart, isInside, type Panel, pointAt } from '../draw/chart.ts';
import { BLUE, GREEN, PALETTE, VERMILION } from '../draw/colors.ts';
import { DASHED, DOTTED, project, type Stroke, strokeOf } from '../draw/lines.ts';
import { markerAt } from '../draw/markers.ts';
import { withPowers } from '../draw/numbers.ts';
import { joined, MUTED } from '../draw/text.ts';
import { axisOver, type Subject } from './axes.ts';
import { markerOfPoint, nameOfPoint } from './bifurcation-points.ts';
import { nearestAmong } from './pick.ts';

/** In the order of drawing. */
const STROKES = new Map<string, Stroke>([
  ['non-hyperbolic', { color: MUTED, width: 2.2, dash: DOTTED }],
  ['unstable', { color: VERMILION, width: 2, dash: DASHED }],
  ['stable', { color: BLUE, width: 2.4 }],
  ['non-hyperbolic cycle', { color: MUTED, width: 1.6, dash: DOTTED }],
  ['unstable cycle', { color: PALETTE[3], width: 1.8, dash: DASHED }],
  ['stable cycle', { color: GREEN, width: 2.2 }],
]);
const COLORED = ['stable', 'unstable', 'stable cycle', 'unstable cycle'];
const MOST_LABELS = 10;

/** Rows `first` to `last` of a branch, along which stability does not change. */
interface Segment {
  first: number;
  last: number;
  stability: string;
}

/** Branches, solid where stable and dashed where not, with their special points. A cycle shows its least and greatest value. */
export function bifurcationChart(subject: Subject): Chart {
  const { data, choice } = subject;
  const { parameter, points = [] } = data.metadata as BranchesMetadata;
  const segments = segmentsOf(data);
  const [xs, parameters] = [valuesOf(data, choice.x[0]), valuesOf(data, parameter)];
  const special = range(keptRows(data)).flatMap((row) => {
    const type = categoryAt(data, 'point', row);
    const isSame = ({ type: other, value }: (typeof points)[number]): boolean =>
      other === type && Math.abs(value - parameters[row]) <= 1e-6 * Math.abs(value);
    return type ? { row, type, direction: points.find(isSame)?.direction } : [];
  });
  const hasCycles = segments.some(({ stability }) => stability.endsWith('cycle'));
  const chosen = subject.colors.of(
    COLORED,
    COLORED.map((label) => STROKES.get(label)?.color as string),
  );
  const all = [...STROKES].map(([label, stroke]): [string, Stroke] => [
    label,
    { ...stroke, color: chosen[COLORED.indexOf(label)] ?? stroke.color },
  ]);
  const strokes = all.filter(([label]) => hasCycles || !label.endsWith('cycle'));
  const count = hasCycles ? new Set(special.map(({ row, type }) => `${type} ${parameters[row]}`)).size : special.length;
  const areLabelled = count <= MOST_LABELS && choice.y.length <= 4;

  const panelOf = (name: string, index: number): Panel => {
    const own = valuesOf(data, name);
    const extremes = extremeColumns(name).flatMap((column) =>
      findColumn(data, column) ? [valuesOf(data, column)] : [],
    );
    const sides =
      extremes.length > 0
        ? extremes.map((side) => side.map((value, row) => (Number.isNaN(value) ? own[row] : value)))
        : [own];
    const ys = sides[sides.length - 1];
    return {
      x: axisOver(subject, 'x', choice.x[0], [xs]),
      y: axisOver(subject, 'y', name, sides),
      hasGrid: true,
      draw(frame) {
        const marks = strokes.map(([stability, stroke]) => {
          const lines = segments
            .filter((segment) => segment.stability === stability)
            .flatMap(({ first, last }) =>
              (stability.endsWith('cycle') ? sides : [own]).flatMap((side) =>
                project(xs.subarray(first, last + 1), side.subarray(first, last + 1), frame),
              ),
            );
          frame.labels.avoidLines(lines);
          return strokeOf(lines, stroke, `branch ${stability}`);
        });
        // A point where two branches cross is listed on both.
        const placed = special.map((found) => ({ ...found, point: pointAt(frame, xs[found.row], ys[found.row]) }));
        const distinct = new Map(placed.map((found) => [`${found.type} ${found.point.map(Math.round)}`, found]));
        const shown = [...distinct.values()].filter(({ point }) => isInside(point, frame));
        for (const { point } of shown) frame.labels.avoidPoint(point);
        const labels = (areLabelled && index === 0 ? shown : []).map(({ row, type, direction, point }) => {
          const title = direction ? `${direction} ${nameOfPoint(type)}` : nameOfPoint(type);
          const text =
            frame.width < 360 ? title : joined([title, subject.names.assignment(choice.x[0], xs[row])], ', ');
          return frame.labels.beside(point, frame.hasPowers ? withPowers(text) : text);
        });
        return {
          marks,
          overlay: [...shown.map(({ type, point }) => markerAt(markerOfPoint(type), point)), ...labels],
          pick: (point) =>
            nearestAmong(
              sides.map((side) => ({ xs, ys: side })),
              frame,
              point,
            ),
        };
      },
    };
  };

  const drawn = all.toReversed().filter(([label]) => segments.some(({ stability }) => stability === label));
  const keyed = areLabelled ? [] : [...new Set(special.map(({ type }) => type))];
  return {
    panels: choice.y.map(panelOf),
    numbers: areLabelled ? special.map(({ row }) => xs[row]) : [],
    across: choice.y.length <= 4 ? 1 : undefined,
    legend: [
      ...drawn.map(([label, stroke]) => ({ label, stroke })),
      ...keyed.map((type) => ({ label: nameOfPoint(type), marker: markerOfPoint(type) })),
    ],
  };
}

/** A special point is itself non-hyperbolic, so the step to it takes the stability of its other end. */
function segmentsOf(data: Dataset): Segment[] {
  const branches = valuesOf(data, 'branch');
  const stabilityAt = (row: number): string => categoryAt(data, 'stability', row) ?? 'non-hyperbolic';
  const periods = (data.metadata as BranchesMetadata).cycles ? findColumn(data, 'period')?.values : undefined;
  const segments: Segment[] = [];
  for (let row = 1; row < branches.length; row++) {
    if (branches[row] !== branches[row - 1]) continue;
    const own = stabilityAt(row - 1) === 'non-hyperbolic' ? stabilityAt(row) : stabilityAt(row - 1);
    const stability = periods && periods[row] > 0 ? `${own} cycle` : own;
    const open = segments.at(-1);
    if (open?.last === row - 1 && open.stability === stability) open.last = row;
    else segments.push({ first: row - 1, last: row, stability });
  }
  return segments;
}
