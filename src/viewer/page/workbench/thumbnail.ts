import type { SweepDocument } from '../../../model/document/sweep-document.ts';
import { orUndefined } from '../../../model/or-undefined.ts';
import { studyFrom } from '../../../model/study.ts';
import { leadingState } from '../../data/roles.ts';
import type { Figure } from '../../draw/figure.ts';
import { render, renderFlow } from '../../render.ts';
import type { Computed } from '../../worker/protocol.ts';
import { elementOf } from '../dom.ts';
import { createSlot } from '../jobs.ts';
import { passesFor } from '../rerun.ts';
import { type AnalysisSetup, setupFor } from '../setup.ts';
import { initialState } from '../state.ts';
import { openingOf } from './opening.ts';

const WIDTH = 380;
/** An example that takes longer shows its flow diagram. */
const MOST_MS = 2500;

const slot = createSlot();

/** One panel of an example's coarse picture, without its axes. One is made at a time. */
export async function thumbnailOf(name: string, document: SweepDocument): Promise<Element | undefined> {
  const study = studyFrom(document);
  const state = { ...initialState({}), ...openingOf(study), backend: 'wasm' as const };
  const setup = setupFor({ stem: name, study, home: {} }, state) as AnalysisSetup;
  const computed = await new Promise<Computed | undefined>((resolve) => {
    const timer = setTimeout(() => resolve(undefined), MOST_MS);
    slot.run(passesFor(setup, state)[0], (reply) => {
      if (reply.kind === 'progress') return;
      clearTimeout(timer);
      resolve(reply.kind === 'data' ? reply : undefined);
    });
  });
  slot.stop();
  const canvas = { width: WIDTH, density: 1, id: `thumbnail-${name}` };
  const figure = orUndefined(() =>
    computed ? render(computed.data, { title: '' }, canvas) : renderFlow(study, { title: '' }, canvas),
  );
  return figure && cropped(figure, computed && leadingState(computed.data));
}

function cropped({ root, panels }: Figure, state: string | undefined): Element {
  const panel = panels.find((one) => one.panel.y.name === state) ?? panels.at(0);
  const svg = elementOf(root);
  if (panel) svg.setAttribute('viewBox', [panel.left + 1, panel.top + 1, panel.width - 2, panel.height - 2].join(' '));
  if (panel) svg.setAttribute('preserveAspectRatio', 'none');
  svg.ariaHidden = 'true';
  return svg;
}
