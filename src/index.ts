export type { Source } from './files/load-study.ts';
export type { Overrides } from './model/document/overrides.ts';
export type { AxisDocument, SweepDocument, Value } from './model/document/sweep-document.ts';
export { InputError, RunError } from './model/errors.ts';
