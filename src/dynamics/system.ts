import { variablesOf } from '../../kernels/expression/traverse.ts';
import { type BoundModel, baseValues, bind, freeName } from '../model/bind.ts';
import type { Model } from '../model/model.ts';
import { compileField, type VectorField } from './field.ts';

/** A model compiled for the study of its equilibria. `states` leaves out those that only accumulate. */
export interface System extends VectorField {
  readonly model: Model;
  readonly bound: BoundModel;
  /** Parameters and initial values, in the order that `setFree` takes them. They start at the model's values. */
  readonly free: readonly string[];
  /** States that feed nothing back, such as a count of deaths. They need not settle when the rest do. */
  readonly accumulating: readonly string[];
  /** Indices into `states`, in the order of `model.infected`. */
  readonly infected: readonly number[];
  /** False if a rate depends on `t`. Such a system has no equilibria. */
  readonly autonomous: boolean;
}

export function compileSystem(model: Model, free: readonly string[] = []): System {
  const bound = bind(model, free);
  const uses = bound.rates.map((rate) => variablesOf([rate]));
  let kept = model.states.map((_, i) => i);
  for (let before = Infinity; kept.length < before; ) {
    before = kept.length;
    const needed = new Set([...model.infected, ...kept.flatMap((i) => [...uses[i]])]);
    kept = kept.filter((i) => needed.has(model.states[i]));
  }
  const states = kept.map((i) => model.states[i]);
  const infected = model.infected.map((name) => states.indexOf(name));
  const base = baseValues(model);
  const field = compileField({
    states,
    rates: kept.map((i) => bound.rates[i]),
    initial: kept.map((i) => bound.initial[i]),
    free: new Map(free.map((name) => [freeName(model, name), base.get(name) as number])),
    infected,
    nonNegative: infected.length > 0,
  });
  return {
    ...field,
    model,
    bound,
    free,
    accumulating: model.states.filter((name) => !states.includes(name)),
    infected,
    autonomous: !kept.some((i) => uses[i].has('t')),
  };
}

/** A state as results show it: an object from name to value. */
export function namedState({ states }: Pick<VectorField, 'states'>, x: ArrayLike<number>): Record<string, number> {
  return Object.fromEntries(states.map((name, i) => [name, x[i] + 0]));
}
