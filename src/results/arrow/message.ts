import type { ByteSource } from '../byte-source.ts';
import { type FlatTable, flatRoot, int32At } from './flat-table.ts';
import { ensure } from './unreadable.ts';

/** Where a message lies in the file: its header, and then its body. */
export interface Block {
  type: number;
  start: number;
  headerBytes: number;
  bodyBytes: number;
}

export const MESSAGE_TYPE = { schema: 1, dictionaryBatch: 2, recordBatch: 3 };
const MESSAGE = { headerType: 1, header: 2, bodyLength: 3 };
/** Stands before the length of each header, except in files from before Arrow 0.15. */
const CONTINUATION = -1;

export async function readExactly(source: ByteSource, start: number, length: number): Promise<Uint8Array> {
  ensure(start >= 0 && length >= 0 && start + length <= source.size);
  const bytes = await source.read(start, length);
  ensure(bytes.length === length);
  return bytes;
}

export async function readHeader(source: ByteSource, block: Block): Promise<FlatTable> {
  const bytes = await readExactly(source, block.start, block.headerBytes);
  const message = flatRoot(bytes.subarray(int32At(bytes, 0) === CONTINUATION ? 8 : 4));
  const header = message.table(MESSAGE.header);
  ensure(message.integer(MESSAGE.headerType, 1) === block.type && header !== undefined);
  return header;
}

/** Finds the messages of a stream, which has no footer to list them. */
export async function scanMessages(source: ByteSource): Promise<Block[]> {
  const blocks: Block[] = [];
  for (let start = 0; start < source.size; ) {
    const length = int32At(await readExactly(source, start, 8), 4);
    if (length === 0) break;
    const message = flatRoot(await readExactly(source, start + 8, length));
    const bodyBytes = message.integer(MESSAGE.bodyLength, 8);
    blocks.push({ type: message.integer(MESSAGE.headerType, 1), start, headerBytes: 8 + length, bodyBytes });
    start += 8 + length + bodyBytes;
    ensure(bodyBytes >= 0 && start <= source.size);
  }
  return blocks;
}
