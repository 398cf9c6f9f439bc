import { originOf } from '../../model/dated-values.ts';
import { columnOf } from '../../model/read-axes.ts';
import type { Study } from '../../model/study.ts';
import { modelSymbols } from '../../model/symbols/model-symbols.ts';
import { assignment } from '../draw/names.ts';
import { formatValue } from '../draw/numbers.ts';
import { joined } from '../draw/text.ts';
import type { ThresholdReply } from '../worker/protocol.ts';
import { asSentence, type Child, fill, html, isSame, note, richText } from './dom.ts';
import { createSlot } from './jobs.ts';
import { equationLine } from './model-panel.ts';
import { usualValue } from './ranges.ts';
import { settingsOf } from './rerun.ts';
import { modelAlone } from './setup.ts';
import type { PageState } from './state.ts';

const GRACE_MS = 600;
const [DIGITS, MOST_LISTED] = [6, 8];

/** Keeps `element` showing R0 as a formula, and its value at the sliders' positions and any `fitted` values. */
export function createThresholdPanel(
  element: HTMLElement,
): (study: Study | undefined, state: PageState, varied: readonly string[], fitted: [string, number][]) => void {
  const slot = createSlot(GRACE_MS);
  let shown: unknown[] = [];
  return (study, state, along, fitted) => {
    const [set, varied] = [new Map([...state.set, ...fitted]), fitted.length > 0 ? [] : along];
    const overrides =
      study && (state.infected ?? study.model.infected).length > 0 && settingsOf(study, { ...state, set }, varied);
    const key = [study, JSON.stringify([overrides, varied])];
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
          ? describe(study, reply, varied)
          : [reply.kind === 'error' && note(asSentence(reply.message))];
      fill(
        element,
        html('h2', {}, `Basic reproduction number${fitted.length > 0 ? ', at the best fit' : ''}`),
        ...body,
      );
      element.ariaBusy = `${shown !== key}`;
    });
  };
}

function describe(study: Study, { R0, formula, states, warnings }: ThresholdReply, varied: readonly string[]): Child[] {
  if (typeof R0 === 'string') return [note(R0)];
  const isWritten = formula !== undefined && Number.isNaN(Number(formula));
  const value = richText(isWritten ? joined(['= ', formatValue(R0, DIGITS)]) : assignment('R0', R0, DIGITS));
  const own = varied
    .slice(0, MOST_LISTED)
    .map((name) => assignment(columnOf(name, study.model), usualValue(study, name), DIGITS, originOf(study, name)));
  const attributes = { id: 'r0', 'data-value': R0, 'data-formula': formula ?? '' };
  return [
    html('div', attributes, isWritten && equationLine(modelSymbols(study).find, 'R0', formula), value),
    states.length > 0 && note(`with ${states.join(', ')} at the disease-free state`),
    own.length > 0 && html('p', { class: 'quiet' }, "for the file's own ", richText(joined(own, ', '))),
    ...warnings.map(note),
  ];
}
