import { createHash } from 'node:crypto';
import type { ResultMetadata } from '../../results/metadata.ts';

/** A digest of each thing that decides a table's values, under the name that a user knows it by. */
export type Identity = Record<string, string>;

const WITHOUT_EFFECT = ['name', 'description', 'source'];

export const digestOf = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);

/** `settings` are any options of the job, beyond its sweep file, that change its result. */
export function identityOf({ kind, model, shard }: ResultMetadata, settings: object = {}): Identity {
  const parts = [
    ['the command', kind],
    ['the shard', shard && [shard.index, shard.count]],
    ...Object.entries(model)
      .filter(([key]) => !WITHOUT_EFFECT.includes(key))
      .map(([key, section]) => [`"${key}"`, section]),
    ...Object.entries(settings).map(([key, value]) => [`the ${key}`, value]),
  ];
  const given = parts.filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, digestOf(value)]));
}

/** What differs, as words. Empty if nothing does. */
export function differences(one: Identity, other: Identity): string {
  return Object.keys({ ...one, ...other })
    .filter((name) => one[name] !== other[name])
    .join(' and ');
}
