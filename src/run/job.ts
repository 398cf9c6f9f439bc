import type { Stepping } from '../../kernels/integrators/stepping.ts';
import type { Time } from '../model/read-time.ts';
import type { Study } from '../model/study.ts';
import type { Accuracy, ResultMetadata } from '../results/metadata.ts';
import type { Batch, Column } from '../results/table.ts';
import type { StepLimits } from './accuracy/search-step.ts';
import type { RowSample, Trial } from './accuracy/trial.ts';
import type { RowRange } from './in-order.ts';
import type { Rows } from './rows.ts';
import type { Solver } from './solver.ts';
import type { RowComputer } from './stream-rows.ts';

/** What an analysis hands to the driver. The driver decides everything about steps, precision and retries. */
export interface Job<Summary> {
  study: Study;
  rows: Rows;
  /** Absent where nothing is integrated. */
  time?: Time;
  /** True for a job that is too small to be worth a compiler or single precision. */
  isSmall?: boolean;
  /** True for a large one that single precision would spoil all the same. */
  needsDouble?: boolean;
  /** A fixed step to start with, where the file gives none. */
  firstStep(limits: StepLimits): Promise<FirstStep>;
  /** Called again each time that the job starts over. */
  pass(stepping: Stepping): Pass<Summary>;
  criteria?: Criteria;
}

export interface FirstStep {
  step: number;
  /** False if the search reached its limits first. */
  passes: boolean;
}

/** Where an analysis departs from the usual accuracy check. */
export interface Criteria {
  /** Unless the file sets one. */
  tolerance?: number;
  /** The share of the tolerance that a first step must keep within, if it was ours to choose. */
  margin?: number;
  /** The nominal seconds that one try may take, in the search for a step that passes. */
  searchSeconds?: number;
  /** What the check found, and what it may mean if no setting helps. */
  describe?(accuracy: Accuracy): string;
  lastResort?: string;
}

/** One go at all the rows. */
export interface Pass<Summary> extends Trial {
  columns: Column[];
  metadata: ResultMetadata;
  /** The fixed step is shortened so that a whole number of them covers this. */
  span: number;
  /** What a resumed run must keep to, beside the driver's own choices, and what it must find again. */
  setup?: { choices: object; basis: unknown };
  /** A large table goes through `stream`. A small one may be held, and handed over by `finish`. */
  run(solver: Solver, stream: Stream): Promise<PassResult<Summary>>;
}

/** Writes a range of rows in order, and returns the seconds that took. `onBatch` sees every row once. */
export type Stream = (
  range: RowRange,
  computer: RowComputer,
  onBatch: (start: number, batch: Batch) => void,
) => Promise<number>;

export interface PassResult<Summary> {
  /** Some rows as they were computed, for the accuracy check. */
  sample: RowSample;
  /** True if the analysis has learnt something that would change rows, and so asks to start over. */
  isStale?: boolean;
  /** Called if this pass is the one that is kept. */
  finish(): Promise<{
    summary: Summary;
    warnings: string[];
    metadata?: object;
    batches?: Iterable<Batch>;
    /** What a check of the analysis's own has found wrong. It fails the accuracy check. */
    fault?: Required<Pick<Accuracy, 'column' | 'advice'>>;
  }>;
}
