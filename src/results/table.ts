/** A column of a result table. */
export interface Column {
  name: string;
  /** Present for a column of text, whose values are then positions in this list. */
  categories?: readonly string[];
}

/** Consecutive rows of a table: one array for each column, all of one length. NaN is null. */
export type Batch = readonly Float64Array[];

export function joinBatches(batches: readonly Batch[]): Batch {
  if (batches.length === 1) return batches[0];
  const rows = batches.reduce((sum, batch) => sum + batch[0].length, 0);
  return batches[0].map((_, column) => {
    const joined = new Float64Array(rows);
    let start = 0;
    for (const batch of batches) {
      joined.set(batch[column], start);
      start += batch[column].length;
    }
    return joined;
  });
}

/** How a file stores positions in `categories`. */
export const codeArrayFor = (categories: readonly string[]): Int8ArrayConstructor | Int32ArrayConstructor =>
  categories.length <= 127 ? Int8Array : Int32Array;

export const lengthOf = (pieces: readonly Uint8Array[]): number => pieces.reduce((sum, { length }) => sum + length, 0);
