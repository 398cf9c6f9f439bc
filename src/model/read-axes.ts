import type { DistributionSpec } from '../numerics/random/distribution.ts';
import type { Sample } from '../numerics/random/sample.ts';
import { namesCovered } from './dimensions/expand-section.ts';
import { NO_LAYOUT } from './dimensions/layout.ts';
import { settableName } from './document/overrides.ts';
import { choiceOf, entriesOf, rejectUnknownKeys, type Tree } from './document/tree.ts';
import { InputError, type Place } from './errors.ts';
import { quote } from './expression/tokenize.ts';
import type { Model } from './model.ts';
import { readDistribution } from './read-distribution.ts';
import { type NumberReader, readWholeNumber } from './scopes.ts';
import { suggest } from './suggest.ts';

/** One entry of `sweep`: a range, or a list of values. */
export interface Axis {
  /** A parameter, or a state whose initial value is swept. */
  name: string;
  /** Its column in a result table. */
  column: string;
  /** For a list, its least and greatest value. For a distribution, a range to show, which draws may fall outside. */
  from: number;
  to: number;
  /** Absent where only a range is given. */
  count?: number;
  scale: 'linear' | 'log';
  values?: number[];
  distribution?: DistributionSpec;
  /** True if its numbers stand for dates, as days since the start. */
  isDate?: boolean;
  place: Place;
}

/** The column of a swept parameter or initial value. `status` is the name of every table's last column. */
export const columnOf = (name: string, model: Model): string =>
  model.initial.has(name) ? `initial_${name}` : name === 'status' ? 'swept_status' : name;

/** A key with an index, such as `beta[i]`, gives every element an axis of its own. */
function sweptEntries(tree: Tree | undefined, model: Model): Map<string, Tree> {
  const layout = model.layout ?? NO_LAYOUT;
  const known = [...model.parameters.keys(), ...model.states];
  const entries = new Map<string, Tree>();
  for (const [key, item] of entriesOf(tree, 'sweep')) {
    const names = namesCovered(key, layout, item.place);
    if (layout.shapes.has(key)) {
      const fix = `Sweep one, such as ${names[0]}; or ${key}[i], to sweep each separately; or a parameter that they all use.`;
      throw new InputError(`"${key}" has an element for each label. ${fix}`, item.place);
    }
    for (const typed of names) {
      const name = model.parameters.has(typed) ? typed : (settableName(typed, known) ?? typed);
      if (entries.has(name)) throw new InputError(`"${name}" is swept twice.`, item.place);
      entries.set(name, item);
    }
  }
  return entries;
}

export function readAxes(tree: Tree | undefined, model: Model, read: NumberReader): Axis[] {
  return [...sweptEntries(tree, model)].map(([name, item]) => {
    const { place } = item;
    if (!model.parameters.has(name) && !model.initial.has(name)) {
      const hint = model.definitions.has(name)
        ? ' It is under "define"; sweep a parameter that it uses.'
        : suggest(name, [...model.parameters.keys(), ...model.states]);
      throw new InputError(`cannot sweep ${quote(name)}: it is not a parameter or a state.${hint}`, place);
    }
    const column = columnOf(name, model);
    if (item.kind === 'map') return { name, column, ...readRange(name, item.entries, place, read), place };
    const values = (item.kind === 'list' ? item.items : [item]).map((value) => read(value, `a value of ${name}`));
    if (values.length === 0) throw new InputError(`the list of values for "${name}" is empty.`, place);
    const [from, to] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
    return { name, column, from, to, count: values.length, scale: 'linear', values, place };
  });
}

const SHAPE_KEYS = ['mean', 'sd', 'mode'];

function readRange(
  name: string,
  entries: Map<string, Tree>,
  place: Place,
  read: NumberReader,
): Pick<Axis, 'from' | 'to' | 'count' | 'scale' | 'distribution'> {
  rejectUnknownKeys(entries, ['from', 'to', 'count', 'scale', 'distribution', ...SHAPE_KEYS], `the sweep of ${name}`);
  if (entries.has('distribution')) return readDistribution(name, entries, place, read);
  const stray = SHAPE_KEYS.find((key) => entries.has(key));
  if (stray) {
    const example = stray === 'mode' ? 'triangular' : 'lognormal';
    throw new InputError(
      `the sweep of ${name} has "${stray}", so it needs a "distribution", such as ${example}.`,
      place,
    );
  }
  const [from, to] = ['from', 'to'].map((key) => {
    const end = entries.get(key);
    if (!end) throw new InputError(`the sweep of ${name} needs "${key}".`, place);
    return read(end, `"${key}" of ${name}`);
  });
  const [countTree, scaleTree] = [entries.get('count'), entries.get('scale')];
  const count = countTree && readWholeNumber(read, countTree, `"count" of ${name}`, 1);
  const scale = scaleTree ? choiceOf(scaleTree, `"scale" of ${name}`, ['linear', 'log']) : 'linear';
  if (scale === 'log' && Math.sign(from) * Math.sign(to) <= 0) {
    const reason = `a log axis cannot touch or cross zero, but ${name} runs from ${from} to ${to}.`;
    throw new InputError(`${reason} Start from a small positive value such as 1e-6, or drop the log scale.`, place);
  }
  return { from, to, count, scale };
}

export function readSample(tree: Tree | undefined, read: NumberReader): Sample | undefined {
  const entries = entriesOf(tree, 'sample');
  if (!tree || entries.size === 0) return undefined;
  rejectUnknownKeys(entries, ['method', 'count', 'seed'], 'sample');
  const [method, count, seed] = [entries.get('method'), entries.get('count'), entries.get('seed')];
  if (!count) throw new InputError('sample needs a "count".', tree.place);
  return {
    method: method ? choiceOf(method, 'sample.method', ['sobol', 'lhs', 'random']) : 'sobol',
    count: readWholeNumber(read, count, 'sample.count', 1),
    seed: seed ? readWholeNumber(read, seed, 'sample.seed', 0) : 1,
  };
}
