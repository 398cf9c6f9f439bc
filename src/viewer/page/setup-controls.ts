import { originOf } from '../../model/dated-values.ts';
import { likelyInfected } from '../../model/likely-infected.ts';
import type { Axis } from '../../model/read-axes.ts';
import { namesOf } from '../data/dataset.ts';
import { nameText } from '../draw/names.ts';
import type { Range } from '../draw/scale.ts';
import { button, type Child, html, richText } from './dom.ts';
import { labelled, numberBox, select } from './inputs.ts';
import type { ControlGroup } from './parameter-controls.ts';
import { endKeyOf, hasEnd, USUAL_END } from './rerun.ts';
import type { AnalysisSetup } from './setup.ts';
import type { DiagramName, PageState } from './state.ts';

const DIAGRAM_TITLES: Record<DiagramName, string> = {
  equilibria: 'Equilibria',
  cycles: 'Equilibria and cycles',
  plane: 'Two parameters',
  orbit: 'Long-run values',
};
const MOST_AXES = 6;

type Change = (change: (state: PageState) => Partial<PageState>) => void;

const fixed = (...children: Child[]): ControlGroup => ({ children, show: () => {} });

/** What is to be computed: the axes, their ranges and the end time. */
export function setupControls(setup: AnalysisSetup, change: Change): ControlGroup {
  const { study, diagram, like, again } = setup;
  const hasRanges = like.kind !== 'trajectory' && like.kind !== 'fit';
  const axes = setup.axes.filter(
    ({ column, distribution }) => hasRanges && !distribution && !again?.sliced.includes(column),
  );
  const setDiagram = (name: string): void => change(() => ({ diagram: name as DiagramName, view: {}, run: undefined }));
  const groups = [
    diagram && fixed(labelled('Follow', select('diagram', Object.entries(DIAGRAM_TITLES), diagram, setDiagram))),
    setup.chosenBy &&
      study.model.infected.length === 0 &&
      setup.analysis !== 'basins' &&
      infectedControl(setup, change),
    ...axes.slice(0, MOST_AXES).map((axis) => axisControl(setup, axis, change)),
    hasEnd(setup) && endControl(setup, change),
  ].filter((group) => !!group);
  return {
    children:
      groups.length > 0
        ? [html('h2', {}, axes.length > 0 ? 'Axes' : 'Time'), ...groups.flatMap(({ children }) => children)]
        : [],
    show(state) {
      for (const group of groups) group.show(state);
    },
  };
}

function axisControl(setup: AnalysisSetup, { name, column, from, to, isDate }: Axis, change: Change): ControlGroup {
  const { study, chosenBy, axes } = setup;
  const choices = chosenBy === 'starts' ? study.model.states : [...study.model.parameters.keys()];
  const names = namesOf(axes);
  const position = names.indexOf(name);
  const canChoose = chosenBy && names.length <= 2 && names.every((one) => choices.includes(one));
  const id = `axis-${position + 1}`;

  function pick(next: string): void {
    const swapped = names.map((one) => (one === name ? next : one === next ? name : one));
    change(() => ({ [chosenBy as string]: swapped, view: {}, run: undefined }));
  }
  let range: Range = [Math.min(from, to), Math.max(from, to)];
  const usual = range;
  const boxes = ['from', 'to'].map((end, i) =>
    numberBox(
      { id: `${id}-${end}`, 'aria-label': `${name} ${end}` },
      isDate ? study.model.origin : undefined,
      (typed = usual[i]) => {
        // The other end may still be on its way.
        range = range.with(i, typed) as Range;
        if (!(range[0] < range[1])) return 'The first number must be the lower.';
        change(({ zoom, view }) => ({
          zoom: new Map(zoom).set(column, range),
          view: { ...view, xRange: undefined, yRange: undefined },
        }));
      },
    ),
  );
  const options = choices.map((one) => [one, chosenBy === 'starts' ? `initial ${one}` : one] as const);
  const side = names.length === 1 ? 'Vary' : ['Across', 'Up'][position];
  const ends = html('div', { class: 'range' }, boxes[0].element, 'to', boxes[1].element);
  const rangeRow = html('div', { class: 'field' }, canChoose ? html('span') : richText(nameText(column)), ends);
  return {
    children: [canChoose && labelled(side, select(id, options, name, pick)), rangeRow],
    show({ zoom }) {
      range = zoom.get(column) ?? usual;
      for (const [i, box] of boxes.entries()) box.show(range[i]);
    },
  };
}

function endControl(setup: AnalysisSetup, change: Change): ControlGroup {
  const { study } = setup;
  const { start = 0, end = USUAL_END } = study.time ?? {};
  const [usual, key] = [setup.end ?? end, endKeyOf(setup)];
  const box = numberBox({ id: 'end' }, originOf(study, 't'), (typed = usual) => {
    if (!(typed > start)) return 'The end must come after the start.';
    change(({ view }) => ({ [key]: typed === usual ? undefined : typed, view: { ...view, xRange: undefined } }));
  });
  return { children: [labelled('End time', box.element)], show: (state) => box.show(state[key] ?? usual) };
}

/** An XPPAUT or SBML file has no way to name its infected states. */
function infectedControl({ study: { model } }: AnalysisSetup, change: Change): ControlGroup {
  const input = html('input', { id: 'infected', type: 'text', placeholder: 'such as E, I', spellcheck: 'false' });
  const use = (names: string[]): void => change(() => ({ infected: names.length > 0 ? names : undefined }));
  input.addEventListener('change', () => use(input.value.split(/[\s,]+/).filter(Boolean)));
  const likely = likelyInfected(model);
  const guess = button(`Use ${likely.join(', ')}`, () => use(likely), {
    id: 'likely-infected',
    title: 'A guess from the equations',
  });
  const offer = html('div', { class: 'field' }, html('span'), guess);
  return {
    children: [labelled('Infected', input), offer],
    show({ infected }) {
      input.value = infected?.join(', ') ?? '';
      offer.hidden = likely.length === 0 || infected !== undefined;
    },
  };
}
