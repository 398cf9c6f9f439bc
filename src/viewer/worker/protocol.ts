import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import type { SweepDocument } from '../../model/document/sweep-document.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import type { Dataset } from '../data/dataset.ts';

export type PageBackend = 'auto' | 'gpu' | 'wasm';

/** A session does one request and is then ended. Ending it early is how work is cancelled. */
export type Request =
  | { kind: 'open'; file: Blob }
  | { kind: 'inspect'; document: SweepDocument }
  | {
      kind: 'compute';
      /** From coarse to sharp. Each gets a reply. */
      passes: SweepDocument[];
      /** The result that is being made again. */
      like: ResultMetadata;
      backend: PageBackend;
      /** The one measure that a map shows, if it needs no trajectory. Nothing is then integrated. */
      only?: string;
    };

export interface Message {
  request: Request;
  /** The source of the threads that a session starts. */
  threadScript: Blob;
}

export interface Computed {
  kind: 'data';
  data: Dataset;
  /** The whole result as an Arrow file. */
  file: Blob;
  warnings: string[];
  isLast: boolean;
}

/** One run, looked at closely. */
export interface Inspection {
  kind: 'inspection';
  /** Absent if the model has no time span. */
  trajectory?: Dataset;
  /** A sentence, where an epidemic model has none. */
  R0?: number | string;
  equilibria: Equilibrium[];
  warnings: string[];
}

export type Reply = Computed | Inspection | { kind: 'progress'; fraction: number } | { kind: 'error'; message: string };
