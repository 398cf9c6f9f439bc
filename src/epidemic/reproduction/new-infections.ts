import { add, type Expr, neg, ZERO } from '../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import type { Model } from '../../model/model.ts';
import { type Flows, isLinear, isSum, type Term, unsigned } from './terms.ts';

/**
 * The terms of each infected state's equation that bring new infections, read from their form alone, so that they are
 * the same for all parameter values. States with none are left out.
 */
export function inferNewInfections(model: Model, { terms, moves }: Flows): Map<string, Term[]> {
  const termsOf = (name: string): Term[] => terms.get(name) as Term[];
  const isInfected = (name: string): boolean => model.infected.includes(name);
  const statesIn = (factors: Expr[]): string[] => [...variablesOf(factors)].filter((name) => model.initial.has(name));
  /** Equal for the two ends of one flow. Rates may differ between the ends, unless the flow is linear. */
  const keyOf = (term: Term): string => {
    const ids = (factors: Expr[]): number[] =>
      (isLinear(term, moves) ? factors : factors.filter(moves)).map(({ id }) => id);
    return `${ids(term.above).sort()}/${ids(term.below).sort()}`;
  };
  const inflowsOf = (name: string): Set<string> =>
    new Set(termsOf(name).flatMap((term) => (term.sign > 0 ? keyOf(term) : [])));
  const outflowsOf = (name: string): string[] => {
    const gains = inflowsOf(name);
    return termsOf(name).flatMap((term) => (gains.has(keyOf(term)) ? [] : keyOf(term)));
  };
  const lostByUninfected = new Set(model.states.filter((name) => !isInfected(name)).flatMap(outflowsOf));
  const lostByInfected = new Set(model.infected.flatMap(outflowsOf));

  /** Infected meet uninfected, or what is left of a pool, and no infected state loses what this one gains. */
  const isContact = (term: Term): boolean => {
    if (lostByUninfected.has(keyOf(term))) return true;
    if (isLinear(term, moves) || lostByInfected.has(keyOf(term))) return false;
    const hasPool = term.above.some((factor) => moves(factor) && isSum(factor));
    return hasPool || !statesIn([...term.above, ...term.below]).every(isInfected);
  };
  /** For a model with no susceptible state: an inflow with no matching outflow. */
  const isUnmatchedInflow = (term: Term, name: string): boolean => {
    if (!isLinear(term, moves)) return !lostByInfected.has(keyOf(term));
    const [source] = statesIn(term.above);
    return source === name || !sharesRate(model, term, termsOf(source));
  };

  for (const isNew of [isContact, isUnmatchedInflow]) {
    const found = model.infected.map((name): [string, Term[]] => {
      const gains = inflowsOf(name);
      const candidates = termsOf(name).filter(
        (term) => gains.has(keyOf(term)) && statesIn(term.above).some(isInfected),
      );
      return [name, candidates.filter((term) => isNew(term, name))];
    });
    const entries = new Map(found.filter(([, list]) => list.length > 0));
    if (entries.size > 0) return entries;
  }
  return new Map();
}

/** True if a parameter of `gain` is also in one of the losses among `others`, or if it has no parameter. */
export function sharesRate(model: Model, gain: Term, others: readonly Term[]): boolean {
  const lost = variablesOf(others.filter(({ sign }) => sign < 0).map(unsigned));
  // A rate of leaving is often a parameter that sums the rates of going to each place.
  for (const name of lost) for (const used of variablesOf([model.parameters.get(name) ?? ZERO])) lost.add(used);
  const rates = [...variablesOf([unsigned(gain)])].filter((name) => model.parameters.has(name));
  return rates.length === 0 || rates.some((name) => lost.has(name));
}

export const sumOf = (terms: readonly Term[]): Expr =>
  add(...terms.map((term) => (term.sign > 0 ? unsigned(term) : neg(unsigned(term)))));
