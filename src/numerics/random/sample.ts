import { bitsAt, mix32, uniformAt } from './random.ts';
import { SOBOL_DIRECTIONS } from './sobol-directions.ts';

export interface Sample {
  method: 'sobol' | 'lhs' | 'random';
  count: number;
  seed: number;
}

export const MOST_SOBOL_DIMENSIONS = 256;
export const MOST_SAMPLE_POINTS = 2 ** 32;

/** One coordinate, between 0 and 1, of any point of a sample. It depends on the point's index alone. */
export function sampleCoordinate({ method, count, seed }: Sample, dimension: number): (index: number) => number {
  if (method === 'random') return (index) => uniformAt(seed, dimension, index);
  const key = bitsAt(seed, dimension, 2 ** 40);
  if (method === 'lhs') return (index) => (shuffled(index, count, key) + uniformAt(seed, dimension, index)) / count;
  const directions = sobolDirections(dimension);
  return (index) => {
    let bits = 0;
    for (let rest = index, place = 0; rest > 0; rest >>>= 1, place++) if (rest & 1) bits ^= directions[place];
    return (scrambled(bits, key) + 0.5) / 2 ** 32;
  };
}

/** Sobol's (1967) direction numbers, by the recurrence of Bratley and Fox (1988). */
export function sobolDirections(dimension: number): Int32Array {
  const directions = Int32Array.from({ length: 32 }, (_, place) => 1 << (31 - place));
  if (dimension === 0) return directions;
  const [polynomial, ...first] = SOBOL_DIRECTIONS.split(',')[dimension - 1].trim().split(' ').map(Number);
  const degree = first.length;
  for (let place = 0; place < 32; place++) {
    let value = place < degree ? first[place] << (31 - place) : directions[place - degree] >>> degree;
    for (let back = 1; place >= degree && back <= degree; back++) {
      if ((polynomial >> (degree - back)) & 1) value ^= directions[place - back];
    }
    directions[place] = value;
  }
  return directions;
}

/**
 * Owen's (1995) scrambling, after Laine and Karras (2011): each bit is flipped by a hash of those above it, which keeps
 * the points evenly spread.
 */
function scrambled(bits: number, key: number): number {
  let x = reversed(bits);
  // Sums and products carry only upwards, which in the reversed number is from the coarse bits to the fine.
  for (let round = 0, factor = key; round < 4; round++) {
    factor = mix32(factor + round + 1);
    x += factor;
    x ^= Math.imul(x, mix32(factor) << 1);
  }
  return reversed(x);
}

function reversed(bits: number): number {
  let x = ((bits >>> 1) & 0x55555555) | ((bits & 0x55555555) << 1);
  x = ((x >>> 2) & 0x33333333) | ((x & 0x33333333) << 2);
  x = ((x >>> 4) & 0x0f0f0f0f) | ((x & 0x0f0f0f0f) << 4);
  x = ((x >>> 8) & 0x00ff00ff) | ((x & 0x00ff00ff) << 8);
  return ((x >>> 16) | (x << 16)) >>> 0;
}

/** Where a seeded shuffle of 0 to count - 1 puts `index`, by a Feistel network, so that no table is stored. */
function shuffled(index: number, count: number, key: number): number {
  const half = 2 ** Math.max(2, Math.ceil(Math.log2(count) / 2));
  let value = index;
  do {
    let [high, low] = [Math.floor(value / half), value % half];
    for (let round = 0; round < 6; round++) [high, low] = [low, high ^ (mix32(mix32(key + round) ^ low) % half)];
    value = high * half + low;
  } while (value >= count);
  return value;
}
