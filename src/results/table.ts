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
  const columns = batches[0].map((_, column) => batches.map((batch) => batch[column]));
  return columns.map((pieces) => concatenate(pieces, new Float64Array(lengthOf(pieces))));
}

export function concatenate<T extends Float64Array | Uint8Array>(pieces: readonly ArrayLike<number>[], into: T): T {
  let start = 0;
  for (const piece of pieces) {
    into.set(piece, start);
    start += piece.length;
  }
  return into;
}

/** How a file stores positions in `categories`. */
export const codeArrayFor = (categories: readonly string[]): Int8ArrayConstructor | Int32ArrayConstructor =>
  categories.length <= 127 ? Int8Array : Int32Array;

export const lengthOf = (pieces: readonly ArrayLike<number>[]): number =>
  pieces.reduce((sum, { length }) => sum + length, 0);
