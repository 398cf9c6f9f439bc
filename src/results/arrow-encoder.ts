import { MetadataVersion } from 'apache-arrow/enum';
import { FileBlock, Footer } from 'apache-arrow/ipc/metadata/file';
import { BufferRegion, DictionaryBatch, FieldNode, Message, RecordBatch } from 'apache-arrow/ipc/metadata/message';
import { Field, Schema } from 'apache-arrow/schema';
import { Dictionary, Float64, Int8, Int32, Utf8 } from 'apache-arrow/type';
import { METADATA_KEY, type ResultMetadata } from './metadata.ts';
import { type Batch, type Column, codeArrayFor, lengthOf } from './table.ts';
import type { TableFormat } from './table-format.ts';

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);
const bytesOf = (view: ArrayBufferView): Uint8Array => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
const padded = (length: number): number => 8 * Math.ceil(length / 8);

const MAGIC = utf8('ARROW1');
/** Room for what is known only after the last row, such as the accuracy check. */
const METADATA_SLACK_BYTES = 8192;

const jsonOf = (metadata: ResultMetadata | undefined): string => (metadata ? JSON.stringify(metadata) : '');

const roomFor = (metadata: ResultMetadata | undefined): number =>
  metadata ? utf8(jsonOf(metadata)).length + METADATA_SLACK_BYTES : 0;

/**
 * Lays out an Arrow IPC file as pieces of bytes, which point at the columns and do not copy them. apache-arrow
 * encodes each message. Its own file writer is not used, since that can neither amend the schema's metadata after
 * the last batch nor continue a file.
 */
export class ArrowEncoder implements TableFormat {
  readonly opening: Uint8Array[];
  private position = 0;
  private readonly dictionaryBlocks: FileBlock[] = [];
  private readonly batchBlocks: FileBlock[] = [];

  /** `layout` is the room for metadata, in bytes. To continue a file, give the one that it began with. */
  constructor(
    private readonly columns: readonly Column[],
    metadata: ResultMetadata | undefined,
    readonly layout: number = roomFor(metadata),
  ) {
    const header = this.header(metadata) ?? (this.header(undefined) as Uint8Array[]);
    this.position = lengthOf(header);
    const dictionaries = this.columns.flatMap(({ categories }, id) => {
      if (!categories) return [];
      const texts = categories.map(utf8);
      const offsets = new Int32Array(texts.length + 1);
      for (const [i, text] of texts.entries()) offsets[i + 1] = offsets[i] + text.length;
      const buffers = [new Uint8Array(), bytesOf(offsets), utf8(categories.join(''))];
      return this.block(texts.length, [new FieldNode(texts.length, 0)], buffers, id);
    });
    this.opening = [...header, ...dictionaries];
  }

  encode(batch: Batch): Uint8Array[] {
    const rows = batch[0].length;
    const nodes: FieldNode[] = [];
    const buffers = batch.flatMap((values, i) => {
      const { categories } = this.columns[i];
      const { bitmap, nulls } = validity(values);
      nodes.push(new FieldNode(rows, nulls));
      if (!categories) return [bitmap, bytesOf(values)];
      return [bitmap, bytesOf(new (codeArrayFor(categories))(values))];
    });
    return this.block(rows, nodes, buffers);
  }

  async recall(bytes: Uint8Array): Promise<Batch> {
    const [batch, block] = await (await import('./arrow/own-batch.ts')).readOwnBatch(bytes, this.columns);
    this.batchBlocks.push(new FileBlock(block.headerBytes, block.bodyBytes, this.position));
    this.position += block.headerBytes + block.bodyBytes;
    return batch;
  }

  /**
   * `footer` ends the file, and `header` replaces its first bytes, so that readers which stream see the final
   * metadata too. If that has outgrown its room, `header` is empty and only the footer has it.
   */
  end(metadata: ResultMetadata | undefined): { header: Uint8Array[]; footer: Uint8Array[] } {
    const schema = this.schema(jsonOf(metadata));
    const footer = Footer.encode(new Footer(schema, MetadataVersion.V5, this.batchBlocks, this.dictionaryBlocks));
    return {
      header: this.header(metadata) ?? [],
      footer: [bytesOf(Int32Array.of(-1, 0)), footer, bytesOf(Int32Array.of(footer.length)), MAGIC],
    };
  }

  private header(metadata: ResultMetadata | undefined): Uint8Array[] | undefined {
    const json = jsonOf(metadata);
    const spare = this.layout - utf8(json).length;
    if (spare < 0) return undefined;
    return [MAGIC, new Uint8Array(2), ...framed(Message.from(this.schema(json + ' '.repeat(spare))))];
  }

  private schema(json: string): Schema {
    const fields = this.columns.map(({ name, categories }, id) => {
      if (!categories) return new Field(name, new Float64(), true);
      const codes = codeArrayFor(categories) === Int8Array ? new Int8() : new Int32();
      return new Field(name, new Dictionary(new Utf8(), codes, id), true);
    });
    return new Schema(fields, new Map(json ? [[METADATA_KEY, json]] : []));
  }

  private block(rows: number, nodes: FieldNode[], buffers: Uint8Array[], dictionaryId?: number): Uint8Array[] {
    let bodyLength = 0;
    const regions = buffers.map(({ length }) => {
      bodyLength += padded(length);
      return new BufferRegion(bodyLength - padded(length), length);
    });
    const batch = new RecordBatch(rows, nodes, regions, null);
    const content = dictionaryId === undefined ? batch : new DictionaryBatch(batch, dictionaryId);
    const head = framed(Message.from(content, bodyLength));
    const blocks = dictionaryId === undefined ? this.batchBlocks : this.dictionaryBlocks;
    blocks.push(new FileBlock(lengthOf(head), bodyLength, this.position));
    this.position += lengthOf(head) + bodyLength;
    return [...head, ...buffers.flatMap(aligned)].filter(({ length }) => length > 0);
  }
}

const aligned = (bytes: Uint8Array): Uint8Array[] => [bytes, new Uint8Array(padded(bytes.length) - bytes.length)];

function framed(message: Message): Uint8Array[] {
  const encoded = Message.encode(message);
  return [bytesOf(Int32Array.of(-1, padded(encoded.length))), ...aligned(encoded)];
}

function validity(values: Float64Array): { bitmap: Uint8Array; nulls: number } {
  let [bitmap, nulls] = [new Uint8Array(), 0];
  for (let row = 0; row < values.length; row++) {
    if (!Number.isNaN(values[row])) continue;
    if (nulls++ === 0) bitmap = new Uint8Array(Math.ceil(values.length / 8)).fill(0xff);
    bitmap[row >> 3] &= ~(1 << (row & 7));
  }
  return { bitmap, nulls };
}
