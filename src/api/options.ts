import type { Table } from 'apache-arrow';
import type { Overrides } from '../model/document/overrides.ts';
import type { Destination } from '../node/results/open-writer.ts';
import type { Control } from '../run/control.ts';

/** What every function that reads a sweep file accepts. */
export interface StudyOptions extends Overrides, Control {}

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

/** What every function that computes on threads reports. */
export interface JobResult {
  name: string;
  threads: number;
  seconds: number;
  warnings: string[];
}

export interface ResumableResult extends JobResult {
  /** How many of `rows` an earlier run had computed. */
  resumed_rows: number;
}

/** The median, with bands of 50% and 95%. */
export { USUAL_QUANTILES } from '../results/kinds.ts';
