import type { Table } from 'apache-arrow';
import { ArrowEncoder } from './arrow-encoder.ts';
import type { ResultMetadata } from './metadata.ts';
import { type Batch, type Column, concatenate, lengthOf } from './table.ts';
import type { TableWriter } from './writer.ts';

/** A whole Arrow file. */
export function encodeArrow(
  columns: readonly Column[],
  batches: readonly Batch[],
  metadata: ResultMetadata | undefined,
): Uint8Array<ArrayBuffer> {
  const encoder = new ArrowEncoder(columns, metadata);
  const body = batches.flatMap((batch) => encoder.encode(batch));
  const pieces = [...encoder.opening, ...body, ...encoder.end(metadata).footer];
  return concatenate(pieces, new Uint8Array(lengthOf(pieces)));
}

export async function arrowTable(...parts: Parameters<typeof encodeArrow>): Promise<Table> {
  return (await import('apache-arrow')).tableFromIPC(encodeArrow(...parts));
}

export function memoryWriter(
  finish: (batches: Batch[], metadata: ResultMetadata) => Promise<Table | undefined>,
): TableWriter {
  const batches: Batch[] = [];
  return {
    write: async (batch) => void batches.push(batch),
    finish: (metadata) => finish(batches, metadata),
    abandon: async () => {},
  };
}
