import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { chartsFor } from '../charts/choose.ts';
import { studyOf } from '../data/dataset.ts';
import { leadingState, statesOf } from '../data/roles.ts';
import { assignment } from '../draw/names.ts';
import { joined } from '../draw/text.ts';
import { render } from '../render.ts';
import type { Inspection } from '../worker/protocol.ts';
import { type Child, elementOf, html, richText } from './dom.ts';

const [MOST_EQUILIBRIA, MOST_STATES] = [8, 10];
const [MOST_SERIES, FEW_SERIES] = [6, 3];

/** One run: its R0, trajectory, phase portrait and equilibria. `plane` names the states that the main chart shows. */
export function runPanel(
  { trajectory, R0, equilibria, warnings }: Inspection,
  width: number,
  plane: readonly string[],
): Child[] {
  const figures = (trajectory ? chartsFor(trajectory) : []).map((chart) => {
    const data = trajectory as NonNullable<typeof trajectory>;
    const all = statesOf(data);
    const infected = studyOf(data)?.model.infected ?? [];
    const states =
      all.length <= MOST_SERIES ? all : [...new Set([leadingState(data), ...infected, ...all])].slice(0, FEW_SERIES);
    const notes =
      chart === 'series' && states.length < all.length ? [`${states.length} of the ${all.length} states.`] : [];
    const axes =
      chart === 'series' ? { column: states.join(',') } : plane.length === 2 ? { x: plane[0], y: plane[1] } : {};
    const { root } = render(
      data,
      { chart, title: '', ...axes },
      { width, density: devicePixelRatio, id: `run-${chart}`, notes },
    );
    return html('figure', { 'data-chart': chart }, elementOf(root));
  });
  return [
    R0 !== undefined &&
      html('p', { id: 'run-r0', 'data-value': R0 }, typeof R0 === 'string' ? R0 : richText(assignment('R0', R0, 6))),
    ...figures,
    !trajectory && html('p', { class: 'quiet' }, 'The model gives no time span, so there is no trajectory.'),
    ...warnings.map((warning) => html('p', { class: 'warning' }, warning)),
    html('h3', {}, 'Equilibria'),
    equilibria.length > 0
      ? html('ul', { id: 'run-equilibria' }, ...equilibria.slice(0, MOST_EQUILIBRIA).map(describe))
      : html('p', { class: 'quiet' }, 'None was found.'),
    equilibria.length > MOST_EQUILIBRIA &&
      html('p', { class: 'quiet' }, `and ${equilibria.length - MOST_EQUILIBRIA} more`),
  ];
}

function describe({ kind, stability, type, state, family }: Equilibrium): HTMLElement {
  const values = Object.entries(state).map(([name, value]) => assignment(name, value));
  const words = [
    kind !== 'other' && kind,
    family ? `${stability}, one of a family` : type === 'undefined' ? stability : `${stability} ${type}`,
  ];
  const shown = [...values.slice(0, MOST_STATES), ...(values.length > MOST_STATES ? ['…'] : [])];
  return html(
    'li',
    {},
    html('strong', {}, words.filter(Boolean).join(': ')),
    html('br'),
    richText(joined(shown, ', ')),
  );
}
