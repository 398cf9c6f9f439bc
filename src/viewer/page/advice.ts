import { flag } from '../../model/option-names.ts';
import { button, type Child } from './dom.ts';
import { endKeyOf } from './rerun.ts';
import type { AnalysisSetup } from './setup.ts';
import type { PageState } from './state.ts';

const LONGER_RUN = new RegExp(`${flag('end')} (\\d+(?:\\.\\d+)?(?:e\\+?\\d+)?)`);

/** A message that advises a flag of the command line gets a button that does the same here. */
export function adviceButton(message: string, setup: AnalysisSetup, change: (some: Partial<PageState>) => void): Child {
  const offer = (label: string, some: Partial<PageState>): Child =>
    button(label, () => change(some), { class: 'advice' });
  const [, end] = LONGER_RUN.exec(message) ?? [];
  if (end) return offer(`End at ${end}`, { [endKeyOf(setup)]: Number(end) });
  const isOffered = setup.diagram !== undefined && setup.diagram !== 'orbit' && message.includes(flag('orbit'));
  return isOffered && offer('Show long-run values', { diagram: 'orbit', view: {} });
}
