import { range } from 'd3';
import { evaluate } from '../../../kernels/expression/traverse.ts';
import { bind, initialName } from '../../model/bind.ts';
import type { BasinsMetadata } from '../../results/kinds.ts';
import { studyOf } from '../data/dataset.ts';
import { numericAxes, sweptInputs } from '../data/roles.ts';
import type { Chart, Panel } from '../draw/chart.ts';
import { project, type Stroke, strokeOf } from '../draw/lines.ts';
import { joined } from '../draw/text.ts';
import type { Subject } from './axes.ts';
import { equilibriumLegend, equilibriumMarks, isInPanel, type Located, valueIn } from './equilibria.ts';
import { mapChart } from './map.ts';
import { provenRegion, REGION_EDGE } from './proven-region.ts';
import { scatterChart } from './scatter.ts';
import { sliceOf } from './slice.ts';

const [MOST_TURNS, MOST_NAMED] = [8, 6];
const CYCLE: Stroke = { color: '#30353b', width: 1.6, dash: '5 3', hasHalo: true };

/** Where each start ends, with the equilibria, the cycles and any proven region. A grid is sliced, a sample projected. */
export function basinsChart(subject: Subject): Chart {
  const { data, choice } = subject;
  const isSlice = choice.chart === 'basins' && numericAxes(data).length > 1;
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
  const differs = (a: number, b: number): boolean => Math.abs(a - b) > 1e-6 * Math.abs(a) + 1e-12;
  const isOther = ({ state }: Located): boolean =>
    !!certificate &&
    model.states.length > 2 &&
    model.states.some((name) => differs(valueIn(state, name), valueIn(certificate.equilibrium, name)));
  const equilibria = found
    .filter((one) => !isOther(one))
    .flatMap(({ state, stability }) =>
      copies.map(([dx, dy]) => ({ stability, state: { [x]: valueIn(state, x) + dx, [y]: valueIn(state, y) + dy } })),
    );
  const cycles = fractions ? [] : attractors.flatMap(({ outline }) => (outline ? [outline] : []));
  const isProjection = !isSlice && inputs.length > 2;
  const { held } = sliceOf(subject, [...choice.x, ...choice.y]);
  const fixed = inputs.filter(({ column }) => held.has(column));
  const variableOf = (name: string): string => (model.initial.has(name) ? initialName(name) : name);
  const names = fixed.map(({ name }) => name);
  const values = new Map(fixed.map(({ name, column }) => [variableOf(name), held.get(column) as number]));
  const starts = evaluate(bind(model, names).initial, values);
  const heldAt = (name: string): number =>
    isProjection && certificate ? valueIn(certificate.equilibrium, name) || 0 : starts[model.states.indexOf(name)];

  const draw: Panel['draw'] = (frame) => {
    const { marks, overlay = [], pick } = panel.draw(frame);
    const outlines = cycles.flatMap((outline) => {
      const [xs, ys] = states.map((name, i) => unwrapped([...outline, outline[0]], name, periods[i]));
      return copies.flatMap(([dx, dy]) => project(shifted(xs, dx), shifted(ys, dy), frame));
    });
    const region = certificate ? [provenRegion(certificate, model, states, heldAt, frame)] : [];
    return {
      marks: [...marks, ...region, strokeOf(outlines, CYCLE, 'cycle')],
      overlay: [...overlay, ...equilibriumMarks(equilibria, x, y, frame)],
      pick,
    };
  };

  const shown = equilibria.filter(({ state }) => isInPanel(panel, state, states));
  const others = model.states.filter((name) => !states.includes(name));
  const where =
    others.length <= MOST_NAMED ? others.map((name) => subject.names.assignment(name, heldAt(name), 3)) : [];
  const slice = where.length > 0 ? joined(['at ', joined(where, ', ')]) : `of ${model.states.length} states`;
  const notes = [...(chart.notes ?? [])];
  if (isProjection) {
    notes.push(
      `A projection of initial conditions that vary in ${inputs.length} dimensions. Colours mix where they overlap.`,
    );
    if (certificate) notes.push('The proven region is cut through its equilibrium.');
  } else if (others.length > 0)
    notes.push(joined(['A slice ', slice, '. Equilibria and cycles are projected onto it.']));
  if (choice.sliced.length > 0 && !fractions)
    notes.push('The fractions are of all initial conditions, not only of this slice.');
  const legend = [...chart.legend, ...equilibriumLegend(shown)];
  if (cycles.length > 0) legend.push({ label: 'attracting cycle', stroke: CYCLE });
  if (certificate) legend.push({ label: 'proven region', stroke: REGION_EDGE });
  return { ...chart, panels: [{ ...panel, draw }], legend, notes };
}

const shifted = (values: readonly number[], by: number): number[] => values.map((value) => value + by);

/** An angle made continuous, so that where it wraps round it is not joined across the whole picture. */
function unwrapped(path: readonly Located['state'][], name: string, period?: number): number[] {
  const values = path.map((state) => valueIn(state, name));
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
