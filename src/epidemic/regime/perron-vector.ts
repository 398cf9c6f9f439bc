import type { System } from '../../dynamics/system.ts';
import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';

/**
 * Finds the proportions of the infected states in a very small outbreak whose `entries` (indices of states) add up to
 * 1, and writes them to `mix` in the order of `system.infected`. False if the outbreak leaves an entry out, as it does
 * when strains or patches do not infect each other.
 */
export function compileInvadingMix(
  system: System,
  entries: readonly number[],
): (diseaseFree: Float64Array, mix: Float64Array) => boolean {
  const { size: n, infected } = system;
  const k = infected.length;
  const isEntry = Uint8Array.from(infected, (i) => (entries.includes(i) ? 1 : 0));
  const slopes = new Float64Array(n * n);
  const next = new Float64Array(k);
  const lu = createLu(k);

  /** One step of inverse iteration. Its result is positive just when `shift` is above the growth rate. */
  function iterate(shift: number, mix: Float64Array): boolean {
    for (let i = 0; i < k; i++) {
      for (let j = 0; j < k; j++) lu.matrix[i * k + j] = -slopes[infected[i] * n + infected[j]];
      lu.matrix[i * k + i] += isEntry[i] * shift;
      next[i] = isEntry[i] * mix[i];
    }
    if (!factor(lu)) return false;
    solve(lu, next);
    for (let i = 0; i < k; i++) if (isEntry[i] && !(next[i] > 0)) return false;
    return true;
  }

  return (diseaseFree, mix) => {
    system.jacobian(diseaseFree, slopes);
    let shift = 1e-300;
    for (let i = 0; i < k; i++) {
      for (let j = 0; j < k; j++) shift += 2 * Math.abs(slopes[infected[i] * n + infected[j]]);
      mix[i] = 1;
    }
    for (let tries = 0; !iterate(shift, mix); tries++) {
      if (tries === 20) return false;
      shift *= 8;
    }
    // Noda's iteration: the ratios of one vector to the next bracket the distance from the shift to the growth rate.
    for (let iteration = 0; iteration < 100; iteration++) {
      let least = Infinity;
      let most = 0;
      let total = 0;
      for (let i = 0; i < k; i++) {
        if (!isEntry[i]) continue;
        least = Math.min(least, mix[i] / next[i]);
        most = Math.max(most, mix[i] / next[i]);
        total += next[i];
      }
      for (let i = 0; i < k; i++) {
        mix[i] = next[i] / total;
        if (isEntry[i] && mix[i] < 1e-12) return false;
      }
      if (most <= least * 1.001 && (iteration > 1 || most <= least * (1 + 1e-12))) return true;
      shift -= 0.9 * least;
      if (!iterate(shift, mix)) return false;
    }
    return false;
  };
}
