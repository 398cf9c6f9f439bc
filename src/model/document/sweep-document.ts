/** A number, or an expression as text. */
export type Value = number | string;

export type AxisDocument = Value[] | { from: Value; to: Value; count?: Value; scale?: 'linear' | 'log' };

/** A sweep file as a plain object. docs/sweep-file.md describes each key. */
export interface SweepDocument {
  name?: string;
  description?: string;
  source?: string;
  model?: string;
  parameters?: Record<string, Value>;
  states?: Record<string, Value>;
  define?: Record<string, Value>;
  equations?: Record<string, Value>;
  infected?: string[];
  new_infections?: Record<string, Value>;
  disease_free?: Record<string, Value>;
  periodic?: Record<string, Value>;
  time?: {
    end: Value;
    start?: Value;
    step?: Value;
    discard?: Value;
    tolerance?: Value;
    method?: 'rk4' | 'dopri5';
    rtol?: Value;
    atol?: Value;
    max_steps?: Value;
  };
  sweep?: Record<string, AxisDocument>;
  sample?: { method?: 'sobol' | 'lhs' | 'random'; count: Value; seed?: Value };
  measures?: Record<string, Value>;
}

export const DOCUMENT_KEYS: readonly (keyof SweepDocument)[] = [
  'name',
  'description',
  'source',
  'model',
  'parameters',
  'states',
  'define',
  'equations',
  'infected',
  'new_infections',
  'disease_free',
  'periodic',
  'time',
  'sweep',
  'sample',
  'measures',
];
