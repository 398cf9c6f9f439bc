import type { View } from '../view.ts';
import { hashOf, initialState, type PageState, stateFrom } from './state.ts';

/** Browsers refuse to change the address as often as a slider moves. */
const PAUSE_MS = 150;

let timer: ReturnType<typeof setTimeout> | undefined;

/** An address with no state in it means the page's own view, `home`. */
export const readAddress = (home: View): PageState =>
  location.hash.length > 1 ? stateFrom(location.hash) : initialState(home);

export function writeAddress(state: PageState, home: View): void {
  clearTimeout(timer);
  const hash = hashOf(state);
  const ending = hash === hashOf(initialState(home)) ? '' : `#${hash || 'backend=auto'}`;
  timer = setTimeout(() => history.replaceState(null, '', location.href.split('#')[0] + ending), PAUSE_MS);
}
