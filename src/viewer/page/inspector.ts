import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { messageOf } from '../../model/errors.ts';
import { type Choice, chartsFor } from '../charts/choose.ts';
import { type Dataset, studyOf } from '../data/dataset.ts';
import { originOf } from '../data/dates.ts';
import { leadingState, outputColumns, statesOf, sweptInputs } from '../data/roles.ts';
import { assignment } from '../draw/names.ts';
import { clamp } from '../draw/scale.ts';
import { joined } from '../draw/text.ts';
import { render } from '../render.ts';
import type { Inspection } from '../worker/protocol.ts';
import { andMore, asSentence, type Child, elementOf, fill, html, note, richText, warning } from './dom.ts';
import { startJob } from './jobs.ts';
import { canRerun, runDocument } from './rerun.ts';
import type { PageState } from './state.ts';

const [LEAST_WIDTH, MOST_WIDTH, PADDING] = [260, 520, 40];
const [MOST_EQUILIBRIA, MOST_STATES] = [8, 10];
const [MOST_SERIES, FEW_SERIES] = [6, 3];

/** Keeps `element` showing the run that the state has selected. */
export function createInspector(element: HTMLElement): (data: Dataset, state: PageState, choice: Choice) => void {
  let [shown, cancel] = ['', (): void => {}];
  return (data, state, choice) => {
    const model = studyOf(data)?.model;
    element.hidden = !canRerun(data) || !model?.states.length;
    const key =
      element.hidden || !state.run ? 'none' : JSON.stringify([data.metadata?.model, ...state.set, ...state.run]);
    if (key === shown) return;
    shown = key;
    cancel();
    const title = html('h2', {}, 'One run');
    element.ariaBusy = `${key !== 'none'}`;
    if (key === 'none')
      return fill(element, title, note('Click the chart to see the trajectory and equilibria of that run.'));

    const inputs = [...(state.run ?? [])].map(([name, value]) =>
      assignment(model?.initial.has(name) ? `initial_${name}` : name, value, 6, originOf(studyOf(data), name)),
    );
    const finish = (...children: Child[]): void => {
      fill(element, title, html('p', {}, richText(joined(inputs, ', '))), ...children);
      element.ariaBusy = 'false';
    };
    const fail = (message: string): void => finish(warning(asSentence(message)));
    const plane = sweptInputs(data).flatMap(({ name, column }) =>
      model?.initial.has(name) && [choice.x[0], choice.y[0]].includes(column) ? name : [],
    );
    try {
      cancel = startJob({ kind: 'inspect', document: runDocument(data, state) }, (reply) => {
        const width = clamp(element.clientWidth - PADDING, LEAST_WIDTH, MOST_WIDTH);
        if (reply.kind === 'inspection') finish(...runPanel(reply, width, plane));
        if (reply.kind === 'error') fail(reply.message);
      });
    } catch (error) {
      fail(messageOf(error));
    }
  };
}

/** `plane` names the states that the main chart shows. */
function runFigures(data: Dataset, width: number, plane: readonly string[]): Child[] {
  const all = statesOf(data);
  const infected = studyOf(data)?.model.infected ?? [];
  const states =
    all.length <= MOST_SERIES ? all : [...new Set([leadingState(data), ...infected, ...all])].slice(0, FEW_SERIES);
  return chartsFor(data).map((chart) => {
    const notes =
      chart === 'series' && states.length < all.length ? [`${states.length} of the ${all.length} states.`] : [];
    const axes =
      chart === 'series'
        ? { column: [...states, ...outputColumns(data).slice(0, FEW_SERIES)].join(',') }
        : plane.length === 2
          ? { x: plane[0], y: plane[1] }
          : {};
    const canvas = { width, density: devicePixelRatio, id: `run-${chart}`, notes };
    return html('figure', { 'data-chart': chart }, elementOf(render(data, { chart, title: '', ...axes }, canvas).root));
  });
}

/** One run: its R0, trajectory, phase portrait and equilibria. */
function runPanel({ trajectory, R0, equilibria, warnings }: Inspection, width: number, plane: string[]): Child[] {
  return [
    R0 !== undefined &&
      html('p', { id: 'run-r0', 'data-value': R0 }, typeof R0 === 'string' ? R0 : richText(assignment('R0', R0, 6))),
    ...(trajectory ? runFigures(trajectory, width, plane) : []),
    !trajectory && note('The model gives no time span, so there is no trajectory.'),
    ...warnings.map(warning),
    html('h3', {}, 'Equilibria'),
    equilibria.length > 0
      ? html('ul', { id: 'run-equilibria' }, ...equilibria.slice(0, MOST_EQUILIBRIA).map(describe))
      : note('None was found.'),
    andMore(equilibria.length - MOST_EQUILIBRIA),
  ];
}

function describe({ kind, stability, type, state, family }: Equilibrium): HTMLElement {
  const values = Object.entries(state).map(([name, value]) => assignment(name, value));
  const behaviour = family
    ? `${stability}, one of a family`
    : type === 'undefined'
      ? stability
      : `${stability} ${type}`;
  const shown = [...values.slice(0, MOST_STATES), ...(values.length > MOST_STATES ? ['…'] : [])];
  const heading = html('strong', {}, kind === 'other' ? behaviour : `${kind}: ${behaviour}`);
  return html('li', {}, heading, html('br'), richText(joined(shown, ', ')));
}
