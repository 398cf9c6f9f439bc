import { type Expr, TIME, variable } from '../../kernels/expression/graph.ts';
import { evaluate, variablesOf } from '../../kernels/expression/traverse.ts';
import { bind } from './bind.ts';
import type { SectionEntry } from './dimensions/expand-section.ts';
import { NO_LAYOUT } from './dimensions/layout.ts';
import { type Tree, textOf } from './document/tree.ts';
import { InputError, type Place } from './errors.ts';
import { readExpression, type Scope } from './expression/resolve.ts';
import { MAX_TERMS } from './limits.ts';
import type { Model } from './model.ts';

/** Everything that an equation may use: parameters, states, definitions and `t`. */
export function modelScope(model: Model): Scope {
  const changesInTime = (name: string): boolean => model.initial.has(name) || model.definitions.has(name);
  return {
    lookUp: (name) => {
      if (model.parameters.has(name) || model.initial.has(name)) return variable(name);
      return name === 't' ? TIME : model.definitions.get(name);
    },
    names: () => [...model.parameters.keys(), ...model.states, ...model.definitions.keys(), 't'],
    changesInTime,
    origin: model.origin,
    indexing: {
      layout: model.layout ?? NO_LAYOUT,
      budget: { terms: MAX_TERMS },
      isDeclared: (name) => model.parameters.has(name) || changesInTime(name),
    },
  };
}

/** Throws if `expr` uses a variable that `allows` refuses; `rule` says what may be used. */
export function restrict(expr: Expr, allows: (name: string) => boolean, rule: string, place: Place): Expr {
  const refused = [...variablesOf([expr])].find((name) => !allows(name));
  if (refused !== undefined) throw new InputError(`${rule}, but it depends on "${refused}".`, place);
  return expr;
}

/** Reads settings such as `time.end`: numbers, or expressions in parameters. */
export type NumberReader = (tree: SectionEntry, what: string) => number;

/** `values` holds the parameters that may be used. */
export function numberReader(scope: Scope, values: ReadonlyMap<string, number>, rule: string): NumberReader {
  return (tree, what) => {
    const expr = readExpression(textOf(tree, what), scope, tree.place, tree.indices);
    restrict(expr, (name) => values.has(name), `${what} ${rule}`, tree.place);
    const [value] = evaluate([expr], values);
    if (!Number.isFinite(value)) throw new InputError(`${what} is ${value}, not a finite number.`, tree.place);
    return value;
  };
}

/** For what every row shares, and so cannot follow any of the `varied` names. */
export function fixedNumberReader(model: Model, varied: readonly string[]): NumberReader {
  const names = [...model.parameters.keys()];
  const values = bind(model, varied).apply(names.map(variable));
  const fixed = new Map(names.flatMap((name, i) => (values[i].op === 'constant' ? [[name, values[i].value]] : [])));
  return numberReader(modelScope(model), fixed, 'may use only parameters that are not swept');
}

export function readWholeNumber(read: NumberReader, tree: Tree, what: string, least: number): number {
  const value = read(tree, what);
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new InputError(`${what} must be a whole number, ${least} or more, not ${value}.`, tree.place);
}

export function readPositive(read: NumberReader, tree: Tree, what: string): number {
  const value = read(tree, what);
  if (value > 0) return value;
  throw new InputError(`${what} must be above zero, not ${value}.`, tree.place);
}
