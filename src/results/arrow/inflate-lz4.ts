import lz4 from 'lz4js';
import { int32At } from './flat-table.ts';
import { ensure } from './unreadable.ts';

const MAGIC = 0x184d2204;
const [HAS_BLOCK_CHECKSUMS, HAS_CONTENT_SIZE] = [0x10, 0x08];
const HIGHEST_RATIO = 255;

/** Unpacks one LZ4 frame. lz4js unpacks its blocks, but would trust their sizes and misplace their checksums. */
export function inflateLz4(frame: Uint8Array, mostBytes = Number.POSITIVE_INFINITY): Uint8Array {
  ensure(int32At(frame, 0) === MAGIC);
  const flags = frame[4];
  const bytes = new Uint8Array(Math.min(mostBytes, HIGHEST_RATIO * frame.length));
  let length = 0;
  for (let at = flags & HAS_CONTENT_SIZE ? 15 : 7; int32At(frame, at) !== 0; ) {
    const [start, size, isStored] = [at + 4, int32At(frame, at) & 0x7fffffff, int32At(frame, at) < 0];
    ensure(start + size <= frame.length);
    const end = isStored ? length + size : lz4.decompressBlock(frame, bytes, start, size, length);
    ensure(end <= bytes.length);
    if (isStored) bytes.set(frame.subarray(start, start + size), length);
    length = end;
    at = start + size + (flags & HAS_BLOCK_CHECKSUMS ? 4 : 0);
  }
  return bytes.subarray(0, length);
}
