import { evaluate } from '../../kernels/expression/traverse.ts';
import type { System } from '../dynamics/system.ts';
import { baseValues } from '../model/bind.ts';
import { sharesRate } from './reproduction/new-infections.ts';
import { flowsOf, type Term, unsigned } from './reproduction/terms.ts';

/** A gain may exceed the loss that feeds it by this factor, since the two are rounded differently. */
const SLACK = 1 + 1e-9;

/** The system's states, as indices, in groups that exchange members: hosts apart from vectors, and both from germs. */
export function populationsOf({ model, states }: Pick<System, 'model' | 'states'>): number[][] {
  const { terms, moves } = flowsOf(model);
  const values = new Map([...baseValues(model), ['t', 0]]);
  for (const name of model.states) values.set(name, 1);
  const idsOf = (factors: Term['above']): number[] => factors.filter(moves).map(({ id }) => id);
  const shapeOf = ({ above, below }: Term): string => `${idsOf(above).sort()}/${idsOf(below).sort()}`;
  const sizeOf = (list: Term[]): number => evaluate(list.map(unsigned), values).reduce((sum, size) => sum + size, 0);
  const losses = new Map<string, Map<number, Term[]>>();
  for (const [i, name] of states.entries()) {
    for (const term of (terms.get(name) ?? []).filter(({ sign, above }) => sign < 0 && above.some(moves))) {
      const byState = losses.get(shapeOf(term)) ?? new Map<number, Term[]>();
      losses.set(shapeOf(term), byState.set(i, [...(byState.get(i) ?? []), term]));
    }
  }

  let labels = states.map((_, i) => i);
  for (const [i, name] of states.entries()) {
    for (const gain of (terms.get(name) ?? []).filter(({ sign }) => sign > 0)) {
      for (const [j, lost] of losses.get(shapeOf(gain)) ?? []) {
        if (labels[i] === labels[j] || !sharesRate(model, gain, lost) || sizeOf([gain]) > sizeOf(lost) * SLACK)
          continue;
        labels = labels.map((label) => (label === labels[j] ? labels[i] : label));
      }
    }
  }
  return [...new Set(labels)].map((label) => [...states.keys()].filter((i) => labels[i] === label));
}
