import type { BasinsMetadata } from '../../results/kinds.ts';
import { type NamedValue, nearestPosition } from '../data/dataset.ts';
import type { Chart, Panel } from '../draw/chart.ts';
import { DASHED, DOTTED, project, type Stroke, strokeOf } from '../draw/lines.ts';
import { dotsIn } from '../draw/markers.ts';
import { MUTED } from '../draw/text.ts';
import { asViewed, axisOver, type Subject } from './axes.ts';
import { basinColors } from './coloring.ts';

const MOST_MARKED_POINTS = 41;

/** Each basin's share of the starts, against a parameter. */
export function fractionsChart(subject: Subject): Chart {
  const { parameter, values, byLabel } = (subject.data.metadata as Required<BasinsMetadata>).fractions;
  const colors = basinColors(subject);
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const xs = order.map((i) => values[i]);
  const strokeFor = (label: string): Stroke => {
    const color = colors.get(label);
    return color ? { color, width: 2.2 } : { color: MUTED, width: 1.8, dash: label === 'diverged' ? DASHED : DOTTED };
  };
  const lines = Object.entries(byLabel)
    .filter(([, shares]) => shares.some((share) => share > 0))
    .map(([label, shares]) => ({ label, ys: order.map((i) => shares[i]), stroke: strokeFor(label) }));

  const draw: Panel['draw'] = (frame) => ({
    marks: lines.map(({ ys, stroke }) => strokeOf(project(xs, ys, frame), stroke, 'curve')),
    overlay: lines
      .filter(({ label }) => xs.length <= MOST_MARKED_POINTS && colors.has(label))
      .flatMap(({ ys, stroke }) => dotsIn(frame, project(xs, ys, frame).flat(), stroke.color)),
    pick([left, top]) {
      const i = nearestPosition(xs, frame.x.invert(left));
      const [nearest] = lines.map(({ ys }) => frame.y.at(ys[i])).sort((a, b) => Math.abs(a - top) - Math.abs(b - top));
      const shares = lines.map(({ label, ys }): NamedValue => [label, ys[i]]);
      return { point: [frame.x.at(xs[i]), nearest], values: [[parameter, xs[i]], ...shares] };
    },
  });
  const y = asViewed({ name: 'fraction', label: 'fraction of starts', range: [-0.04, 1.04] }, subject.view, 'y');
  return {
    panels: [{ x: axisOver(subject, 'x', parameter, [xs]), y, hasGrid: true, draw }],
    legend: lines.map(({ label, stroke }) => ({ label, stroke })),
  };
}
