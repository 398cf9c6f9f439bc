import type { Precision } from '../../kernels/program.ts';
import packageJson from '../../package.json' with { type: 'json' };
import type { BackendName } from '../backends/kernel.ts';
import type { SweepDocument } from '../model/document/sweep-document.ts';
import type { Axis } from '../model/read-axes.ts';
import type { Study } from '../model/study.ts';

export const METADATA_KEY = 'episweep';
export const FORMAT = 1;
export const VERSION: string = packageJson.version;

export type AxisMetadata = Omit<Axis, 'place'>;

export interface Accuracy {
  /** The largest relative error found. It is 1 where a row failed in one run and not in the other. */
  error: number;
  ok: boolean;
  tolerance: number;
  rows_checked: number;
  /** The column that holds `error`. */
  column?: string;
  /** Present when not ok: what is wrong and what to do, as a sentence. */
  advice?: string;
  /** A setting that passed on the checked rows. */
  suggested?: { step?: number; rtol?: number; atol?: number; precision?: Precision };
}

/** How the rows of a table were computed. */
export interface Computation {
  backend: BackendName;
  device: string;
  precision: Precision;
  /** The step that was taken. Null for an adaptive method, or if nothing was integrated. */
  step: number | null;
  accuracy: Accuracy;
}

/** The JSON in a result file's schema. Each kind of result adds fields of its own. */
export interface ResultMetadata extends Partial<Computation> {
  format: number;
  version: string;
  kind: 'sweep' | 'trajectory' | 'branches' | 'orbit' | 'basins' | 'sensitivity';
  /** The whole sweep file, with `model:` and all flags merged in. It is enough to run again. */
  model: SweepDocument;
  /** The axes, with their numbers worked out. */
  sweep: AxisMetadata[];
}

export function describeStudy(kind: ResultMetadata['kind'], { document, axes }: Study): ResultMetadata {
  return { format: FORMAT, version: VERSION, kind, model: document, sweep: axes.map(({ place: _, ...axis }) => axis) };
}
