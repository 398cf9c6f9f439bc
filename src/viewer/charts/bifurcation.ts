import { range } from 'd3';
import type { BranchesMetadata } from '../../results/kinds.ts';
import { type Dataset, findColumn, keptRows, valuesOf } from '../data/dataset.ts';
import { type Chart, isInside, type Panel } from '../draw/chart.ts';
import { BLUE, VERMILION } from '../draw/colors.ts';
import { DASHED, DOTTED, project, type Stroke, strokeOf } from '../draw/lines.ts';
import { type Marker, markerAt } from '../draw/markers.ts';
import { assignment } from '../draw/names.ts';
import type { Point } from '../draw/shape.ts';
import { INK, joined, MUTED } from '../draw/text.ts';
import { axisOver, type Subject } from './axes.ts';
import { nearestAmong } from './pick.ts';

/** In the order of drawing. */
const STROKES = new Map<string, Stroke>([
  ['non-hyperbolic', { color: MUTED, width: 2.2, dash: DOTTED }],
  ['unstable', { color: VERMILION, width: 2, dash: DASHED }],
  ['stable', { color: BLUE, width: 2.4 }],
]);
const FORMS = new Map<string, Marker['form']>([
  ['fold', 'circle'],
  ['hopf', 'diamond'],
  ['transcritical', 'square'],
  ['pitchfork', 'triangle'],
]);
const MOST_LABELS = 10;

/** Rows `first` to `last` of a branch, along which stability does not change. */
interface Stretch {
  first: number;
  last: number;
  stability: string;
}

/** Branches of equilibria, solid where stable and dashed where not, with their special points. */
export function bifurcationChart(subject: Subject): Chart {
  const { data, choice } = subject;
  const { parameter, points = [] } = data.metadata as BranchesMetadata;
  const stretches = stretchesOf(data);
  const [xs, parameters] = [valuesOf(data, choice.x[0]), valuesOf(data, parameter)];
  const types = findColumn(data, 'point');
  const special = range(keptRows(data)).flatMap((row) => {
    const type = types?.categories?.[types.values[row]];
    const isSame = ({ type: other, value }: (typeof points)[number]): boolean =>
      other === type && Math.abs(value - parameters[row]) <= 1e-6 * Math.abs(value);
    return type ? { row, type, direction: points.find(isSame)?.direction } : [];
  });
  const markerOf = (type: string): Marker => ({
    form: FORMS.get(type) ?? 'circle',
    fill: '#fff',
    stroke: INK,
    area: 48,
  });
  const nameOf = (type: string): string => (type === 'hopf' ? 'Hopf' : type);
  const areLabelled = special.length <= MOST_LABELS && choice.y.length <= 4;

  const panelOf = (name: string, index: number): Panel => {
    const ys = valuesOf(data, name);
    return {
      x: axisOver(subject, 'x', choice.x[0], [xs]),
      y: axisOver(subject, 'y', name, [ys]),
      hasGrid: true,
      draw(frame) {
        const marks = [...STROKES].map(([stability, stroke]) => {
          const lines = stretches
            .filter((stretch) => stretch.stability === stability)
            .flatMap(({ first, last }) => project(xs.subarray(first, last + 1), ys.subarray(first, last + 1), frame));
          frame.labels.avoidLines(lines);
          return strokeOf(lines, stroke, `branch ${stability}`);
        });
        // A point where two branches cross is listed on both.
        const placed = special.map((found) => ({
          ...found,
          point: [frame.x.at(xs[found.row]), frame.y.at(ys[found.row])] as Point,
        }));
        const distinct = [
          ...new Map(placed.map((found) => [`${found.type} ${found.point.map(Math.round)}`, found])).values(),
        ];
        const shown = distinct.filter(({ point }) => isInside(point, frame));
        for (const { point } of shown) frame.labels.avoidPoint(point);
        const labels = (areLabelled && index === 0 ? shown : []).map(({ row, type, direction, point }) => {
          const title = direction ? `${direction} ${nameOf(type)}` : nameOf(type);
          return frame.labels.beside(
            point,
            frame.width < 360 ? title : joined([title, assignment(choice.x[0], xs[row])], ', '),
          );
        });
        return {
          marks,
          overlay: [...shown.map(({ type, point }) => markerAt(markerOf(type), point)), ...labels],
          pick: (point) => nearestAmong([{ xs, ys, rowOf: (row) => row }], frame, point),
        };
      },
    };
  };

  const drawn = [...STROKES]
    .reverse()
    .filter(([stability]) => stretches.some((stretch) => stretch.stability === stability));
  const keyed = areLabelled ? [] : [...new Set(special.map(({ type }) => type))];
  return {
    panels: choice.y.map(panelOf),
    across: choice.y.length <= 4 ? 1 : undefined,
    legend: [
      ...drawn.map(([label, stroke]) => ({ label, stroke })),
      ...keyed.map((type) => ({ label: nameOf(type), marker: markerOf(type) })),
    ],
  };
}

/** A special point is itself non-hyperbolic, so the step to it takes the stability of its other end. */
function stretchesOf(data: Dataset): Stretch[] {
  const branches = valuesOf(data, 'branch');
  const column = findColumn(data, 'stability');
  const stabilityAt = (row: number): string => column?.categories?.[column.values[row]] ?? 'non-hyperbolic';
  const stretches: Stretch[] = [];
  for (let row = 1; row < branches.length; row++) {
    if (branches[row] !== branches[row - 1]) continue;
    const stability = stabilityAt(row - 1) === 'non-hyperbolic' ? stabilityAt(row) : stabilityAt(row - 1);
    const open = stretches.at(-1);
    if (open?.last === row - 1 && open.stability === stability) open.last = row;
    else stretches.push({ first: row - 1, last: row, stability });
  }
  return stretches;
}
