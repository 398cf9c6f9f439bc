import { ensure } from './unreadable.ts';

const UTF8 = new TextDecoder('utf-8', { ignoreBOM: true });

export const utf8 = (bytes: Uint8Array): string => UTF8.decode(bytes);

/** IEEE 754 binary16. Float16Array needs Node 24. */
export function float16(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

/** A little-endian two's complement integer times 10^-scale. Parsing it as text rounds only once. */
export function decimal(bytes: Uint8Array, scale: number): number {
  const unsigned = bytes.reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n);
  return Number(`${BigInt.asIntN(8 * bytes.length, unsigned)}e${-scale}`);
}

/** ISO 8601 in UTC, without the time if that is midnight. */
export function isoDate(milliseconds: number | bigint): string {
  const date = new Date(Number(milliseconds));
  ensure(!Number.isNaN(date.getTime()));
  return date.toISOString().replace('T00:00:00.000Z', '');
}
