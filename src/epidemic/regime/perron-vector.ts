import type { System } from '../../dynamics/system.ts';
import { CANCELLED } from '../../dynamics/tolerances.ts';
import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';

/** The ratios need agree only this well, since a corrector follows. */
const SPREAD = 1.001;
/** The shift moves this share of the way to its bound, which keeps the matrix regular. */
const DAMPING = 0.9;

/**
 * The Perron vector of the infected states' Jacobian, by the iteration of Noda (1971): their proportions in a small
 * outbreak, in the order of `system.infected`, with the `entries` (indices of states) adding up to 1. False if it
 * leaves an entry out, as it does when strains or patches do not infect each other.
 */
export function compilePerronVector(
  system: System,
  entries: readonly number[],
): (diseaseFree: Float64Array, vector: Float64Array) => boolean {
  const { size: n, infected } = system;
  const k = infected.length;
  const isEntry = Uint8Array.from(infected, (i) => (entries.includes(i) ? 1 : 0));
  const slopes = new Float64Array(n * n);
  const next = new Float64Array(k);
  const lu = createLu(k);

  /** One step of inverse iteration. Its result is positive just when `shift` is above the growth rate. */
  function iterate(shift: number, vector: Float64Array): boolean {
    for (let i = 0; i < k; i++) {
      for (let j = 0; j < k; j++) lu.matrix[i * k + j] = -slopes[infected[i] * n + infected[j]];
      lu.matrix[i * k + i] += isEntry[i] * shift;
      next[i] = isEntry[i] * vector[i];
    }
    if (!factor(lu)) return false;
    solve(lu, next);
    for (let i = 0; i < k; i++) if (isEntry[i] && !(next[i] > 0)) return false;
    return true;
  }

  return (diseaseFree, vector) => {
    system.jacobian(diseaseFree, slopes);
    let shift = 1e-300; // Positive even for a zero matrix.
    for (let i = 0; i < k; i++) {
      for (let j = 0; j < k; j++) shift += 2 * Math.abs(slopes[infected[i] * n + infected[j]]);
      vector[i] = 1;
    }
    for (let tries = 0; !iterate(shift, vector); tries++) {
      if (tries === 20) return false;
      shift *= 8;
    }
    // The ratios of one vector to the next bracket the distance from the shift to the growth rate.
    for (let iteration = 0; iteration < 100; iteration++) {
      let least = Infinity;
      let most = 0;
      let total = 0;
      for (let i = 0; i < k; i++) {
        if (!isEntry[i]) continue;
        least = Math.min(least, vector[i] / next[i]);
        most = Math.max(most, vector[i] / next[i]);
        total += next[i];
      }
      for (let i = 0; i < k; i++) {
        vector[i] = next[i] / total;
        if (isEntry[i] && vector[i] < CANCELLED) return false;
      }
      if (most <= least * SPREAD && (iteration > 1 || most <= least * (1 + CANCELLED))) return true;
      shift -= DAMPING * least;
      if (!iterate(shift, vector)) return false;
    }
    return false;
  };
}
