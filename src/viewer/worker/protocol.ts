import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import type { Overrides } from '../../model/document/overrides.ts';
import type { SweepDocument } from '../../model/document/sweep-document.ts';
import type { BranchesMetadata, OrbitMetadata, TrajectoryMetadata } from '../../results/kinds.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import type { Dataset } from '../data/dataset.ts';

export type PageBackend = 'auto' | 'gpu' | 'wasm';

/** A sweep file with the flags to lay over it. */
export interface Variant {
  document: SweepDocument;
  overrides: Overrides;
}

/** The command to run and its own options, as the metadata of its result would give them. */
export interface Recipe
  extends Pick<ResultMetadata, 'kind'>,
    Pick<TrajectoryMetadata, 'quantiles'>,
    Pick<BranchesMetadata, 'searches' | 'cycles' | 'forcing_period'>,
    Partial<Pick<OrbitMetadata, 'period' | 'variable' | 'extend'>> {
  /** Of the posterior of a fit. */
  draws?: number;
  /** True for a coarse picture that a sharper one follows. */
  isPreview?: boolean;
}

export interface Computing extends Variant {
  kind: 'compute';
  like: Recipe;
  backend: PageBackend;
  /** The one measure that a map shows, if it needs no trajectory. Nothing is then integrated. */
  only?: string;
  /** True if trajectories are to be drawn with their equilibria. */
  isPhase?: boolean;
}

/** A session does one request at a time. Ending the session is how work is cancelled. */
export type Request = Computing | { kind: 'open' | 'csv'; file: Blob } | ({ kind: 'inspect' | 'threshold' } & Variant);

export interface Message<Asked = Request> {
  request: Asked;
  /** The source of the threads that a session starts. */
  threadScript: Blob;
}

export interface Computed {
  kind: 'data';
  data: Dataset;
  /** The whole result as an Arrow file. */
  file: Blob;
  warnings: string[];
}

export interface ThresholdReply {
  kind: 'threshold';
  /** A sentence, where the model has none. */
  R0: number | string;
  formula?: string;
  /** The states in the formula, which stand for their disease-free values. */
  states: string[];
  warnings: string[];
}

/** One run, looked at closely. */
export interface Inspection {
  kind: 'inspection';
  /** Absent if the model has no time span. */
  trajectory?: Dataset;
  /** Absent unless it is an epidemic model. */
  R0?: ThresholdReply['R0'];
  equilibria: Equilibrium[];
  warnings: string[];
}

export interface Refusal {
  kind: 'error';
  message: string;
}

export type Reply =
  | Computed
  | Inspection
  | ThresholdReply
  | Refusal
  | { kind: 'csv'; file: Blob }
  | { kind: 'progress'; fraction: number };
