import { crc32, deflateSync } from 'node:zlib';
import type { Raster } from '../../viewer/draw/shape.ts';

const SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const [WITHOUT_ALPHA, WITH_ALPHA] = [2, 6];
const INCHES_PER_METRE = 39.3701;

function bigEndian(...numbers: number[]): Buffer {
  const bytes = Buffer.alloc(4 * numbers.length);
  for (const [i, number] of numbers.entries()) bytes.writeUInt32BE(number, 4 * i);
  return bytes;
}

function chunk(type: string, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat([Buffer.from(type), ...parts]);
  return Buffer.concat([bigEndian(body.length - type.length), body, bigEndian(crc32(body))]);
}

/** Journals read the resolution, so it is stated. */
export function encodePng({ width, height, pixels }: Raster, dotsPerInch = 96): Buffer {
  const source = new Uint8Array(pixels.buffer, pixels.byteOffset, pixels.byteLength);
  const channels = pixels.every((pixel) => pixel >>> 24 === 255) ? 3 : 4;
  const rows = new Uint8Array(height * (1 + width * channels));
  for (let from = 0, to = 0; from < source.length; from += 4) {
    if (from % (4 * width) === 0) to++;
    for (let channel = 0; channel < channels; channel++) rows[to++] = source[from + channel];
  }
  const perMetre = Math.round(dotsPerInch * INCHES_PER_METRE);
  return Buffer.concat([
    SIGNATURE,
    chunk('IHDR', bigEndian(width, height), Uint8Array.of(8, channels === 3 ? WITHOUT_ALPHA : WITH_ALPHA, 0, 0, 0)),
    chunk('pHYs', bigEndian(perMetre, perMetre), Uint8Array.of(1)),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND'),
  ]);
}
