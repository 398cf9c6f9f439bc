import { InputError } from '../model/errors.ts';
import { orUndefined } from '../model/or-undefined.ts';
import { FORMAT, type ResultMetadata } from './metadata.ts';

/** A type's name, a list of things alike, or an object whose keys may end in `?`. The key `*` stands for all. */
export type Form = string | [Form] | { [key: string]: Form };

export function fits(value: unknown, form: Form): boolean {
  if (form === 'integer') return Number.isSafeInteger(value);
  if (typeof form === 'string') return form.split(' or ').includes(value === null ? 'null' : typeof value);
  if (Array.isArray(form)) return Array.isArray(value) && value.every((item) => fits(item, form[0]));
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  return Object.entries(form).every(([key, inner]) => {
    if (key === '*') return Object.values(value).every((item) => fits(item, inner));
    const field = (value as Record<string, unknown>)[key.replace('?', '')];
    return (key.endsWith('?') && field === undefined) || fits(field, inner);
  });
}

const ROWS = { start: 'integer', end: 'integer' };
const SHARED: Form = {
  version: 'string',
  kind: 'string',
  model: {},
  sweep: [
    { name: 'string', column: 'string', 'from?': 'number', 'to?': 'number', 'count?': 'number', 'values?': ['number'] },
  ],
  'accuracy?': { ok: 'boolean' },
  'shard?': { index: 'integer', count: 'integer', ...ROWS },
  'parts?': [ROWS],
};

/** Checks the fields that every kind of result has. Fields that it does not know are kept. */
export function parseMetadata(json: string, file: string): ResultMetadata {
  const damaged = new InputError('the metadata in this file is damaged.', { file });
  const metadata: ResultMetadata = orUndefined(() => JSON.parse(json));
  if (!fits(metadata, { format: 'integer' })) throw damaged;
  const { format, version } = metadata;
  if (format > FORMAT) {
    const writer = typeof version === 'string' ? `episweep ${version.slice(0, 40)}` : 'a later episweep';
    const reason = `${writer} wrote this file in format ${format}, and this episweep reads formats up to ${FORMAT}.`;
    throw new InputError(`${reason} Update episweep.`, { file });
  }
  if (format < 1 || !fits(metadata, SHARED)) throw damaged;
  return metadata;
}
