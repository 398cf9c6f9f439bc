import { uniformAt } from '../../numerics/random/random.ts';
import type { Face } from '../faces.ts';
import type { System } from '../system.ts';

/**
 * Writes the starting guess number `index` to `x`. Guesses spread over many orders of magnitude about `scale`, and
 * some have states at exactly zero, since equilibria on a boundary are hard to reach from inside.
 */
export function writeStart(system: System, scale: number, seed: number, index: number, x: Float64Array): void {
  const random = (k: number): number => uniformAt(seed, index, k);
  const style = index % 8;
  const isEpidemic = system.infected.length > 0;
  const size = style === 7 ? 10 ** (15 * random(0) - 7) : style >= 5 ? scale * 10 ** (4 * random(0) - 1.5) : scale;
  for (let i = 0; i < x.length; i++) {
    const draw = random(2 * i + 1);
    const coin = random(2 * i + 2);
    const period = system.model.periodic.get(system.states[i]);
    if (style === 0) x[i] = (Math.abs(system.initial[i]) || 0.1 * scale) * 10 ** (3 * draw - 1.5);
    else if (style === 2 || style === 3) x[i] = size * 10 ** (0.5 - 7 * draw * draw);
    else x[i] = size * draw * (isEpidemic ? 1 : 3);
    if (period) x[i] = period * draw;
    else if (!isEpidemic && coin > 0.6) x[i] = -x[i];
    if (index % 3 === 2 && coin < (isEpidemic && !system.infected.includes(i) ? 0.1 : 0.4)) x[i] = 0;
  }
}

/** The same, on a face and inside its boundary. */
export function writeStartOn(
  { absent }: Face,
  system: System,
  scale: number,
  seed: number,
  index: number,
  x: Float64Array,
): void {
  writeStart(system, scale, seed, index, x);
  for (let i = 0; i < x.length; i++)
    x[i] = absent.includes(i) ? 0 : Math.abs(x[i]) || scale * uniformAt(seed + 1, index, i);
}
