import type { Expr } from '../../../kernels/expression/graph.ts';
import type { Model } from '../../model/model.ts';
import { inferNewInfections, sumOf } from './new-infections.ts';
import { susceptibleSources } from './susceptible-sources.ts';
import { flowsOf } from './terms.ts';

/** How infection enters an epidemic model. */
export interface Transmission {
  /** The file's `new_infections`, or else those inferred. */
  newInfections: ReadonlyMap<string, Expr>;
  /** The states that the inferred terms enter, whichever of them the file counts. */
  entries: string[];
  /** For each infected state, the susceptible state that its members came from. */
  sources: ReadonlyMap<string, string>;
}

export function transmissionOf(model: Model): Transmission {
  const flows = flowsOf(model);
  const inferred = inferNewInfections(model, flows);
  const newInfections = model.newInfections ?? new Map([...inferred].map(([name, terms]) => [name, sumOf(terms)]));
  return {
    newInfections,
    entries: [...(inferred.size > 0 ? inferred : newInfections).keys()],
    sources: susceptibleSources(model, flows, inferred),
  };
}
