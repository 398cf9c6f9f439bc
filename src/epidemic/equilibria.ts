import type { Equilibrium } from '../dynamics/equilibria/classify.ts';
import { type SearchOptions, searchEquilibria } from '../dynamics/equilibria/find-equilibria.ts';
import { compileSystem, type System } from '../dynamics/system.ts';
import type { Model } from '../model/model.ts';
import { compilePrevalenceContinuation } from './regime/prevalence-continuation.ts';
import { compileDiseaseFree } from './reproduction/disease-free.ts';
import { transmissionOf } from './reproduction/transmission.ts';

/** Every equilibrium that a seeded search finds. A `System` is searched at its current free values. */
export function findEquilibria(subject: Model | System, options: SearchOptions = {}): Equilibrium[] {
  const system = 'model' in subject ? subject : compileSystem(subject);
  if (!system.autonomous || system.size === 0) return [];
  const guesses = [...(system.infected.length > 0 ? epidemicGuesses(system) : []), ...(options.guesses ?? [])];
  return searchEquilibria(system, { ...options, guesses });
}

/**
 * The disease-free state that R0 refers to, then the endemic equilibria on the curve that leaves it. Random starts
 * could miss one that is very near the disease-free state or a fold.
 */
function epidemicGuesses(system: System): Float64Array[] {
  if (!guessers.has(system)) guessers.set(system, compileGuesses(system));
  return guessers.get(system)?.() ?? [];
}

/** A bifurcation diagram searches one system many times. */
const guessers = new WeakMap<System, () => Float64Array[]>();

function compileGuesses(system: System): () => Float64Array[] {
  const transmission = transmissionOf(system);
  const { find, state } = compileDiseaseFree(system, transmission);
  const follow = compilePrevalenceContinuation(system, transmission.entries);
  return () => {
    if (find() !== undefined) return [];
    const guesses: Float64Array[] = [state.slice()];
    follow(state, (x) => guesses.push(x.slice()));
    return guesses;
  };
}
