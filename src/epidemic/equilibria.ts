import type { System } from '../dynamics/system.ts';
import { compileEndemicScan, scanEntries } from './regime/endemic-scan.ts';
import { compileDiseaseFree } from './reproduction/disease-free.ts';
import { transmissionOf } from './reproduction/transmission.ts';

/**
 * The disease-free state that R0 refers to, then the endemic equilibria on the curve that leaves it. Random starts
 * could miss one that is very near the disease-free state or a fold.
 */
export function epidemicGuesses(system: System): Float64Array[] {
  const transmission = transmissionOf(system.model);
  const { find, state } = compileDiseaseFree(system, transmission);
  if (find() !== undefined) return [];
  const guesses = [state];
  compileEndemicScan(system, scanEntries(system, transmission))(state, (x) => guesses.push(x.slice()));
  return guesses;
}
