import lz4 from 'lz4js';
import { MAX_TABLE_BYTES } from '../../model/limits.ts';
import { int32At } from './blocks.ts';
import { ensure } from './flat-table.ts';

const MAGIC = 0x184d2204;
const [HAS_BLOCK_CHECKSUMS, HAS_CONTENT_SIZE] = [0x10, 0x08];

/** Unpacks one LZ4 frame. lz4js unpacks its blocks, but would trust their sizes and misplace their checksums. */
export function inflateLz4(frame: Uint8Array): Uint8Array {
  ensure(int32At(frame, 0) === MAGIC);
  const [flags, largestBlock] = [frame[4], 4 ** (4 + ((frame[5] >> 4) & 7))];
  const blocks: { start: number; size: number; isStored: boolean }[] = [];
  for (let at = flags & HAS_CONTENT_SIZE ? 15 : 7; int32At(frame, at) !== 0; ) {
    const block = { start: at + 4, size: int32At(frame, at) & 0x7fffffff, isStored: int32At(frame, at) < 0 };
    ensure(block.size <= largestBlock && blocks.push(block) * largestBlock <= MAX_TABLE_BYTES);
    at = block.start + block.size + (flags & HAS_BLOCK_CHECKSUMS ? 4 : 0);
  }
  const bytes = new Uint8Array(blocks.length * largestBlock);
  let length = 0;
  for (const { start, size, isStored } of blocks) {
    if (isStored) bytes.set(frame.subarray(start, start + size), length);
    length = isStored ? length + size : lz4.decompressBlock(frame, bytes, start, size, length);
    ensure(length <= bytes.length);
  }
  return bytes.slice(0, length);
}
