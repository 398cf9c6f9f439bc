/** A 32-bit mixing function: each input bit flips about half of the output bits. */
export function mix32(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return (x ^ (x >>> 16)) >>> 0;
}

/** Random bits for a position in a stream. Any position can be read alone, so threads and shards agree. */
export function bitsAt(seed: number, stream: number, position: number): number {
  const key = mix32(mix32(mix32(seed + 0x9e3779b9) ^ Math.floor(seed / 2 ** 32)) + stream);
  return mix32(mix32(position ^ key) + mix32(key + Math.floor(position / 2 ** 32) + 1));
}

/** Uniform, and strictly between 0 and 1. */
export function uniformAt(seed: number, stream: number, position: number): number {
  return (bitsAt(seed, stream, position) + 0.5) / 2 ** 32;
}

/** A seeded stand-in for `Math.random`. */
export function seededRandom(seed: number): () => number {
  let position = 0;
  return () => uniformAt(seed, 0, position++);
}
