import type { MethodName } from '../../kernels/integrators/stepping.ts';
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
  suggested?: { method?: MethodName; step?: number; rtol?: number; atol?: number; precision?: Precision };
}

/** Rows `start` up to `end` of a sweep, and where they were computed. */
export interface Part {
  start: number;
  end: number;
  backend: BackendName;
  device: string;
}

/** Slice `index` (from 1) of `count`: rows `start` up to `end` of the whole sweep. */
export interface Shard {
  index: number;
  count: number;
  start: number;
  end: number;
}

/** How the rows of a table were computed. */
export interface Computation {
  backend: BackendName;
  device: string;
  precision: Precision;
  /** Null if nothing was integrated. Absent in the oldest files, where `model.time` tells it. */
  method?: MethodName | null;
  /** Present if rows that failed were computed again, in f64 or by the stiff method, and then succeeded. */
  recomputed_rows?: number;
  /** The step that was taken. Null for an adaptive method, or if nothing was integrated. */
  step: number | null;
  accuracy: Accuracy;
  /** Present if the table was merged or resumed from more than one device. */
  parts?: Part[];
}

/** The JSON in a result file's schema. Each kind of result adds fields of its own. */
export interface ResultMetadata extends Partial<Computation> {
  format: number;
  version: string;
  kind: 'sweep' | 'trajectory' | 'branches' | 'bifurcation-map' | 'orbit' | 'basins' | 'sensitivity' | 'fit';
  /** The whole sweep file, with `model:` and all flags merged in. It is enough to run again. */
  model: SweepDocument;
  /** The axes, with their numbers worked out. */
  sweep: AxisMetadata[];
  /** Present if the table is only a slice of the sweep. */
  shard?: Shard;
}

export function describeStudy(kind: ResultMetadata['kind'], { document, axes }: Study): ResultMetadata {
  return { format: FORMAT, version: VERSION, kind, model: document, sweep: axes.map(({ place: _, ...axis }) => axis) };
}

export function computationOf(whole: Computation): Computation {
  const { backend, device, precision, method, step, accuracy, recomputed_rows, parts } = whole;
  return {
    backend,
    device,
    precision,
    method,
    step,
    accuracy,
    ...(recomputed_rows && { recomputed_rows }),
    ...(parts && { parts }),
  };
}
