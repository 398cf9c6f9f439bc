import type { ResultMetadata } from './metadata.ts';
import type { Batch, Column } from './table.ts';
import type { TableWriter } from './writer.ts';

/** Where a long job puts its table. */
export interface Output {
  /** False where rows cannot be taken back once written, as on standard output. */
  canStartOver: boolean;
  /** The `choices` of a stopped run of the same job, if the first `openWriter` will continue it. */
  earlierChoices?: unknown;
  /** Each call after the first starts the table afresh. */
  openWriter(columns: readonly Column[], metadata: ResultMetadata, setup?: Setup): Promise<ResumedWriter>;
}

/** What a job has worked out before its first row, as plain data. */
export interface Setup {
  /** What it settled for itself, and must keep to if it is resumed. */
  choices: unknown;
  /** What it works out anew each time. Saved rows are used only if this has come out the same. */
  basis?: unknown;
}

export interface ResumedWriter extends TableWriter {
  /** The rows that a stopped run saved. Read them all before the first `write`, which follows them. */
  earlier?: AsyncIterable<Batch>;
}
