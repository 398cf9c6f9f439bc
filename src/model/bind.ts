import { type Expr, variable } from '../../kernels/expression/graph.ts';
import { substitute } from '../../kernels/expression/traverse.ts';
import type { Model } from './model.ts';

/** A model with numbers in place of all its parameters but the free ones. */
export interface BoundModel {
  /** In terms of the states, `t` and the free parameters. */
  rates: Expr[];
  /** In the order of the states, in terms of the free parameters and `initialName` of the free states. */
  initial: Expr[];
  /** Puts the same numbers into other expressions over the model. */
  apply(exprs: readonly Expr[]): Expr[];
}

/** The variable that stands for a free initial value. No name in a file can clash with it. */
export const initialName = (state: string): string => `${state}(0)`;

/** The variable that `bind` leaves in place of a free parameter or initial value. */
export const freeName = (model: Model, name: string): string => (model.initial.has(name) ? initialName(name) : name);

/**
 * `free` names parameters and states. Parameters derived from a free one follow it; a derived parameter that is
 * itself free loses its formula.
 */
export function bind(model: Model, free: readonly string[] = []): BoundModel {
  const parameters = new Map<string, Expr>();
  for (const [name, value] of model.parameters) {
    parameters.set(name, free.includes(name) ? variable(name) : substitute([value], parameters)[0]);
  }
  const atStart = new Map(parameters);
  for (const [name, value] of model.initial) {
    atStart.set(name, free.includes(name) ? variable(initialName(name)) : substitute([value], atStart)[0]);
  }
  return {
    rates: substitute(model.rates, parameters),
    initial: substitute(model.states.map(variable), atStart),
    apply: (exprs) => substitute(exprs, parameters),
  };
}

/** The value of every parameter, and the initial value of every state. */
export function baseValues(model: Model): Map<string, number> {
  const values = new Map<string, number>();
  for (const [name, expr] of [...model.parameters, ...model.initial]) {
    values.set(name, substitute([expr], values)[0].value);
  }
  return values;
}
