import type { Expr } from '../../../kernels/expression/graph.ts';
import type { System } from '../../dynamics/system.ts';
import { inferNewInfections, sumOf } from './new-infections.ts';
import { susceptibleSources } from './susceptible-sources.ts';
import { flowsOf } from './terms.ts';

/** How infection enters an epidemic model. */
export interface Transmission {
  /** The file's `new_infections`, or else those inferred. */
  newInfections: ReadonlyMap<string, Expr>;
  /** Indices of the states that the inferred terms enter, whichever of them the file counts. */
  entries: number[];
  /** For each infected state, the susceptible state that its members came from. */
  sources: ReadonlyMap<string, string>;
}

export function transmissionOf({ model, states }: Pick<System, 'model' | 'states'>): Transmission {
  const flows = flowsOf(model);
  const inferred = inferNewInfections(model, flows);
  const newInfections = model.newInfections ?? new Map([...inferred].map(([name, terms]) => [name, sumOf(terms)]));
  return {
    newInfections,
    entries: [...(inferred.size > 0 ? inferred : newInfections).keys()].map((name) => states.indexOf(name)),
    sources: susceptibleSources(model, flows, inferred),
  };
}
