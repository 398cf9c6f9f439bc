import { seededRandom } from '../../numerics/random/random.ts';
import { MOST_SOBOL_DIMENSIONS, sampleCoordinate } from '../../numerics/random/sample.ts';
import { along, type Region } from './region.ts';

/** Points take these in turn. */
export const STYLES = ['even', 'faces', 'near', 'sparse'] as const;
/** Small distances are log-uniform over this many powers of ten, which reaches `NEAR_ZERO` of evidence.ts. */
const DECADES = 9;

/** Returns a function that writes point number `index` to `x`, and says whether it lies in the region. */
export function pointDrawer(region: Region, seed: number): (index: number, x: Float64Array) => boolean {
  const { low, high, anchor, free, units } = region;
  const random = seededRandom(seed);
  const small = (): number => 10 ** (-DECADES * random());
  const spread = free.map((_, dimension) =>
    sampleCoordinate({ method: dimension < MOST_SOBOL_DIMENSIONS ? 'sobol' : 'random', count: 0, seed }, dimension),
  );
  const across = (i: number, share: number): number => low[i] + share * (high[i] - low[i]);
  /** Goes the other way if the box is in the way. */
  const offsetBy = (i: number, offset: number): number =>
    anchor[i] + (anchor[i] + offset >= low[i] && anchor[i] + offset <= high[i] ? offset : -offset);

  function onFace(i: number): number {
    const coin = random();
    if (coin < 0.1) return low[i];
    if (coin < 0.2) return high[i];
    if (coin < 0.45) return anchor[i];
    // Logarithms are steep, and epidemics start, just above zero.
    return across(i, coin < 0.65 ? small() : random());
  }

  return (index, x) => {
    const style = STYLES[index % STYLES.length];
    const radius = small();
    // From a few states up to all of them, since a failure may need the others to be at rest.
    const share = free.length ** -random();
    x.set(anchor);
    for (const [dimension, i] of free.entries()) {
      if (style === 'even') x[i] = across(i, spread[dimension](Math.floor(index / STYLES.length)));
      else if (style === 'faces') x[i] = onFace(i);
      else if (style === 'near') x[i] = offsetBy(i, radius * units[i] * (2 * random() - 1));
      else if (random() < share) x[i] = offsetBy(i, (random() < 0.5 ? -1 : 1) * small() * (high[i] - low[i]));
    }
    region.clamp(x);
    // A simplex fills little of its box, so a point that misses is drawn in towards the equilibrium.
    for (let tries = 0; tries < 12; tries++) {
      if (region.admits(x)) return true;
      along(region, x, 0.25 + 0.75 * random(), x);
    }
    return false;
  };
}
