import type { MethodName } from '../../../kernels/integrators/stepping.ts';
import type { Noise } from '../../../kernels/measures/likelihood.ts';

/** A number, or an expression as text. */
export type Value = number | string;

export type AxisDocument =
  | Value[]
  | { from: Value; to: Value; count?: Value; scale?: 'linear' | 'log' }
  | {
      distribution: 'normal' | 'lognormal' | 'gamma' | 'beta';
      mean: Value;
      sd: Value;
      from?: Value;
      to?: Value;
      count?: never;
    }
  | { distribution: 'triangular'; from: Value; mode: Value; to: Value; count?: never };

/** Under an indexed key such as `beta[i]`: one value for all, the name of a CSV file, or values by position or label. */
export type IndexedValue = Value | IndexedValue[] | { [label: string]: IndexedValue };

/** `times` and `values`, or the `file` that has them under the headers `time` and `value`. */
export interface InputDocument {
  times?: Value[];
  values?: Value[] | Record<string, Value[]>;
  file?: string;
  time?: string;
  value?: string;
  /** The header of the labels, in a table that has a row for each time and label. */
  label?: string;
  between?: 'linear' | 'step';
}

export interface DataDocument extends Omit<InputDocument, 'between' | 'values'> {
  /** Null, `NA` or empty where one is missing. */
  values?: (Value | null)[];
  model: string;
  noise: Noise;
  size?: Value;
  sd?: Value;
}

export interface EventDocument {
  at?: Value | Value[];
  every?: Value;
  until?: Value;
  when?: string;
  set: Record<string, IndexedValue>;
  at_start?: boolean;
  priority?: Value;
  persistent?: boolean;
  values_from?: 'trigger' | 'firing';
}

export interface AboutDocument {
  label?: string;
  symbol?: string;
  unit?: string;
  range?: [Value, Value];
}

/** A sweep file as a plain object. docs/sweep-file.md describes each key. */
export interface SweepDocument {
  name?: string;
  description?: string;
  source?: string;
  model?: string;
  /** A count, or labels. */
  dimensions?: Record<string, number | Value[]>;
  parameters?: Record<string, IndexedValue>;
  states?: Record<string, IndexedValue>;
  define?: Record<string, Value>;
  inputs?: Record<string, InputDocument>;
  equations?: Record<string, Value>;
  events?: Record<string, EventDocument>;
  infected?: string[];
  new_infections?: Record<string, Value>;
  disease_free?: Record<string, Value>;
  periodic?: Record<string, Value>;
  time?: {
    /** Needed unless there is a `period`. */
    end?: Value;
    period?: Value;
    start?: Value;
    step?: Value;
    discard?: Value;
    tolerance?: Value;
    method?: MethodName | 'auto';
    rtol?: Value;
    atol?: Value;
    max_steps?: Value;
  };
  sweep?: Record<string, AxisDocument>;
  sample?: { method?: 'sobol' | 'lhs' | 'random'; count: Value; seed?: Value };
  /** The path of a CSV, TSV or Arrow file, or the table itself by columns or by rows. */
  cases?: string | Record<string, Value[]> | Record<string, Value>[];
  outputs?: Record<string, Value>;
  data?: Record<string, DataDocument>;
  measures?: Record<string, Value>;
  about?: Record<string, AboutDocument>;
}

export const DOCUMENT_KEYS: readonly (keyof SweepDocument)[] = [
  'name',
  'description',
  'source',
  'model',
  'dimensions',
  'parameters',
  'states',
  'define',
  'inputs',
  'equations',
  'events',
  'infected',
  'new_infections',
  'disease_free',
  'periodic',
  'time',
  'sweep',
  'sample',
  'cases',
  'outputs',
  'data',
  'measures',
  'about',
];
