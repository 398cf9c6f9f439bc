import type { Range } from '../draw/scale.ts';
import { RANGE_KEYS, TEXT_KEYS, type View } from '../view.ts';
import type { PageBackend } from '../worker/protocol.ts';

/** All that the user has chosen. It is kept in the address, so a view can be bookmarked and sent. */
export interface PageState {
  view: View;
  /** Parameters and initial values that a slider has moved. */
  set: Map<string, number>;
  /** Swept axes that have been zoomed, by column. */
  zoom: Map<string, Range>;
  /** The inputs of the run that was clicked. */
  run?: Map<string, number>;
  backend: PageBackend;
}

export const initialState = (view: View): PageState => ({ view, set: new Map(), zoom: new Map(), backend: 'auto' });

export function hashOf({ view, set, zoom, run, backend }: PageState): string {
  const prefixed = (prefix: string, entries: Iterable<[string, unknown]> = []): [string, unknown][] =>
    Array.from(entries, ([name, value]) => [`${prefix}.${name}`, value]);
  const entries: [string, unknown][] = [
    ...[...TEXT_KEYS, ...RANGE_KEYS].map((key): [string, unknown] => [key, view[key]]),
    ['contours', view.contours === false ? 'no' : undefined],
    ...prefixed('at', Object.entries(view.at ?? {})),
    ...prefixed('set', set),
    ...prefixed('zoom', zoom),
    ...prefixed('run', run),
    ['run', run?.size === 0 ? '' : undefined],
    ['backend', backend === 'auto' ? undefined : backend],
  ];
  const textOf = (value: unknown): string => (Array.isArray(value) ? value.join(':') : encodeURIComponent(`${value}`));
  return entries
    .flatMap(([key, value]) => (value === undefined ? [] : `${encodeURIComponent(key)}=${textOf(value)}`))
    .join('&');
}

/** What cannot be read is left out. Names are checked later, against the result. */
export function stateFrom(hash: string): PageState {
  const given = new URLSearchParams(hash.replace(/^#/, '').replaceAll('+', '%2B'));
  const rangeOf = (text: string | null): Range | undefined => {
    const [from, to] = (text ?? '').split(':').map(Number);
    return Number.isFinite(from + to) && from < to ? [from, to] : undefined;
  };
  const numberOf = (text: string): number | undefined => (Number.isFinite(Number(text)) ? Number(text) : undefined);
  function under<T>(prefix: string, read: (text: string) => T | undefined): Map<string, T> {
    const found = [...given].flatMap(([key, text]) => {
      const value = key.startsWith(`${prefix}.`) ? read(text) : undefined;
      return value === undefined ? [] : [[key.slice(prefix.length + 1), value] as const];
    });
    return new Map(found);
  }
  const view: View = {
    ...Object.fromEntries(TEXT_KEYS.map((key) => [key, given.get(key) ?? undefined])),
    ...Object.fromEntries(RANGE_KEYS.map((key) => [key, rangeOf(given.get(key))])),
    contours: given.get('contours') !== 'no',
    at: Object.fromEntries(under('at', (text) => text)),
  };
  const run = under('run', numberOf);
  const backend = (['gpu', 'wasm'] as const).find((name) => name === given.get('backend')) ?? 'auto';
  const [set, zoom] = [under('set', numberOf), under('zoom', rangeOf)];
  return { view, set, zoom, run: run.size > 0 || given.has('run') ? run : undefined, backend };
}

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
