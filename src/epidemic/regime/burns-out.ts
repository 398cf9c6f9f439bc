import { variable } from '../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import type { System } from '../../dynamics/system.ts';
import { inferNewInfections } from '../reproduction/new-infections.ts';
import { flowsOf } from '../reproduction/terms.ts';

/**
 * True if every new infection drains a state that nothing refills, as in an SIR model without births. Incidence is
 * then zero at any equilibrium, so none is endemic.
 */
export function burnsOut({ model, bound }: System): boolean {
  const current = { ...model, rates: bound.rates };
  const flows = flowsOf(current);
  const drained = model.states.filter((name) => {
    const terms = flows.terms.get(name) ?? [];
    const used = variablesOf(terms.flatMap(({ above }) => above));
    return (
      !model.infected.includes(name) &&
      terms.every(({ sign }) => sign < 0) &&
      model.infected.some((other) => used.has(other))
    );
  });
  const incidence = [...inferNewInfections(current, flows).values()].flat();
  return incidence.length > 0 && incidence.every(({ above }) => drained.some((name) => above.includes(variable(name))));
}
