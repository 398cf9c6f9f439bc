import type { Table } from 'apache-arrow';
import type { Progress } from '../analyses/sweep/run-sweep.ts';
import type { Overrides } from '../model/document/overrides.ts';
import type { Destination } from '../node/results/open-writer.ts';

/** What every function that reads a sweep file accepts. */
export interface StudyOptions extends Overrides {
  /** Stops the work. The call then fails with the signal's reason, and leaves any earlier result as it was. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

export interface TableOptions {
  /** A path ending in `.arrow` or `.csv`, or a stream that takes CSV. Without it, the result has a `table`. */
  out?: Destination;
}

/** With these options the result is sure to have its `table`. */
export type WithoutOut<Options> = Options & { out?: undefined };
export type WithTable<Result> = Result & { table: Table };

export interface ResumeOptions {
  /** Continue from the rows that a stopped run saved beside `out`. With none saved, start from the first row. */
  resume?: boolean;
}
