import { extentOf } from '../draw/scale.ts';

/** Of a number's eight bytes. Five hold eight significant digits. */
export const [ALL_BYTES, SHORT_BYTES] = [8, 5];

const [LOW, HIGH] = [0, 1];

/** Five bytes do, unless the values agree in so many digits that their differences would be lost. */
export function bytesNeeded(values: Float64Array): number {
  const [low, high] = extentOf([values]) ?? [0, 1];
  return high > low && high - low < 1e-4 * Math.abs(high) ? ALL_BYTES : SHORT_BYTES;
}

/**
 * A column in a form that deflates well. Each number's upper half is stored as its distance from the line through
 * the two before it, which on a smooth map is nearly nothing, and like bytes are put side by side.
 */
export function packColumn(values: Float64Array, bytesEach: number): Uint8Array {
  const count = values.length;
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * count);
  const packed = new Uint8Array(count * bytesEach);
  for (let row = 0, last = 0, slope = 0; row < count; row++) {
    const high = words[2 * row + HIGH];
    const miss = (high - last - slope) | 0;
    const folded = (miss << 1) ^ (miss >> 31);
    slope = (high - last) | 0;
    last = high;
    for (let byte = 0; byte < 4; byte++) packed[byte * count + row] = folded >>> (8 * byte);
    for (let byte = 4; byte < bytesEach; byte++) packed[byte * count + row] = words[2 * row + LOW] >>> (8 * (7 - byte));
  }
  return packed;
}

export function unpackColumn(packed: Uint8Array, count: number): Float64Array {
  const bytesEach = packed.length / count;
  const words = new Int32Array(2 * count);
  for (let row = 0, last = 0, slope = 0; row < count; row++) {
    const folded =
      packed[row] | (packed[count + row] << 8) | (packed[2 * count + row] << 16) | (packed[3 * count + row] << 24);
    slope = (slope + ((folded >>> 1) ^ -(folded & 1))) | 0;
    last = (last + slope) | 0;
    words[2 * row + HIGH] = last;
  }
  for (let byte = 4; byte < bytesEach; byte++)
    addPlane(words, packed.subarray(byte * count, (byte + 1) * count), 8 * (7 - byte));
  return new Float64Array(words.buffer);
}

function addPlane(words: Int32Array, plane: Uint8Array, shift: number): void {
  for (let row = 0; row < plane.length; row++) words[2 * row + LOW] |= plane[row] << shift;
}
