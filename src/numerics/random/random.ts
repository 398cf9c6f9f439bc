import { normalised } from '../linear-algebra/dot.ts';

/** A 32-bit mixing function: each input bit flips about half of the output bits. */
export function mix32(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return (x ^ (x >>> 16)) >>> 0;
}

const keyOf = (seed: number, stream: number): number =>
  mix32(mix32(mix32(seed + 0x9e3779b9) ^ Math.floor(seed / 2 ** 32)) + stream);
const bitsOf = (key: number, position: number): number =>
  mix32(mix32(position ^ key) + mix32(key + Math.floor(position / 2 ** 32) + 1));
const asUniform = (bits: number): number => (bits + 0.5) / 2 ** 32;

/** Random bits for a position in a stream. Any position can be read alone, so threads and shards agree. */
export const bitsAt = (seed: number, stream: number, position: number): number => bitsOf(keyOf(seed, stream), position);

/** Uniform, and strictly between 0 and 1. */
export const uniformAt = (seed: number, stream: number, position: number): number =>
  asUniform(bitsAt(seed, stream, position));

/** A seeded stand-in for `Math.random`. */
export function seededRandom(seed: number): () => number {
  let position = 0;
  const key = keyOf(seed, 0);
  return () => asUniform(bitsOf(key, position++));
}

/** A standard normal number, by the transform of Box and Muller (1958). */
export const gaussian = (random: () => number): number =>
  Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());

/** Unit vectors spread over the sphere: evenly in one or two dimensions, else in seeded opposite pairs. */
export function sphereDirections(size: number, count: number): number[][] {
  if (size === 1) return [[1], [-1]];
  if (size === 2) {
    const angles = Array.from({ length: count }, (_, k) => (2 * Math.PI * (k + 0.5)) / count);
    return angles.map((angle) => [Math.cos(angle), Math.sin(angle)]);
  }
  const random = seededRandom(1);
  const draw = (): number[] => normalised(Array.from({ length: size }, () => gaussian(random)));
  return Array.from({ length: count / 2 }, draw).flatMap((one) => [one, one.map((value) => -value)]);
}
