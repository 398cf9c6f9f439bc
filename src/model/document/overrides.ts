import type { MethodName } from '../../../kernels/integrators/stepping.ts';
import { elementsOf, namesCovered } from '../dimensions/expand-section.ts';
import { type Layout, splitKey } from '../dimensions/layout.ts';
import { readLayout } from '../dimensions/read-layout.ts';
import { InputError } from '../errors.ts';
import { atOption, flag } from '../option-names.ts';
import { spelledAs } from '../spelling.ts';
import { suggest } from '../suggest.ts';
import { inherit } from './inherit.ts';
import { withoutZero, withPlainKeys } from './plain-keys.ts';
import type { AxisDocument, SweepDocument, Value } from './sweep-document.ts';
import { entriesOf, fromPlain, type MapTree, withEntry } from './tree.ts';

/** Changes to a sweep file, as the flags of the same names make them. */
export interface Overrides {
  /** Parameters and initial values. Setting a name that the file sweeps pins it. */
  set?: Record<string, Value>;
  /** Replaces the file's `sweep`. */
  sweep?: Record<string, AxisDocument>;
  sample?: SweepDocument['sample'];
  /** These two are added to the file's. */
  outputs?: Record<string, Value>;
  measures?: Record<string, Value>;
  /** Replaces the file's `infected`. */
  infected?: string[];
  end?: Value;
  discard?: Value;
  step?: Value;
  tolerance?: Value;
  method?: MethodName | 'auto';
}

/** `pinned` holds the plain names of all that `set` gave a value. */
export function applyOverrides(base: MapTree, overrides: Overrides): { document: MapTree; pinned: Set<string> } {
  let document = base;
  const asTree = (patch: object, file: string): MapTree => withPlainKeys(fromPlain(patch, { file }) as MapTree);
  const layOver = (patch: object, file: string): void => {
    document = { ...inherit(document, asTree(patch, file)), place: base.place };
  };
  const pinned = new Set<string>();
  const settings = Object.entries(overrides.set ?? {});
  if (settings.length > 0) {
    const layout = readLayout(base);
    const sections = settableNames(base, layout);
    for (const [typed, value] of settings) {
      const { section, key, names } = findSettable(typed, sections, layout, base);
      const [home, entry] = startsFromParameter(base, key) ? ['parameters', `initial_${key}`] : [section, key];
      layOver({ [home]: Object.fromEntries([[entry, value]]) }, `${flag('set')} ${typed}`);
      for (const name of names) pinned.add(name);
    }
    const sweep = document.entries.get('sweep');
    if (sweep?.kind === 'map' && !overrides.sweep) {
      const all = [...sections.keys()];
      const entries = [...sweep.entries].flatMap(([key, axis]) => {
        const names = namesCovered(key, layout, axis.place);
        const free = names.filter((name) => !pinned.has(settableName(name, all) ?? name));
        return (free.length === names.length ? [key] : free).map((name) => [name, axis] as const);
      });
      document = withEntry(document, 'sweep', { ...sweep, entries: new Map(entries) });
    }
  }
  if (overrides.sweep) {
    const sweep = asTree({ sweep: overrides.sweep }, flag('sweep')).entries.get('sweep');
    // Axes that all say how many values they have are a grid, even where the file draws a sample.
    const isGrid = Object.values(overrides.sweep).every((axis) => Array.isArray(axis) || axis?.count !== undefined);
    document = withEntry(isGrid ? withEntry(document, 'sample', undefined) : document, 'sweep', sweep);
  }
  if (overrides.infected) layOver({ infected: overrides.infected }, flag('infected'));
  if (overrides.sample) layOver({ sample: overrides.sample }, flag('sample'));
  for (const key of ['outputs', 'measures'] as const) if (overrides[key]) layOver({ [key]: overrides[key] }, flag(key));
  for (const key of ['end', 'discard', 'step', 'tolerance', 'method'] as const) {
    if (overrides[key] !== undefined) layOver({ time: { [key]: overrides[key] } }, `--${key}`);
  }
  return { document, pinned };
}

/** Whether the file has `S: initial_S`, so that parameters can be derived from the value at which S starts. */
export function startsFromParameter({ entries }: MapTree, name: string): boolean {
  const [parameters, states] = ['parameters', 'states'].map((key) => entriesOf(entries.get(key), key));
  const own = states.get(name) ?? parameters.get(name);
  return own?.kind === 'text' && own.text === `initial_${name}` && parameters.has(own.text);
}

/** The section of every parameter and state, by plain name. */
export function settableNames(document: MapTree, layout: Layout): Map<string, string> {
  return new Map(
    ['parameters', 'states'].flatMap((section) =>
      elementsOf(entriesOf(document.entries.get(section), section), layout).map(({ name }) => [name, section] as const),
    ),
  );
}

/** A state may also go by the name of its column, `initial_S`. */
export function settableName(typed: string, names: readonly string[]): string | undefined {
  return spelledAs(typed, names) ?? spelledAs(typed.replace(/^initial_/, ''), names);
}

function findSettable(
  typed: string,
  sections: Map<string, string>,
  layout: Layout,
  document: MapTree,
): { section: string; key: string; names: string[] } {
  const key = withoutZero(typed);
  const all = [...sections.keys()];
  const names = namesCovered(key, layout, atOption('set')).map((name) =>
    sections.has(name) ? name : (settableName(name, all) ?? name),
  );
  const section = sections.get(names[0]);
  const isWhole = names.length > 1 || (layout.shapes.has(key) && splitKey(key).subscripts.length === 0);
  if (section) return { section, key: isWhole ? key : names[0], names };
  const hint = entriesOf(document.entries.get('define'), 'define').has(key)
    ? ' It is computed by a formula under "define". Set a parameter in that formula instead.'
    : suggest(key, [...layout.shapes.keys(), ...all]);
  throw new InputError(`"${typed}" is not a parameter or a state of ${document.place.file}.${hint}`, atOption('set'));
}
