import { InputError } from '../errors.ts';
import { suggest } from '../suggest.ts';
import { inherit } from './inherit.ts';
import type { AxisDocument, SweepDocument, Value } from './sweep-document.ts';
import { entriesOf, fromPlain, type MapTree, withEntry } from './tree.ts';

/** Changes to a sweep file, as the flags of the same names make them. */
export interface Overrides {
  /** Parameters and initial values. Setting a name that the file sweeps pins it. */
  set?: Record<string, Value>;
  /** Replaces the file's `sweep`. */
  sweep?: Record<string, AxisDocument>;
  sample?: SweepDocument['sample'];
  /** Added to the file's. */
  measures?: Record<string, Value>;
  end?: Value;
  step?: Value;
  tolerance?: Value;
  method?: 'rk4' | 'dopri5';
}

export function applyOverrides(document: MapTree, overrides: Overrides): MapTree {
  let result = document;
  const layOver = (patch: object, flag: string): void => {
    result = { ...inherit(result, fromPlain(patch, { file: flag }) as MapTree), place: document.place };
  };
  for (const [name, value] of Object.entries(overrides.set ?? {})) {
    layOver({ [sectionHolding(result, name)]: Object.fromEntries([[name, value]]) }, `--set ${name}`);
    const sweep = result.entries.get('sweep');
    if (sweep?.kind === 'map') result = withEntry(result, 'sweep', withEntry(sweep, name, undefined));
  }
  if (overrides.sweep) {
    const sweep = fromPlain(overrides.sweep, { file: '--sweep' });
    // Axes that all say how many values they have are a grid, even where the file draws a sample.
    const isGrid = Object.values(overrides.sweep).every((axis) => Array.isArray(axis) || axis?.count !== undefined);
    result = withEntry(isGrid ? withEntry(result, 'sample', undefined) : result, 'sweep', sweep);
  }
  if (overrides.sample) layOver({ sample: overrides.sample }, '--sample');
  if (overrides.measures) layOver({ measures: overrides.measures }, '--measure');
  for (const key of ['end', 'step', 'tolerance', 'method'] as const) {
    if (overrides[key] !== undefined) layOver({ time: { [key]: overrides[key] } }, `--${key}`);
  }
  return result;
}

function sectionHolding(document: MapTree, name: string): string {
  const names = (section: string): string[] => [...entriesOf(document.entries.get(section), section).keys()];
  const section = ['parameters', 'states'].find((candidate) => names(candidate).includes(name));
  if (section) return section;
  const hint = suggest(name, [...names('parameters'), ...names('states')]);
  throw new InputError(`"${name}" is not a parameter or a state of ${document.place.file}.${hint}`, { file: '--set' });
}
