import type { Study } from '../../model/study.ts';
import { modelSymbols } from '../../model/symbols/model-symbols.ts';
import { assignment } from '../draw/names.ts';
import { formatValue } from '../draw/numbers.ts';
import { joined } from '../draw/text.ts';
import type { ThresholdReply } from '../worker/protocol.ts';
import { asSentence, type Child, fill, html, isSame, note, richText } from './dom.ts';
import { createSlot } from './jobs.ts';
import { equationLine } from './model-panel.ts';
import { settingsOf } from './rerun.ts';
import { modelAlone } from './setup.ts';
import type { PageState } from './state.ts';

const GRACE_MS = 600;
const DIGITS = 6;

/** Keeps `element` showing R0 as a formula, and its value at the sliders' positions. */
export function createThresholdPanel(element: HTMLElement): (study: Study | undefined, state: PageState) => void {
  const slot = createSlot(GRACE_MS);
  let shown: unknown[] = [];
  return (study, state) => {
    const overrides = study && (state.infected ?? study.model.infected).length > 0 && settingsOf(study, state);
    const key = [study, JSON.stringify(overrides)];
    if (isSame(key, shown)) return;
    shown = key;
    element.ariaBusy = `${!!overrides}`;
    if (!overrides) {
      slot.stop();
      return fill(element);
    }
    slot.run({ kind: 'threshold', document: modelAlone(study), overrides }, (reply) => {
      const body =
        reply.kind === 'threshold'
          ? describe(study, reply)
          : [reply.kind === 'error' && note(asSentence(reply.message))];
      fill(element, html('h2', {}, 'Basic reproduction number'), ...body);
      element.ariaBusy = `${shown !== key}`;
    });
  };
}

function describe(study: Study, { R0, formula, states, warnings }: ThresholdReply): Child[] {
  if (typeof R0 === 'string') return [note(R0)];
  const isWritten = formula !== undefined && Number.isNaN(Number(formula));
  const value = richText(isWritten ? joined(['= ', formatValue(R0, DIGITS)]) : assignment('R0', R0, DIGITS));
  const attributes = { id: 'r0', 'data-value': R0, 'data-formula': formula ?? '' };
  return [
    html('div', attributes, isWritten && equationLine(modelSymbols(study).find, 'R0', formula), value),
    states.length > 0 && note(`with ${states.join(', ')} at the disease-free state`),
    ...warnings.map(note),
  ];
}
