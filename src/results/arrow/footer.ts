import { InputError } from '../../model/errors.ts';
import type { ByteSource } from '../byte-source.ts';
import { type Block, int32At, readExactly } from './blocks.ts';
import { type Field, readField } from './fields.ts';
import { ensure, flatRoot } from './flat-table.ts';

export interface Footer {
  fields: Field[];
  metadata: Map<string, string>;
  dictionaries: Block[];
  batches: Block[];
}

const MAGIC = 'ARROW1';
const TAIL_BYTES = 4 + MAGIC.length;
/** A table of cases travels in the metadata, and can come near this. */
const MOST_FOOTER_BYTES = 500 * 2 ** 20;

export const startsLikeArrow = (bytes: Uint8Array): boolean =>
  String.fromCharCode(...bytes.subarray(0, MAGIC.length)) === MAGIC;

/** The end of an Arrow file holds its schema, and says where every batch is. */
export async function readFooter(source: ByteSource): Promise<Footer> {
  const { name: file, size } = source;
  if (!startsLikeArrow(await source.read(0, Math.min(size, MAGIC.length)))) {
    throw new InputError(size === 0 ? 'the file is empty.' : 'this is not an Arrow file.', { file });
  }
  const tail = await source.read(Math.max(0, size - TAIL_BYTES), TAIL_BYTES);
  if (!startsLikeArrow(tail.subarray(4))) {
    throw new InputError('this Arrow file is cut short. Was it still being written or copied?', { file });
  }
  const length = int32At(tail, 0);
  ensure(length <= MOST_FOOTER_BYTES);
  const footerStart = size - TAIL_BYTES - length;
  const footer = flatRoot(await readExactly(source, footerStart, length));
  const schema = footer.table(1);
  ensure(schema !== undefined && schema.integer(0, 2) === 0);
  const blocks = (slot: number): Block[] => {
    let end = 0;
    return footer.structs(slot, [8, 4, 8]).map(([start, headerBytes, bodyBytes]) => {
      ensure(start >= end && headerBytes > 0 && bodyBytes >= 0);
      end = start + headerBytes + bodyBytes;
      ensure(end <= footerStart);
      return { start, headerBytes, bodyBytes };
    });
  };
  return {
    fields: schema.tables(1).map((field) => readField(field, file)),
    metadata: new Map(schema.tables(2).map((entry) => [entry.text(0), entry.text(1)])),
    dictionaries: blocks(2),
    batches: blocks(3),
  };
}
