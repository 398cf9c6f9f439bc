import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { originOf } from '../../model/dated-values.ts';
import { columnOf } from '../../model/read-axes.ts';
import type { Study } from '../../model/study.ts';
import { chartsFor } from '../charts/choose.ts';
import { type Dataset, studyOf } from '../data/dataset.ts';
import { leadingState, outputColumns, statesOf } from '../data/roles.ts';
import { assignment } from '../draw/names.ts';
import { clamp } from '../draw/scale.ts';
import { joined } from '../draw/text.ts';
import { render } from '../render.ts';
import type { Inspection } from '../worker/protocol.ts';
import {
  andMore,
  asSentence,
  button,
  type Child,
  elementOf,
  fill,
  html,
  isSame,
  note,
  richText,
  warning,
} from './dom.ts';
import { createSlot } from './jobs.ts';
import { settingsOf } from './rerun.ts';
import { modelAlone } from './setup.ts';
import type { PageState } from './state.ts';

const [LEAST_WIDTH, MOST_WIDTH, PADDING] = [260, 520, 40];
const GRACE_MS = 400;
const [MOST_EQUILIBRIA, MOST_STATES] = [8, 10];
const [MOST_SERIES, FEW_SERIES] = [6, 3];

/** Keeps `element` showing the run that the state has selected. `axes` are the columns that the main chart shows. */
export function createInspector(
  element: HTMLElement,
  close: () => void,
): (study: Study | undefined, state: PageState, axes: readonly string[]) => void {
  const slot = createSlot(GRACE_MS);
  let shown: unknown[] = [];
  return (study, state, axes) => {
    const { run } = state;
    const settings =
      study?.model.states.length && run && settingsOf(study, { ...state, set: new Map([...state.set, ...run]) });
    const overrides = settings && { ...settings, end: state.end };
    const key = [study, JSON.stringify(overrides)];
    if (isSame(key, shown)) return;
    shown = key;
    element.hidden = !overrides;
    element.ariaBusy = `${!!overrides}`;
    if (!overrides) {
      slot.stop();
      return fill(element);
    }
    const { model } = study;
    const inputs = [...run].map(([name, value]) =>
      assignment(model.initial.has(name) ? `initial_${name}` : name, value, 6, originOf(study, name)),
    );
    const heading = html('span', {}, 'One run', html('span', { class: 'inputs' }, richText(joined(inputs, ', '))));
    const title = html('h2', {}, heading, button('×', close, { id: 'close-run', 'aria-label': 'Close this run' }));
    const plane = model.states.filter((name) => axes.includes(columnOf(name, model)));
    slot.run({ kind: 'inspect', document: modelAlone(study), overrides }, (reply) => {
      if (shown !== key) return;
      const room = element.clientWidth - PADDING;
      const width = clamp(room >= 2 * LEAST_WIDTH ? Math.floor(room / 2) : room, LEAST_WIDTH, MOST_WIDTH);
      const body = reply.kind === 'inspection' ? runPanel(reply, width, plane) : [];
      fill(element, title, ...body, reply.kind === 'error' && warning(asSentence(reply.message)));
      element.ariaBusy = 'false';
    });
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
    trajectory && html('div', { class: 'figures' }, ...runFigures(trajectory, width, plane)),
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
