import { NOISE } from '../../dynamics/tolerances.ts';
import type { Dense } from '../../numerics/linear-algebra/dense.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import type { Lu } from '../../numerics/linear-algebra/lu.ts';
import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';

const [MOST_STEPS, STEPS_FOR_A_SHIFT] = [60, 5];
/** The shift stays this far above the root, which keeps its system regular. */
const CLEARANCE = 1e-9;

/**
 * The spectral radius of F V^-1, for the usual signs and given V factored, by the iteration of Noda (1971). NaN unless
 * the bounds of Collatz and Wielandt close on it.
 */
export function perronRoot(F: Dense, V: Dense, factoredV: Lu): number {
  const k = factoredV.size;
  const times = (matrix: Dense, x: Float64Array): Float64Array =>
    x.map((_, i) => dot(matrix.subarray(i * k, (i + 1) * k), x));
  const shifted = createLu(k);
  let vector = times(F, new Float64Array(k).fill(1));
  for (let step = 0; step < MOST_STEPS; step++) {
    const stays = vector.slice();
    solve(factoredV, stays);
    const image = times(F, stays);
    // A state that no new infection enters has no ratio.
    const ratios = image.map((value, i) => value / vector[i]).filter((ratio) => !Number.isNaN(ratio));
    const [low, high] = [Math.min(...ratios), Math.max(...ratios)];
    if (high - low <= NOISE * high) return (low + high) / 2;
    if (step % STEPS_FOR_A_SHIFT === 0) {
      for (let at = 0; at < k * k; at++) shifted.matrix[at] = (1 + CLEARANCE) * high * V[at] - F[at];
      if (!factor(shifted)) break;
    }
    solve(shifted, vector);
    const next = times(F, vector);
    const largest = Math.max(...next);
    vector = next.map((value) => value / largest);
  }
  return Number.NaN;
}
