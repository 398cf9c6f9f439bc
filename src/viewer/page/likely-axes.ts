import { least } from 'd3';
import { derivative } from '../../../kernels/expression/derivative.ts';
import { add } from '../../../kernels/expression/graph.ts';
import { evaluate, variablesOf } from '../../../kernels/expression/traverse.ts';
import { baseValues, bind } from '../../model/bind.ts';
import type { Study } from '../../model/study.ts';

const MOST_RANKED = 80;

const ranked = new WeakMap<Study, string[]>();

/**
 * The parameters, those that a modeller would vary first: any that the file sweeps, then one that spreads the
 * infection, and one that ends it.
 */
export function likelyParameters(study: Study): string[] {
  const { model, axes } = study;
  const found = ranked.get(study);
  if (found) return found;
  const swept = axes.flatMap(({ name }) => (model.parameters.has(name) ? name : []));
  const free = [...model.parameters].flatMap(([name, { op }]) => (op === 'constant' ? name : [])).slice(0, MOST_RANKED);
  const { rates } = bind(model, free);
  const growth = add(...rates.filter((_, i) => model.infected.includes(model.states[i])));
  const values = baseValues(model).set('t', study.time?.start ?? 0);
  for (const state of model.states) values.set(state, 1);
  const effects = free.map((name) => {
    const slope = derivative([growth], name);
    const isContact = [...variablesOf(slope)].some((used) => model.initial.has(used) && !model.infected.includes(used));
    return { name, isContact, slope: evaluate(slope, values)[0] };
  });
  const spreads = effects.filter(({ isContact, slope }) => isContact && slope > 0);
  const ends = effects.filter(({ isContact, slope }) => !isContact && slope < 0);
  // Death and travel are in every equation, and transmission and recovery in few.
  const used = rates.map((rate) => variablesOf([rate]));
  const usesOf = (name: string): number => used.filter((names) => names.has(name)).length;
  const best = [spreads, ends].flatMap((some) => least(some, ({ name }) => usesOf(name))?.name ?? []);
  ranked.set(study, [...new Set([...swept, ...best, ...free, ...model.parameters.keys()])]);
  return likelyParameters(study);
}

/** The states likewise: any that the file sweeps, then the first that is not infected, and an infectious one. */
export function likelyStarts({ model: { states, infected, initial }, axes }: Study): string[] {
  const swept = axes.flatMap(({ name }) => (initial.has(name) ? name : []));
  const healthy = states.filter((name) => !infected.includes(name)).slice(0, 1);
  const infectious = infected.filter((name) => /^i/i.test(name)).slice(0, 1);
  return [...new Set([...swept, ...healthy, ...infectious, ...infected, ...states])];
}
