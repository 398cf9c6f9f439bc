import type { Expr } from '../../kernels/expression/graph.ts';
import { asNumber, variable } from '../../kernels/expression/graph.ts';
import type { Tracker } from '../../kernels/measures/trackers.ts';
import type { SectionEntry } from './dimensions/expand-section.ts';
import { expandSection } from './dimensions/expand-section.ts';
import type { Layout } from './dimensions/layout.ts';
import { NO_LAYOUT } from './dimensions/layout.ts';
import { withShapes } from './dimensions/read-layout.ts';
import type { Tree } from './document/tree.ts';
import { entriesOf, textOf } from './document/tree.ts';
import type { Place } from './errors.ts';
import { InputError } from './errors.ts';
import type { Syntax } from './expression/parse.ts';
import type { Scope } from './expression/resolve.ts';
import { readExpression, resolve } from './expression/resolve.ts';
import { infectedAdvice } from './likely-infected.ts';
import { MAX_NESTING, MAX_TERMS } from './limits.ts';
import type { Model } from './model.ts';
import { checkName } from './read-model.ts';
import { modelScope, restrict } from './scopes.ts';
import { spelledAs } from './spelling.ts';
import { suggest } from './suggest.ts';

/** A named formula of the `outputs` or `measures` section. */
export interface Measure {
  name: string;
  value: Expr;
  place: Place;
}

/** It stands for a formula that is worked out when a kernel needs it. */
export const EFFECTIVE_REPRODUCTION_NUMBER: Expr = variable('effective_reproduction_number()');
/** It comes from the disease-free state, not from a trajectory. */
export const REPRODUCTION_NUMBER: Expr = variable('reproduction_number()');
export const TRAJECTORY_FUNCTIONS = ['per', 'at', 'count', 'effective_reproduction_number'];

export interface Outputs {
  /** Over parameters, states, `t`, trackers and `EFFECTIVE_REPRODUCTION_NUMBER`. */
  outputs: Measure[];
  /** Each after those that it uses. The list grows as `scope` reads more. */
  trackers: Tracker[];
  /** All that has a value at each time: what an equation may use, the outputs, and `TRAJECTORY_FUNCTIONS`. */
  scope: Scope;
  layout: Layout;
}

export function readOutputs(tree: Tree | undefined, model: Model): Outputs {
  const section = entriesOf(tree, 'outputs');
  const layout = withShapes(model.layout ?? NO_LAYOUT, [...section]);
  const trees = expandSection(section, layout);
  const base = modelScope(model);
  const [trackers, values, open] = [[] as Tracker[], new Map<string, Expr>(), [] as string[]];

  function outputNamed(name: string): Expr {
    const item = trees.get(name) as SectionEntry;
    if (open.includes(name)) throw new InputError(`circular definition: ${[...open, name].join(' -> ')}.`, item.place);
    if (open.length > MAX_NESTING)
      throw new InputError(`outputs are nested more than ${MAX_NESTING} deep.`, item.place);
    if (!values.has(name)) {
      checkName(name, item.place);
      open.push(name);
      values.set(name, readExpression(textOf(item, `the output "${name}"`), scope, item.place, item.indices));
      open.pop();
    }
    return values.get(name) as Expr;
  }

  function track(tracker: Tracker): Expr {
    if (!trackers.some(({ name }) => name === tracker.name)) trackers.push(tracker);
    return variable(tracker.name);
  }

  function call(name: string, args: Syntax[], place: Place): Expr | undefined {
    const fail = (reason: string): never => {
      throw new InputError(`${name}() ${reason}`, place);
    };
    if (name === 'per' || name === 'at') {
      if (args.length !== 2) fail(`takes 2 arguments, as in ${name === 'per' ? 'per(beta*S*I, 7)' : 'at(I, 30)'}.`);
      const [argument, time] = args.map((arg) => asNumber(resolve(arg, scope, place)));
      restrict(time, (used) => model.parameters.has(used), `the time in ${name}() may use only parameters`, place);
      if (name === 'per' && time.value <= 0) fail('needs a window longer than zero.');
      const same = trackers.find((one) => one.kind === name && one.argument === argument && one.time === time);
      return track({ name: same?.name ?? `${name}(#${trackers.length})`, kind: name, argument, time });
    }
    if (name === 'count' && !(base.changesInTime?.(name) && args[0]?.kind === 'name' && args[0].name === 't')) {
      const names = model.events.map((event) => event.name);
      const typed = args.length === 1 && args[0].kind === 'name' ? args[0].name : fail('takes the name of one event.');
      const event =
        spelledAs(typed, names) ?? fail(`needs an event, and there is none named "${typed}".${suggest(typed, names)}`);
      return track({ name: `count(${event})`, kind: 'count', event });
    }
    const number = [EFFECTIVE_REPRODUCTION_NUMBER, REPRODUCTION_NUMBER].find((known) => known.name === `${name}()`);
    return number && epidemicValue(number, args, model, place);
  }

  const scope: Scope = {
    ...base,
    // In its own formula, an output's name means the model's, as in "beta: beta".
    lookUp: (name, place) =>
      (trees.has(name) && name !== open.at(-1) ? undefined : base.lookUp(name, place)) ??
      (trees.has(name) ? outputNamed(name) : undefined),
    names: () => [...base.names(), ...trees.keys()],
    call,
    functionNames: TRAJECTORY_FUNCTIONS,
    indexing: {
      layout,
      budget: { terms: MAX_TERMS },
      isDeclared: (name) => trees.has(name) || base.indexing?.isDeclared(name) === true,
    },
  };
  const outputs = [...trees].map(([name, { place }]) => ({ name, value: outputNamed(name), place }));
  return { outputs, trackers, scope, layout };
}

/** Checks a call of a function that has no arguments, and needs an epidemic model. */
export function epidemicValue(value: Expr, args: Syntax[], model: Model, place: Place): Expr {
  if (args.length > 0) throw new InputError(`${value.name} takes no arguments.`, place);
  if (model.infected.length > 0) return value;
  throw new InputError(`${value.name} needs the infected states. To name them, ${infectedAdvice(model)}.`, place);
}
