import { messageOf } from '../../model/errors.ts';
import type { Choice } from '../charts/choose.ts';
import { sweptInputs } from '../charts/slice.ts';
import { type Dataset, studyOf } from '../data/dataset.ts';
import { assignment } from '../draw/names.ts';
import { joined } from '../draw/text.ts';
import { asSentence, type Child, fill, html, richText } from './dom.ts';
import { startJob } from './jobs.ts';
import { canRerun, runDocument } from './rerun.ts';
import { runPanel } from './run-panel.ts';
import type { PageState } from './state.ts';

const [LEAST_WIDTH, MOST_WIDTH, PADDING] = [260, 520, 40];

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
      return fill(
        element,
        title,
        html('p', { class: 'quiet' }, 'Click the chart to see the trajectory and equilibria of that run.'),
      );

    const inputs = [...(state.run ?? [])].map(([name, value]) =>
      assignment(model?.initial.has(name) ? `initial_${name}` : name, value, 6),
    );
    const finish = (...children: Child[]): void => {
      fill(element, title, html('p', {}, richText(joined(inputs, ', '))), ...children);
      element.ariaBusy = 'false';
    };
    const fail = (message: string): void => finish(html('p', { class: 'warning' }, asSentence(message)));
    const plane = sweptInputs(data).flatMap(({ name, column }) =>
      model?.initial.has(name) && [choice.x[0], choice.y[0]].includes(column) ? name : [],
    );
    try {
      cancel = startJob({ kind: 'inspect', document: runDocument(data, state) }, (reply) => {
        const width = Math.max(LEAST_WIDTH, Math.min(MOST_WIDTH, element.clientWidth - PADDING));
        if (reply.kind === 'inspection') finish(...runPanel(reply, width, plane));
        if (reply.kind === 'error') fail(reply.message);
      });
    } catch (error) {
      fail(messageOf(error));
    }
  };
}
