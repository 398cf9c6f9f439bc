import { evaluate } from '../../kernels/expression/traverse.ts';
import { baseValues } from './bind.ts';
import type { Model } from './model.ts';
import { flag } from './option-names.ts';

/** The search takes up to the square of this many evaluations. */
const MOST_STATES = 100;

/**
 * A guess at the infected states, from the equations alone. States are filled one by one, the most populous first.
 * One is left out if it, or what fills from it, grows by meeting those already there.
 */
export function likelyInfected(model: Model): string[] {
  const { states, rates } = model;
  if (states.length > MOST_STATES) return [];
  const usual = baseValues(model).set('t', 0);
  const sizeOf = (name: string): number => usual.get(name) as number;
  const few = 1e-6 * Math.max(...states.map(sizeOf));

  function ratesWith(filled: string[]): ArrayLike<number> {
    const values = new Map(usual);
    for (const name of states) values.set(name, filled.includes(name) ? sizeOf(name) || few : 0);
    return evaluate(rates, values);
  }

  /** These states, and all that fill from them. */
  function spreadFrom(seeds: string[]): string[] {
    const slopes = ratesWith(seeds);
    const filled = states.filter((name, i) => seeds.includes(name) || slopes[i] > 0);
    return filled.length > seeds.length ? spreadFrom(filled) : filled;
  }

  const reached = spreadFrom(states.filter((name) => sizeOf(name) > 0));
  let healthy: string[] = [];
  for (const name of reached.toSorted((a, b) => sizeOf(b) - sizeOf(a))) {
    if (healthy.includes(name)) continue;
    const more = spreadFrom([...healthy, name]);
    const added = more.filter((other) => !healthy.includes(other));
    const [together, alone] = [ratesWith(more), ratesWith(added)];
    const isCatching = states.some((other, i) => added.includes(other) && together[i] > alone[i]);
    if (!isCatching) healthy = more;
  }
  return reached.filter((name) => !healthy.includes(name));
}

/** How to name the infected states, as a sentence without its full stop. */
export function infectedAdvice(model: Model): string {
  const likely = likelyInfected(model);
  if (likely.length === 0) return `add a line such as "infected: [I]", or give ${flag('infected')}`;
  return `add a line such as "infected: [${likely.join(', ')}]", or give ${flag('infected')} ${likely.join(',')}; those are the likely ones`;
}
