import { constant, type Expr, ONE, variable, ZERO } from '../../../../kernels/expression/graph.ts';
import { substitute, variablesOf } from '../../../../kernels/expression/traverse.ts';
import type { Tree } from '../../document/tree.ts';
import { inOrderOfUse } from '../../in-order-of-use.ts';
import type { Remark } from './components.ts';
import { isSet } from './components.ts';
import type { Network, Quantity, Sourced } from './quantities.ts';

type Sections = Record<'parameters' | 'states' | 'define' | 'equations' | 'outputs', Map<string, Sourced>>;

/** How a quantity changes. One with a rule changes as the most changeable of those that it uses. */
const [FIXED, BY_EVENTS, WITH_STATES, WITH_TIME] = [0, 1, 2, 3];

/** The rules, each after those that it uses. */
export function rulesOf({ quantities }: Network): Map<string, Expr> {
  const ruled = [...quantities.values()].flatMap(({ name, rule }) => (rule ? [{ name, ...rule }] : []));
  const sources = new Map(
    ruled.map(({ name, source }): [string, Tree] => [name, { kind: 'text', text: name, place: source.place }]),
  );
  return inOrderOfUse(new Map(ruled.map(({ name, value }) => [name, value])), sources);
}

/** Sorts the quantities into the sections of a sweep file. `used` holds the names that events read. */
export function sectionsOf(network: Network, used: Set<string>, warn: Remark): Sections {
  const { quantities, naming } = network;
  const all = [...quantities.values()];
  const sections: Sections = {
    parameters: new Map(),
    states: new Map(),
    define: new Map(),
    equations: new Map(),
    outputs: new Map(),
  };
  const formulas = all.flatMap(({ start, rule, rate }) => [rule ?? start, rate].flatMap((one) => one?.value ?? []));
  const needed = new Set([...used, ...variablesOf(formulas)]);
  const starts = new Map(all.map((quantity) => [quantity.name, quantity.rule ?? quantity.start ?? assumed(quantity)]));

  function assumed({ name, source, rate }: Quantity): Sourced {
    const value = source.name === 'compartment' ? ONE : ZERO;
    if (rate || needed.has(name)) warn(source, `"${name}" has no value, so it is taken as ${value.value}.`);
    return { value, source };
  }

  const changes = new Map(
    all.map(({ name, rate, isSetByEvent }) => [name, rate ? WITH_STATES : isSetByEvent ? BY_EVENTS : FIXED]),
  );
  changes.set('t', WITH_TIME);
  for (const [name, value] of rulesOf(network)) {
    changes.set(
      name,
      [...variablesOf([value])].reduce((most, other) => Math.max(most, changes.get(other) as number), FIXED),
    );
  }

  // A parameter is finite, so infinity and NaN are held under "define".
  const numbers = new Map<string, Expr>([['t', ZERO]]);
  const sources = new Map(
    [...starts].map(([name, { source }]): [string, Tree] => [name, { kind: 'text', text: name, place: source.place }]),
  );
  for (const [name, value] of inOrderOfUse(new Map([...starts].map(([name, { value }]) => [name, value])), sources)) {
    numbers.set(name, constant(substitute([value], numbers)[0].value));
  }

  /** For each quantity that changes, the parameter that holds its first value, where another formula needs that. */
  const firsts = new Map<string, string>();
  function atStart({ value, source }: Sourced, most: number): Sourced {
    const moving = [...variablesOf([value])].filter((name) => (changes.get(name) as number) > most);
    for (const name of moving) if (name !== 't' && !firsts.has(name)) firsts.set(name, naming.fresh(`initial_${name}`));
    const standIns = new Map(moving.map((name) => [name, name === 't' ? ZERO : variable(firsts.get(name) as string)]));
    return { value: substitute([value], standIns)[0], source };
  }
  const holding = (name: string): Map<string, Sourced> =>
    Number.isFinite(numbers.get(name)?.value) ? sections.parameters : sections.define;

  for (const { name, source, rule, rate, amount, isSetByEvent } of all) {
    const start = starts.get(name) as Sourced;
    // A trajectory shows each species that reactions or events could change, even where it is no state.
    const isFree = source.name === 'species' && !isSet(source, 'boundaryCondition') && !isSet(source, 'constant');
    if (amount || (!rule && !rate && (isFree || (source.name === 'species' && isSetByEvent))))
      sections.outputs.set(name, { value: variable(name), source });
    if (rule) {
      const isDerived = (changes.get(name) as number) <= BY_EVENTS && source.name !== 'reaction' && !amount;
      (isDerived ? holding(name) : sections.define).set(name, rule);
    } else if (rate) {
      sections.states.set(name, atStart(start, WITH_STATES));
      sections.equations.set(name, rate);
    } else (isSetByEvent ? sections.parameters : holding(name)).set(name, atStart(start, FIXED));
  }
  for (const [name, first] of firsts) {
    const start = starts.get(name) as Sourced;
    holding(name).set(first, atStart(start, FIXED));
    const { rule, rate } = quantities.get(name) as Quantity;
    if (!rule) sections[rate ? 'states' : 'parameters'].set(name, { ...start, value: variable(first) });
  }
  return sections;
}
