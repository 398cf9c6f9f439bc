import { InputError } from '../model/errors.ts';
import { FORMAT, type ResultMetadata } from './metadata.ts';

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isNumber = (value: unknown): boolean => typeof value === 'number';
const isAbsentOr = (value: unknown, test: (value: unknown) => boolean): boolean => value === undefined || test(value);

const isAxis = (axis: unknown): boolean =>
  isRecord(axis) &&
  typeof axis.name === 'string' &&
  typeof axis.column === 'string' &&
  [axis.from, axis.to, axis.count].every((value) => isAbsentOr(value, isNumber)) &&
  isAbsentOr(axis.values, (values) => Array.isArray(values) && values.every(isNumber));

const isAccuracy = (accuracy: unknown): boolean => isRecord(accuracy) && typeof accuracy.ok === 'boolean';

const isWhole = (record: unknown, keys: string[]): boolean =>
  isRecord(record) && keys.every((key) => Number.isSafeInteger(record[key]));
const isShard = (shard: unknown): boolean => isWhole(shard, ['index', 'count', 'start', 'end']);
const areParts = (parts: unknown): boolean =>
  Array.isArray(parts) && parts.every((part) => isWhole(part, ['start', 'end']));

/** Checks the fields that every kind of result has. Fields that it does not know are kept. */
export function parseMetadata(json: string, file: string): ResultMetadata {
  const damaged = new InputError('the description of the run in this file is damaged.', { file });
  let metadata: unknown;
  try {
    metadata = JSON.parse(json);
  } catch {
    throw damaged;
  }
  if (!isRecord(metadata) || !Number.isInteger(metadata.format)) throw damaged;
  const { format, version, kind, model, sweep, accuracy, shard, parts } = metadata;
  if ((format as number) > FORMAT) {
    const writer = typeof version === 'string' ? `episweep ${version.slice(0, 40)}` : 'a later episweep';
    const reason = `${writer} wrote this file in format ${format}, and this episweep reads formats up to ${FORMAT}.`;
    throw new InputError(`${reason} Update episweep.`, { file });
  }
  const isSound =
    (format as number) >= 1 &&
    typeof version === 'string' &&
    typeof kind === 'string' &&
    isRecord(model) &&
    Array.isArray(sweep) &&
    sweep.every(isAxis) &&
    isAbsentOr(accuracy, isAccuracy) &&
    isAbsentOr(shard, isShard) &&
    isAbsentOr(parts, areParts);
  if (!isSound) throw damaged;
  return metadata as unknown as ResultMetadata;
}
