import { range } from 'd3';
import { evaluate } from '../../../kernels/expression/traverse.ts';
import { bind, initialName } from '../../model/bind.ts';
import type { BasinsMetadata } from '../../results/kinds.ts';
import { studyOf } from '../data/dataset.ts';
import type { Chart, Panel } from '../draw/chart.ts';
import { project, type Stroke, strokeOf } from '../draw/lines.ts';
import type { Subject } from './axes.ts';
import { equilibriumLegend, equilibriumMarks, isWithin, type Located, valueIn } from './equilibria.ts';
import { mapChart } from './map.ts';
import { provenRegion, REGION_EDGE } from './proven-region.ts';
import { scatterChart } from './scatter.ts';
import { sliceOf, sweptInputs } from './slice.ts';

const [MOST_TURNS, MOST_NAMED] = [8, 6];
const CYCLE: Stroke = { color: '#30353b', width: 1.6, dash: '5 3', hasRim: true };

/** Where each start ends, with the equilibria, the cycles and any proven region. A grid is sliced, a sample projected. */
export function basinsChart(subject: Subject): Chart {
  const { data, view, choice } = subject;
  const isSlice =
    choice.chart === 'basins' && (data.grid?.filter(({ count, labels }) => count > 1 && !labels).length ?? 0) > 1;
  const chart = isSlice ? mapChart(subject) : scatterChart(subject);
  const model = studyOf(data)?.model;
  const inputs = sweptInputs(data);
  const states = [choice.x[0], choice.y[0]].map((drawn) => inputs.find(({ column }) => column === drawn)?.name ?? '');
  const [panel] = chart.panels;
  if (!model || chart.panels.length > 1 || !states.every((name) => model.initial.has(name))) return chart;

  const { attractors = [], equilibria: found = [], certificate, fractions } = data.metadata as BasinsMetadata;
  const [x, y] = states;
  const periods = states.map((name) => model.periodic.get(name));
  const copies = turnsWithin(panel.x.range, periods[0]).flatMap((dx) =>
    turnsWithin(panel.y.range, periods[1]).map((dy) => [dx, dy]),
  );
  // Projected into a proven region, another equilibrium would seem to refute it.
  const isOther = ({ state }: Located): boolean =>
    !!certificate &&
    model.states.length > 2 &&
    model.states.some(
      (name) =>
        Math.abs(valueIn(state, name) - valueIn(certificate.equilibrium, name)) >
        1e-6 * Math.abs(valueIn(state, name)) + 1e-12,
    );
  const equilibria = found
    .filter((one) => !isOther(one))
    .flatMap(({ state, stability }) =>
      copies.map(([dx, dy]) => ({
        stability,
        state: Object.fromEntries([
          [x, valueIn(state, x) + dx],
          [y, valueIn(state, y) + dy],
        ]),
      })),
    );
  const cycles = fractions ? [] : attractors.flatMap(({ outline }) => (outline ? [outline] : []));
  const isProjection = !isSlice && inputs.length > 2;
  const { held } = sliceOf(data, view, [...choice.x, ...choice.y]);
  const fixed = inputs.filter(({ column }) => held.has(column));
  const starts = evaluate(
    bind(
      model,
      fixed.map(({ name }) => name),
    ).initial,
    new Map(
      fixed.map(({ name, column }) => [model.initial.has(name) ? initialName(name) : name, held.get(column) as number]),
    ),
  );
  const heldAt = (name: string): number =>
    isProjection && certificate ? valueIn(certificate.equilibrium, name) || 0 : starts[model.states.indexOf(name)];

  const draw: Panel['draw'] = (frame) => {
    const { marks, overlay = [], pick } = panel.draw(frame);
    const outlines = cycles.flatMap((outline) => {
      const [xs, ys] = states.map((name, i) =>
        unwrapped(
          [...outline, outline[0]].map((state) => valueIn(state, name)),
          periods[i],
        ),
      );
      return copies.flatMap(([dx, dy]) =>
        project(
          xs.map((value) => value + dx),
          ys.map((value) => value + dy),
          frame,
        ),
      );
    });
    const region = certificate ? [provenRegion(certificate, model, states, heldAt, frame)] : [];
    return {
      marks: [...marks, ...region, strokeOf(outlines, CYCLE, 'cycle')],
      overlay: [...overlay, ...equilibriumMarks(equilibria, x, y, frame)],
      pick,
    };
  };

  const shown = equilibria.filter(
    ({ state }) => isWithin(valueIn(state, x), panel.x.range) && isWithin(valueIn(state, y), panel.y.range),
  );
  const others = model.states.filter((name) => !states.includes(name));
  const where =
    others.length <= MOST_NAMED ? others.map((name) => `${name} = ${Number(heldAt(name).toPrecision(3))}`) : [];
  const notes = [
    ...(chart.notes ?? []),
    isProjection &&
      `A projection of starts that vary in ${inputs.length} dimensions. Colours mix where starts overlap.`,
    isProjection && certificate && 'The proven region is cut through its equilibrium.',
    !isProjection &&
      others.length > 0 &&
      `A slice${where.length > 0 ? ` at ${where.join(', ')}` : ` of ${model.states.length} states`}. Equilibria and cycles are projected onto it.`,
    choice.sliced.length > 0 && !fractions && 'The shares are of all starts, not only of this slice.',
  ].filter((note) => typeof note === 'string');
  return {
    ...chart,
    panels: [{ ...panel, draw }],
    legend: [
      ...chart.legend,
      ...equilibriumLegend(shown),
      ...(cycles.length > 0 ? [{ label: 'attracting cycle', stroke: CYCLE }] : []),
      ...(certificate ? [{ label: 'proven region', stroke: REGION_EDGE }] : []),
    ],
    notes,
  };
}

/** An angle made continuous, so that where it wraps round it is not joined across the whole picture. */
function unwrapped(values: readonly number[], period?: number): number[] {
  let last = values[0];
  return values.map((value) => {
    last = period ? value - period * Math.round((value - last) / period) : value;
    return last;
  });
}

/** The shifts that bring an angle's copies into a range. */
function turnsWithin([from, to]: readonly number[], period?: number): number[] {
  if (!period || to - from > MOST_TURNS * period) return [0];
  return range(Math.floor(from / period) - 2, Math.ceil(to / period) + 3).map((turns) => turns * period);
}
