import { range } from 'd3';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { bind } from '../../model/bind.ts';
import { studyOf } from '../data/dataset.ts';
import { sweptNames } from '../data/roles.ts';
import { type Chart, type Frame, isInside, type Panel, pointAt } from '../draw/chart.ts';
import { contourLines, latticeOf } from '../draw/contour.ts';
import { along, DASHED, lengthOf, project, type Stroke, strokeOf } from '../draw/lines.ts';
import { arrowhead, type Marker, markerAt } from '../draw/markers.ts';
import { extentOf } from '../draw/scale.ts';
import { type Point, type Shape, shape } from '../draw/shape.ts';
import { joined, MUTED, type Text } from '../draw/text.ts';
import { axisOver, type Subject } from './axes.ts';
import { equilibriumLegend, equilibriumMarks, isInPanel, isWithin, valueIn } from './equilibria.ts';
import { type Group, groupColors, groupLegend } from './line-panels.ts';
import { nearestAmong } from './pick.ts';
import { runsOf } from './series.ts';

type Flow = (x: number, y: number) => Float64Array;

const NULLCLINES: Stroke[] = [
  { color: '#30353b', width: 1.1, dash: DASHED },
  { color: '#30353b', width: 1.3, dash: '1.5 2.5' },
];
const [ARROW_SPACING, ARROW_COLOR] = [30, '#b4bac1'];

const startMarker = (stroke: string): Marker => ({ form: 'square', fill: stroke, stroke, area: 22 });
const runStrokes = (subject: Subject, runs: readonly Group[]): Stroke[] =>
  groupColors(subject, runs).map((color) => ({ color, width: 1.8 }));

/** One state against another, with a panel for each pair. */
export function phaseChart(subject: Subject): Chart {
  const { x, y } = subject.choice;
  const runs = runsOf(subject);
  const pairs = range(Math.max(x.length, y.length)).map((i) => [x[i] ?? x[0], y[i] ?? y[0]] as const);
  const flows = pairs.map(([across, up]) => flowOf(subject, across, up));
  const panels = pairs.map(([across, up], i) => phasePanel(subject, across, up, runs, flows[i]));
  const shown = (subject.data.equilibria ?? []).filter(({ state }) =>
    panels.some((panel, i) => isInPanel(panel, state, pairs[i])),
  );
  const equation = (i: number): Text =>
    joined(['d', subject.names.brief(pairs[0][i]), '/d', subject.names.brief('t'), ' = 0']);
  const labels = pairs.length > 1 ? ['horizontal nullcline', 'vertical nullcline'] : [0, 1].map(equation);
  const nullclines = NULLCLINES.map((stroke, i) => ({ label: labels[i], stroke }));
  const states = studyOf(subject.data)?.model.states.length ?? 2;
  return {
    panels,
    legend: [
      ...groupLegend(runs, runStrokes(subject, runs)),
      { label: 'start', marker: startMarker(runs.length > 1 ? MUTED : groupColors(subject, runs)[0]) },
      ...(flows.some(Boolean) ? nullclines : []),
      ...equilibriumLegend(shown),
    ],
    notes: [
      ...(states > 2 && !flows.every(Boolean) ? [`A projection of ${states} states, in which paths may cross.`] : []),
      ...(studyOf(subject.data)?.model.events.length
        ? ['Events change this model, so no flow or equilibria are drawn.']
        : []),
    ],
  };
}

/** Undefined unless the two states move by themselves, alike in every run. Otherwise a point has no one direction. */
function flowOf({ data }: Subject, x: string, y: string): Flow | undefined {
  const model = studyOf(data)?.model;
  if (!model || x === y || model.events.length > 0) return undefined;
  const { rates } = bind(model, sweptNames(data));
  const pair = [x, y].map((name) => rates[model.states.indexOf(name)]);
  if ([...variablesOf(pair)].some((name) => name !== x && name !== y)) return undefined;
  const [evaluate, slopes] = [compileFunction(pair, [x, y]), new Float64Array(2)];
  return (across, up) => {
    evaluate([across, up], slopes);
    return slopes;
  };
}

function phasePanel(subject: Subject, xName: string, yName: string, runs: readonly Group[], flow?: Flow): Panel {
  const { equilibria = [] } = subject.data;
  const traces = runs.map(({ valuesOf, rowOf }) => ({ xs: valuesOf(xName), ys: valuesOf(yName), rowOf }));
  const [xs, ys] = [traces.map((trace) => trace.xs), traces.map((trace) => trace.ys)];
  const isNear = (value: number, columns: Float64Array[]): boolean => {
    const [low, high] = extentOf(columns) ?? [0, 0];
    return isWithin(value, [low - (high - low), high + (high - low)]);
  };
  const near = equilibria.filter(({ state }) => isNear(valueIn(state, xName), xs) && isNear(valueIn(state, yName), ys));
  const strokes = runStrokes(subject, runs);
  const isEpidemic = (studyOf(subject.data)?.model.infected.length ?? 0) > 0;
  return {
    x: axisOver(subject, 'x', xName, [...xs, near.map(({ state }) => valueIn(state, xName))]),
    y: axisOver(subject, 'y', yName, [...ys, near.map(({ state }) => valueIn(state, yName))]),
    hasGrid: !flow,
    draw(frame) {
      const paths = traces.map((trace) => project(trace.xs, trace.ys, frame));
      const starts = traces.flatMap((trace, i) => {
        const point = pointAt(frame, trace.xs[0], trace.ys[0]);
        return isInside(point, frame) ? markerAt(startMarker(strokes[i].color), point) : [];
      });
      return {
        marks: [
          ...(flow ? [flowArrows(flow, frame, isEpidemic), ...nullclinesOf(flow, frame)] : []),
          ...paths.map((path, i) => strokeOf(path, strokes[i], 'curve')),
          ...paths.flatMap(([first = []], i) => headsAlong(first, strokes[i].color)),
        ],
        overlay: [...starts, ...equilibriumMarks(equilibria, xName, yName, frame)],
        pick: (point) => nearestAmong(traces, frame, point),
      };
    },
  };
}

function headsAlong(line: readonly Point[], color: string): Shape[] {
  const length = lengthOf(line);
  if (length < 30) return [];
  const distances = length < 260 ? [0.45 * length] : [Math.min(0.25 * length, 140), Math.min(0.65 * length, 520)];
  return distances
    .map((distance) => along(line, distance))
    .map(({ point, angle }) => arrowhead(point, angle, color, 1.15));
}

/** All of one length, since speeds differ by orders of magnitude across a plane. */
function flowArrows(flow: Flow, { x, y, width, height }: Frame, isEpidemic: boolean): Shape {
  const centres = (length: number): number[] => {
    const count = Math.max(4, Math.round(length / ARROW_SPACING));
    return range(count).map((i) => ((i + 0.5) * length) / count);
  };
  const [shafts, heads]: [Point[][], Shape[]] = [[], []];
  for (const top of centres(height)) {
    for (const left of centres(width)) {
      const [across, up] = [x.invert(left), y.invert(top)];
      const [xRate, yRate] = flow(across, up);
      const [dx, dy] = [xRate / (x.invert(left + 1) - across), yRate / (y.invert(top + 1) - up)];
      if (!(Math.hypot(dx, dy) > 0) || (isEpidemic && (across < 0 || up < 0))) continue;
      const angle = Math.atan2(dy, dx);
      const reach = (distance: number): Point => [left + distance * Math.cos(angle), top + distance * Math.sin(angle)];
      shafts.push([reach(-7), reach(4)]);
      heads.push(arrowhead(reach(5), angle, ARROW_COLOR, 0.62));
    }
  }
  return shape('g', { class: 'flow' }, [strokeOf(shafts, { color: ARROW_COLOR, width: 1 }), ...heads]);
}

function nullclinesOf(flow: Flow, { x, y, width, height }: Frame): Shape[] {
  const [xs, ys] = [width, height].map((length) => range(0, length + 3, 3));
  const rateAt = (left: number, top: number, state: number): number =>
    Math.abs(flow(x.invert(left), y.invert(top))[state]);
  return NULLCLINES.map((stroke, state) => {
    const lattice = latticeOf(xs, ys, (i, j) => flow(x.invert(xs[i]), y.invert(ys[j]))[state]);
    // A rate also changes sign at a pole, but there it grows as the line is neared.
    const isZero = (line: Point[]): boolean => {
      const [left, top] = line[line.length >> 1];
      const around = [-6, 6].flatMap((step) => [rateAt(left + step, top, state), rateAt(left, top + step, state)]);
      return around.filter((rate) => rate >= rateAt(left, top, state)).length >= 2;
    };
    return strokeOf(contourLines(lattice, 0).filter(isZero), stroke, 'nullcline');
  });
}
