import { grouped, MAX_TABLE_CELLS } from '../../model/limits.ts';
import type { ByteSource } from '../byte-source.ts';
import { type Contents, readContents } from './contents.ts';
import type { ArrowValue, Field } from './fields.ts';
import { type Block, MESSAGE_TYPE, readHeader } from './message.ts';
import { locateColumns, type Stored } from './record-batch.ts';
import { ensure, Unreadable } from './unreadable.ts';
import { readValues } from './values.ts';

/** A record batch whose header has been checked. Its columns are found again when wanted, to save memory. */
export interface IndexedBatch {
  block: Block;
  rows: number;
  cells: number;
  /** `from` is the file, or a copy of this block of it. */
  columns(from: ByteSource): Promise<Stored[]>;
}

export interface ArrowFile extends Omit<Contents, 'blocks'> {
  batches: IndexedBatch[];
  /** By id. One that a stream replaces is left out, since its positions do not mean the same in every batch. */
  dictionaries: Map<number, ArrowValue[]>;
}

const DICTIONARY_BATCH = { id: 0, data: 1, isDelta: 2 };

/** Reads the schema, the dictionaries and the header of every batch, of an IPC file or stream. */
export async function openArrow(source: ByteSource): Promise<ArrowFile> {
  const { fields, metadata, blocks } = await readContents(source);
  const valueFields = new Map(fields.flatMap(dictionariesIn));
  const [current, replaced] = [new Map<number, ArrowValue[]>(), new Set<number>()];
  const batches: IndexedBatch[] = [];
  let dictionaryCells = 0;
  for (const block of blocks) {
    if (block.type === MESSAGE_TYPE.recordBatch) {
      const dictionaries = new Map(current);
      const locate = async (from: ByteSource) =>
        locateColumns(from, block, await readHeader(from, block), fields, dictionaries);
      const { rows, cells } = await locate(source);
      batches.push({ block, rows, cells, columns: async (from) => (await locate(from)).columns });
      continue;
    }
    const header = await readHeader(source, block);
    const [id, data] = [header.integer(DICTIONARY_BATCH.id, 8), header.table(DICTIONARY_BATCH.data)];
    const field = valueFields.get(id);
    ensure(block.type === MESSAGE_TYPE.dictionaryBatch && field !== undefined && data !== undefined);
    const { cells, columns } = locateColumns(source, block, data, [field], current);
    dictionaryCells += cells;
    checkCells(dictionaryCells);
    const [earlier, values] = [current.get(id), await readValues(columns[0])];
    if (earlier && header.integer(DICTIONARY_BATCH.isDelta, 1)) for (const value of values) earlier.push(value);
    else {
      if (earlier) replaced.add(id);
      current.set(id, values);
    }
  }
  return { fields, metadata, batches, dictionaries: new Map([...current].filter(([id]) => !replaced.has(id))) };
}

/** For whatever is about to be held in memory whole. */
export function checkCells(cells: number): void {
  if (cells > MAX_TABLE_CELLS) throw new Unreadable(`more than ${grouped(MAX_TABLE_CELLS)} cells.`);
}

function dictionariesIn({ dictionary, children }: Field): [id: number, values: Field][] {
  if (!dictionary) return children.flatMap(dictionariesIn);
  return [[dictionary.id, dictionary.values], ...dictionariesIn(dictionary.values)];
}
