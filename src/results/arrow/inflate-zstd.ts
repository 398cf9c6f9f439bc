import { Decompress } from 'fzstd';
import { orUndefined } from '../../model/or-undefined.ts';
import { int32At } from './flat-table.ts';
import { ensure } from './unreadable.ts';

const MAGIC = 0xfd2fb528 | 0;
const IS_SINGLE_SEGMENT = 0x20;
/** The most that Zstandard's own decoder accepts by default, 2^27 bytes, as a frame's header writes it. */
const LARGEST_WINDOW = (27 - 10) << 3;

/** Unpacks one Zstandard frame of `length` bytes. It goes block by block, since only then does fzstd tell how much came out. */
export function inflateZstd(frame: Uint8Array, length: number): Uint8Array {
  ensure(int32At(frame, 0) === MAGIC && hasModestWindow(frame, length));
  const bytes = new Uint8Array(length);
  let filled = 0;
  const stream = new Decompress((block) => {
    bytes.set(block, filled);
    filled += block.length;
  });
  const isWhole = orUndefined(() => {
    stream.push(frame, true);
    return filled === length;
  });
  ensure(isWhole === true);
  return bytes;
}

/** fzstd allocates whatever the header asks for. In a single segment the window is the content's size, which is known. */
function hasModestWindow(frame: Uint8Array, length: number): boolean {
  const flags = frame[4];
  if (!(flags & IS_SINGLE_SEGMENT)) return frame[5] <= LARGEST_WINDOW;
  const width = 1 << (flags >> 6);
  const size = frame.subarray(5, 5 + width).reduceRight((sum, byte) => 256 * sum + byte, 0);
  return (flags & 3) === 0 && size + (width === 2 ? 256 : 0) === length;
}
