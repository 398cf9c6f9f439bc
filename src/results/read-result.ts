import { readContents } from './arrow/contents.ts';
import { type ArrowValue, type Field, isNumeric, isText } from './arrow/fields.ts';
import { type Block, readExactly } from './arrow/message.ts';
import { type ArrowFile, openArrow } from './arrow/open-arrow.ts';
import type { Stored } from './arrow/record-batch.ts';
import { ensure, rethrowNaming, Unreadable } from './arrow/unreadable.ts';
import { type RowSlice, readNumbers, readValues } from './arrow/values.ts';
import type { ByteSource } from './byte-source.ts';
import { METADATA_KEY, type ResultMetadata } from './metadata.ts';
import { parseMetadata } from './parse-metadata.ts';
import type { Batch, Column } from './table.ts';

export { type ByteSource, blobSource, bytesSource } from './byte-source.ts';

export interface Selection {
  /** Positions in `columns`, in the order wanted. The default is all. */
  columns?: readonly number[];
  /** The first row wanted, from 0. */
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

/** Opens an Arrow IPC file or stream. Anything wrong with it is an InputError, here or when the bad batch is reached. */
export const openResult = (source: ByteSource): Promise<ResultReader> =>
  open(source).catch((error) => rethrowNaming(source, error));

/** The metadata alone, which takes three small reads however large a result is. */
export async function readMetadata(source: ByteSource): Promise<ResultMetadata | undefined> {
  return metadataIn(await readContents(source).catch((error) => rethrowNaming(source, error)), source);
}

function metadataIn({ metadata }: Pick<ArrowFile, 'metadata'>, { name }: ByteSource): ResultMetadata | undefined {
  const json = metadata.get(METADATA_KEY);
  return json === undefined ? undefined : parseMetadata(json, name);
}

/** A column, and how to get its values from one batch. */
interface Decoder extends Column {
  decode(stored: Stored[], slice: RowSlice): Promise<Float64Array>;
}

async function open(source: ByteSource): Promise<ResultReader> {
  const file = await openArrow(source);
  const metadata = metadataIn(file, source);
  const decoders = file.fields.flatMap((field, at) => decoderOf(field, at, file) ?? []);
  if (decoders.length === 0) throw new Unreadable('this table has no numbers or text.');
  const sliceRows = 8 * Math.ceil(SLICE_VALUES / file.fields.length / 8);

  async function* read(wanted: readonly Decoder[], start: number, end: number): AsyncGenerator<Batch> {
    try {
      let before = 0;
      for (const { block, rows, columns } of file.batches) {
        const [from, to] = [Math.max(start - before, 0), Math.min(end - before, rows)];
        before += rows;
        if (from >= to) continue;
        const isMostlyWanted = rows <= sliceRows && 2 * (to - from) * wanted.length > rows * decoders.length;
        const stored = await columns(isMostlyWanted ? await preloaded(source, block) : source);
        ensure(stored[0].rows === rows);
        for (let first = from - (from % 8); first < to; first += sliceRows) {
          const slice = { first, rows: Math.min(sliceRows, to - first) };
          const batch = await Promise.all(wanted.map(({ decode }) => decode(stored, slice)));
          yield first < from ? batch.map((values) => values.subarray(from - first)) : batch;
        }
      }
    } catch (error) {
      rethrowNaming(source, error);
    }
  }
  const rows = file.batches.reduce((sum, batch) => sum + batch.rows, 0);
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

function decoderOf(field: Field, at: number, { dictionaries }: ArrowFile): Decoder | undefined {
  const { name, dictionary } = field;
  if (isNumeric(field)) return { name, decode: (stored, slice) => readNumbers(stored[at], slice) };
  if (!isText(dictionary?.values ?? field)) return undefined;
  const categories = dictionary && dictionaries.get(dictionary.id)?.map((text) => String(text ?? ''));
  if (!categories) return textDecoder(name, at);
  return {
    name,
    categories,
    async decode(stored, slice) {
      const codes = await readNumbers(stored[at], slice);
      for (let row = 0; row < codes.length; row++) ensure(!(codes[row] < 0 || codes[row] >= categories.length));
      return codes;
    },
  };
}

function textDecoder(name: string, at: number): Decoder {
  const [categories, codes] = [[] as string[], new Map<ArrowValue, number>()];
  function codeOf(text: ArrowValue): number {
    if (text === null) return Number.NaN;
    if (!codes.has(text)) codes.set(text, categories.push(String(text)) - 1);
    if (codes.size <= MOST_CATEGORIES) return codes.get(text) as number;
    throw new Unreadable(`the column "${name}" has more than ${MOST_CATEGORIES} different texts.`);
  }
  const decode: Decoder['decode'] = async (stored, slice) =>
    Float64Array.from(await readValues(stored[at], slice), codeOf);
  return { name, categories, decode };
}
