import { derivative } from '../../../kernels/expression/derivative.ts';
import { evaluate, variablesOf } from '../../../kernels/expression/traverse.ts';
import { AGREEMENT } from '../../dynamics/tolerances.ts';
import { baseValues } from '../../model/bind.ts';
import type { Model } from '../../model/model.ts';
import { sharesRate, sumOf } from './new-infections.ts';
import { type Flows, type Term, unsigned } from './terms.ts';

/**
 * The susceptible state that each infected state's members came from. A state that counts no hosts, such as bacteria
 * in water, has none.
 */
export function susceptibleSources(model: Model, { terms }: Flows, entries: Map<string, Term[]>): Map<string, string> {
  const termsOf = (name: string): Term[] => terms.get(name) as Term[];
  const used = (list: Term[]): Set<string> => variablesOf(list.flatMap(({ above }) => above));
  const withSign = (name: string, wanted: number): Term[] => termsOf(name).filter(({ sign }) => sign === wanted);
  const touchesInfected = (list: Term[]): boolean => [...used(list)].some((name) => model.infected.includes(name));

  const sources = new Map<string, string>();
  for (const [name, list] of entries) {
    const met = used(list);
    const drained = model.states.filter(
      (state) => met.has(state) && !model.infected.includes(state) && touchesInfected(withSign(state, -1)),
    );
    // Where the recovered can be infected again, they are still not where the first cases came from.
    const isRecovered = (state: string): boolean =>
      touchesInfected(withSign(state, 1).filter((term) => !used([term]).has(state)));
    const source = drained.find((state) => !isRecovered(state)) ?? drained[0];
    if (source !== undefined) sources.set(name, source);
  }

  const values = new Map([...baseValues(model), ['t', 0]]);
  const isPassedOn = (from: string, gain: Term): boolean => {
    if (!used([gain]).has(from) || !sharesRate(model, gain, termsOf(from))) return false;
    const [gained, lost] = evaluate(derivative([unsigned(gain), sumOf(withSign(from, -1))], from), values);
    return !(gained > -lost * (1 + AGREEMENT));
  };
  // A Map's iterator also visits what is added on the way, so this follows each chain of stages to its end.
  for (const [from, source] of sources) {
    for (const name of model.infected) {
      if (!sources.has(name) && withSign(name, 1).some((gain) => isPassedOn(from, gain))) sources.set(name, source);
    }
  }
  return sources;
}
