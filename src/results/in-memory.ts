import type { Table } from 'apache-arrow';
import { ArrowEncoder } from './arrow-encoder.ts';
import type { ResultMetadata } from './metadata.ts';
import { type Batch, type Column, lengthOf } from './table.ts';
import type { TableWriter } from './writer.ts';

/** A whole Arrow file. */
export function encodeArrow(
  columns: readonly Column[],
  batches: readonly Batch[],
  metadata: ResultMetadata | undefined,
): Uint8Array<ArrayBuffer> {
  const encoder = new ArrowEncoder(columns);
  const pieces = [
    encoder.begin(metadata),
    ...batches.map((batch) => encoder.batch(batch)),
    encoder.end(metadata).footer,
  ].flat();
  const bytes = new Uint8Array(lengthOf(pieces));
  let position = 0;
  for (const piece of pieces) {
    bytes.set(piece, position);
    position += piece.length;
  }
  return bytes;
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
