import { csvHeader, csvRows, parseCsvRows } from './csv.ts';
import type { ResultMetadata } from './metadata.ts';
import type { Batch, Column } from './table.ts';

/** One table as the bytes of a file: `opening`, each batch, and then what `end` gives. */
export interface TableFormat {
  opening: Uint8Array[];
  /** Give this to `tableFormat` to lay out the same file again. */
  layout: number;
  encode(batch: Batch): Uint8Array[];
  /** Takes back, in place of `encode`, a batch that is already in the file. */
  recall(bytes: Uint8Array): Promise<Batch>;
  /** `footer` ends the file, and `header` replaces its first bytes. */
  end(metadata: ResultMetadata): { header: Uint8Array[]; footer: Uint8Array[] };
}

export const isCsvPath = (path: string): boolean => /\.csv$/i.test(path);

export async function tableFormat(
  kind: 'arrow' | 'csv',
  columns: readonly Column[],
  metadata: ResultMetadata,
  layout?: number,
): Promise<TableFormat> {
  if (kind === 'arrow') return new (await import('./arrow-encoder.ts')).ArrowEncoder(columns, metadata, layout);
  const utf8 = (text: string): Uint8Array[] => [new TextEncoder().encode(text)];
  return {
    opening: utf8(csvHeader(columns)),
    layout: 0,
    encode: (batch) => utf8(csvRows(columns, batch)),
    recall: async (bytes) => parseCsvRows(columns, new TextDecoder().decode(bytes)),
    end: () => ({ header: [], footer: [] }),
  };
}
