import type { ResultMetadata } from './metadata.ts';
import type { Batch, Column } from './table.ts';
import type { TableWriter } from './writer.ts';

/** Where a long job puts its table. `Choices` is JSON: whatever the job settled for itself, and must keep to. */
export interface Output<Choices> {
  /** False where rows cannot be taken back once written, as on standard output. */
  canStartOver: boolean;
  /** Present if the first `openWriter` will continue a stopped run. */
  earlierChoices?: Choices;
  /**
   * Each call after the first starts the table afresh. `basis` is anything else that the job worked out and the rows
   * depend on: saved rows are used only if it has come out the same.
   */
  openWriter(
    columns: readonly Column[],
    metadata: ResultMetadata,
    choices: Choices,
    basis?: unknown,
  ): Promise<ResumedWriter>;
}

export interface ResumedWriter extends TableWriter {
  /** The rows that a stopped run saved. Read them all before the first `write`, which follows them. */
  earlier?: AsyncIterable<Batch>;
}
