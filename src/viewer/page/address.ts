import type { View } from '../view.ts';
import { hashOf, initialState, type PageState, stateFrom } from './state.ts';

/** Browsers refuse to change the address as often as a slider moves. */
const PAUSE_MS = 150;
/** An address may start with an entry that says which model it is of. */
const MODEL_ENTRY = /^(?:model|example)=[^&]*/;

function partsOfAddress(): { model: string; state: string } {
  const hash = location.hash.slice(1);
  const [model = ''] = MODEL_ENTRY.exec(hash) ?? [];
  return { model, state: hash.slice(model.length).replace(/^&/, '') };
}

let parts = partsOfAddress();
let timer: ReturnType<typeof setTimeout> | undefined;

/** Hears of a link that is pasted, and of Back and Forward. */
export function onNavigation(listener: () => void): void {
  addEventListener('popstate', () => {
    clearTimeout(timer);
    parts = partsOfAddress();
    listener();
  });
}

export const modelInAddress = (): string => parts.model;

/** An address with no state in it means the page's own view, `home`. */
export const stateInAddress = (home: View): PageState => (parts.state ? stateFrom(parts.state) : initialState(home));

export function addressWith(model: string): string {
  const hash = [model, parts.state].filter(Boolean).join('&');
  return location.href.split('#')[0] + (hash && `#${hash}`);
}

const write = (): void => history.replaceState(history.state, '', addressWith(parts.model));

function change(some: Partial<typeof parts>): void {
  parts = { ...parts, ...some };
  clearTimeout(timer);
  timer = setTimeout(write, PAUSE_MS);
}

export function writeState(state: PageState, home: View): void {
  const hash = hashOf(state);
  change({ state: hash === hashOf(initialState(home)) ? '' : hash || 'backend=auto' });
}

export const writeModel = (model: string): void => change({ model });

/** Starts a new entry in the browser's history, so that Back returns to what was open. */
export function newAddress(): void {
  clearTimeout(timer);
  write();
  parts = { model: '', state: '' };
  history.pushState(null, '', addressWith(''));
}
