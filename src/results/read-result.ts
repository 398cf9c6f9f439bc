import { InputError } from '../model/errors.ts';
import { type Block, locateColumns, MESSAGE, readExactly, readHeader, type Stored } from './arrow/blocks.ts';
import { type Field, isText } from './arrow/fields.ts';
import { Damage, ensure } from './arrow/flat-table.ts';
import { type Footer, readFooter } from './arrow/footer.ts';
import { type RowSlice, readNumbers, readTexts } from './arrow/values.ts';
import type { ByteSource } from './byte-source.ts';
import { METADATA_KEY, type ResultMetadata } from './metadata.ts';
import { parseMetadata } from './parse-metadata.ts';
import type { Batch, Column } from './table.ts';

export { type ByteSource, blobSource, bytesSource } from './byte-source.ts';

export interface Selection {
  /** Positions in `columns`, in the order wanted. The default is all. */
  columns?: readonly number[];
  start?: number;
  /** The first row after those wanted. */
  end?: number;
}

export interface ResultReader {
  /** Absent if episweep did not write the file. */
  metadata?: ResultMetadata;
  /** Those that hold numbers, booleans or text. Others, such as dates, are left out. */
  columns: Column[];
  rows: number;
  /** Reads a few megabytes at a time. It may be called again, and the arrays are the caller's to keep. */
  batches(selection?: Selection): AsyncGenerator<Batch>;
}

const SLICE_VALUES = 1 << 20;
const MOST_CATEGORIES = 1 << 20;

/** Opens an Arrow IPC file. Anything wrong with it is an InputError, here or when the bad batch is reached. */
export async function openResult(source: ByteSource): Promise<ResultReader> {
  try {
    return await open(source);
  } catch (error) {
    throw explained(error, source);
  }
}

/** The metadata alone, which takes three small reads however large the file is. */
export async function readMetadata(source: ByteSource): Promise<ResultMetadata | undefined> {
  try {
    return metadataIn(await readFooter(source), source);
  } catch (error) {
    throw explained(error, source);
  }
}

const explained = (error: unknown, { name }: ByteSource): unknown =>
  error instanceof Damage ? new InputError('this Arrow file is damaged.', { file: name }) : error;

function metadataIn({ metadata }: Footer, { name }: ByteSource): ResultMetadata | undefined {
  const json = metadata.get(METADATA_KEY);
  return json === undefined ? undefined : parseMetadata(json, name);
}

/** A column, and how to get its values from one batch. */
interface Decoder extends Column {
  decode(source: ByteSource, stored: Stored[], slice: RowSlice): Promise<Float64Array>;
}

async function open(source: ByteSource): Promise<ResultReader> {
  const footer = await readFooter(source);
  const metadata = metadataIn(footer, source);
  const storages = footer.fields.map(({ storage }) => storage);
  const locate = async (block: Block): Promise<ReturnType<typeof locateColumns>> =>
    locateColumns(await readHeader(source, block, MESSAGE.batch), block, storages, source.name);
  const sliceRows = 8 * Math.ceil(SLICE_VALUES / Math.max(1, storages.length) / 8);

  const dictionaries = await readDictionaries(source, footer);
  const decoders = footer.fields.flatMap((field, at) => decoderOf(field, at, dictionaries, source.name) ?? []);
  if (decoders.length === 0) throw new InputError('this table has no numbers or text.', { file: source.name });
  const starts = [0];
  for (const block of footer.batches) starts.push(starts[starts.length - 1] + (await locate(block)).rows);

  async function* read(wanted: readonly Decoder[], start: number, end: number): AsyncGenerator<Batch> {
    try {
      for (const [i, block] of footer.batches.entries()) {
        const [from, to] = [Math.max(start, starts[i]) - starts[i], Math.min(end, starts[i + 1]) - starts[i]];
        if (from >= to) continue;
        const { rows, columns } = await locate(block);
        ensure(rows === starts[i + 1] - starts[i]);
        const isMostlyWanted = rows <= sliceRows && 2 * (to - from) * wanted.length > rows * decoders.length;
        const body = isMostlyWanted ? await preloaded(source, block) : source;
        for (let first = from - (from % 8); first < to; first += sliceRows) {
          const slice = { first, rows: Math.min(sliceRows, to - first) };
          const batch = await Promise.all(wanted.map(({ decode }) => decode(body, columns, slice)));
          yield first < from ? batch.map((values) => values.subarray(from - first)) : batch;
        }
      }
    } catch (error) {
      throw explained(error, source);
    }
  }
  const rows = starts[starts.length - 1];
  // Plain text has no dictionary, so one pass over it has to find the categories.
  const plainText = decoders.filter(({ categories }) => categories?.length === 0);
  if (plainText.length > 0) for await (const _ of read(plainText, 0, rows));
  return {
    metadata,
    columns: decoders.map(({ name, categories }) => (categories ? { name, categories } : { name })),
    rows,
    batches: ({ columns, start = 0, end = rows } = {}) =>
      read(columns?.map((at) => decoders[at]) ?? decoders, start, end),
  };
}

/** One read in place of one for each column. */
async function preloaded(source: ByteSource, { start, headerBytes, bodyBytes }: Block): Promise<ByteSource> {
  const bytes = await readExactly(source, start, headerBytes + bodyBytes);
  return { ...source, read: async (at, length) => bytes.subarray(at - start, at - start + length) };
}

async function readDictionaries(source: ByteSource, footer: Footer): Promise<Map<number, string[]>> {
  const storages = new Map(footer.fields.map(({ dictionary }) => [dictionary?.id, dictionary?.storage]));
  const dictionaries = new Map<number, string[]>();
  for (const block of footer.dictionaries) {
    const header = await readHeader(source, block, MESSAGE.dictionary);
    const [id, data] = [header.integer(0, 8), header.table(1)];
    const storage = storages.get(id);
    ensure(storage !== undefined && data !== undefined);
    if (!isText(storage)) continue;
    const { rows, columns } = locateColumns(data, block, [storage], source.name);
    const texts = dictionaries.get(id) ?? [];
    for (const text of await readTexts(source, columns[0], { first: 0, rows })) texts.push(text ?? '');
    dictionaries.set(id, texts);
  }
  return dictionaries;
}

function decoderOf(field: Field, at: number, dictionaries: Map<number, string[]>, file: string): Decoder | undefined {
  const { name, storage, dictionary } = field;
  if (storage.kind === 'other' || storage.kind === 'null') return undefined;
  if (isText(storage)) return textDecoder(name, at, file);
  if (!dictionary) return { name, decode: (source, stored, slice) => readNumbers(source, stored[at], slice) };
  if (!isText(dictionary.storage)) return undefined;
  const categories = dictionaries.get(dictionary.id) ?? [];
  return {
    name,
    categories,
    async decode(source, stored, slice) {
      const codes = await readNumbers(source, stored[at], slice);
      for (let row = 0; row < codes.length; row++) ensure(!(codes[row] < 0 || codes[row] >= categories.length));
      return codes;
    },
  };
}

function textDecoder(name: string, at: number, file: string): Decoder {
  const [categories, codes] = [[] as string[], new Map<string, number>()];
  function codeOf(text: string | null): number {
    if (text === null) return Number.NaN;
    if (!codes.has(text)) codes.set(text, categories.push(text) - 1);
    if (codes.size > MOST_CATEGORIES) {
      throw new InputError(`the column "${name}" has more than ${MOST_CATEGORIES} different texts.`, { file });
    }
    return codes.get(text) as number;
  }
  return {
    name,
    categories,
    decode: async (source, stored, slice) => Float64Array.from(await readTexts(source, stored[at], slice), codeOf),
  };
}
