import type { ByteSource } from '../byte-source.ts';
import { type Field, readField } from './fields.ts';
import { type FlatTable, flatRoot, int32At } from './flat-table.ts';
import { arrowFormat, MAGIC_BYTES } from './magic.ts';
import { type Block, MESSAGE_TYPE, readExactly, readHeader, scanMessages } from './message.ts';
import { ensure, Unreadable } from './unreadable.ts';

export interface Contents {
  fields: Field[];
  metadata: Map<string, string>;
  /** The record batches, each after the dictionary batches that it uses. */
  blocks: Block[];
}

const FOOTER = { schema: 1, dictionaries: 2, recordBatches: 3 };
const SCHEMA = { endianness: 0, fields: 1, customMetadata: 2 };
const KEY_VALUE = { key: 0, value: 1 };
const LITTLE_ENDIAN = 0;

const CLOSING_MAGIC = 'ARROW1';
const TAIL_BYTES = 4 + CLOSING_MAGIC.length;
/** A table of cases travels in the metadata, and can come near this. */
const MOST_FOOTER_BYTES = 500 * 2 ** 20;

/** The schema of an IPC file or stream, and where every batch is. */
export async function readContents(source: ByteSource): Promise<Contents> {
  const format = arrowFormat(await source.read(0, Math.min(source.size, MAGIC_BYTES)));
  if (!format) throw new Unreadable(source.size === 0 ? 'the file is empty.' : 'this is not an Arrow file.');
  if (format === 'file') return readFooter(source);
  const [first, ...blocks] = await scanMessages(source);
  ensure(first?.type === MESSAGE_TYPE.schema);
  return contentsOf(await readHeader(source, first), blocks);
}

async function readFooter(source: ByteSource): Promise<Contents> {
  const tail = await source.read(Math.max(0, source.size - TAIL_BYTES), TAIL_BYTES);
  if (String.fromCharCode(...tail.subarray(4)) !== CLOSING_MAGIC) {
    throw new Unreadable('this Arrow file is damaged or cut short. Was it still being written or copied?');
  }
  const length = int32At(tail, 0);
  ensure(length <= MOST_FOOTER_BYTES);
  const footerStart = source.size - TAIL_BYTES - length;
  const footer = flatRoot(await readExactly(source, footerStart, length));
  const blocks = (slot: number, type: number): Block[] => {
    let end = 0;
    return footer.structs(slot, [8, 4, 8]).map(([start, headerBytes, bodyBytes]) => {
      ensure(start >= end && headerBytes > 0 && bodyBytes >= 0);
      end = start + headerBytes + bodyBytes;
      ensure(end <= footerStart);
      return { type, start, headerBytes, bodyBytes };
    });
  };
  const dictionaries = blocks(FOOTER.dictionaries, MESSAGE_TYPE.dictionaryBatch);
  const batches = blocks(FOOTER.recordBatches, MESSAGE_TYPE.recordBatch);
  return contentsOf(footer.table(FOOTER.schema), [...dictionaries, ...batches]);
}

function contentsOf(schema: FlatTable | undefined, blocks: Block[]): Contents {
  ensure(schema !== undefined && schema.integer(SCHEMA.endianness, 2) === LITTLE_ENDIAN);
  const pairs = schema.tables(SCHEMA.customMetadata);
  return {
    fields: schema.tables(SCHEMA.fields).map((field) => readField(field)),
    metadata: new Map(pairs.map((pair) => [pair.text(KEY_VALUE.key), pair.text(KEY_VALUE.value)])),
    blocks,
  };
}
