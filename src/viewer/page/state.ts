import type { Range } from '../draw/scale.ts';
import { RANGE_KEYS, TEXT_KEYS, type View } from '../view.ts';
import type { PageBackend } from '../worker/protocol.ts';

export const ANALYSES = ['series', 'sweep', 'fit', 'r0', 'regime', 'bifurcation', 'basins'] as const;
export type AnalysisName = (typeof ANALYSES)[number];

/** What a bifurcation diagram follows. A plane has two parameters. */
export const DIAGRAMS = ['equilibria', 'cycles', 'plane', 'orbit'] as const;
export type DiagramName = (typeof DIAGRAMS)[number];

/** All that the user has chosen. It is kept in the address, so a view can be bookmarked and sent. */
export interface PageState {
  /** This and the next six are absent until the user chooses. */
  analysis?: AnalysisName;
  diagram?: DiagramName;
  /** The parameters along the axes of a map or a bifurcation diagram. */
  vary?: string[];
  /** The states along the axes of the basins. */
  starts?: string[];
  end?: number;
  /** Basins take far longer to tell apart than a curve does to draw. */
  basinsEnd?: number;
  /** For a model that names none. */
  infected?: string[];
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

const LIST_KEYS = ['vary', 'starts', 'infected'] as const;

export function hashOf(state: PageState): string {
  const { view, set, zoom, run, backend } = state;
  const prefixed = (prefix: string, entries: Iterable<[string, unknown]> = []): [string, unknown][] =>
    Array.from(entries, ([name, value]) => [`${prefix}.${name}`, value]);
  const entries: [string, unknown][] = [
    ...(['analysis', 'diagram', ...LIST_KEYS, 'end', 'basinsEnd'] as const).map((key): [string, unknown] => [
      key,
      state[key],
    ]),
    ...[...TEXT_KEYS, ...RANGE_KEYS].map((key): [string, unknown] => [key, view[key]]),
    ['contours', view.contours === false ? 'no' : undefined],
    ...prefixed('at', Object.entries(view.at ?? {})),
    ...prefixed('set', set),
    ...prefixed('zoom', zoom),
    ...prefixed('run', run),
    ['run', run?.size === 0 ? '' : undefined],
    ['backend', backend === 'auto' ? undefined : backend],
  ];
  const textOf = (value: unknown): string =>
    [value]
      .flat()
      .map((part) => encodeURIComponent(`${part}`))
      .join(':');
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
  const oneOf = <Name>(names: readonly Name[], key: string): Name | undefined =>
    names.find((name) => name === given.get(key));
  const [set, zoom] = [under('set', numberOf), under('zoom', rangeOf)];
  return {
    analysis: oneOf(ANALYSES, 'analysis'),
    diagram: oneOf(DIAGRAMS, 'diagram'),
    ...Object.fromEntries(LIST_KEYS.map((key) => [key, given.get(key)?.split(':')])),
    end: numberOf(given.get('end') || 'none'),
    basinsEnd: numberOf(given.get('basinsEnd') || 'none'),
    view,
    set,
    zoom,
    run: run.size > 0 || given.has('run') ? run : undefined,
    backend: oneOf(['gpu', 'wasm'] as const, 'backend') ?? 'auto',
  };
}
