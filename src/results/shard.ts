import { InputError } from '../model/errors.ts';
import type { Shard } from './metadata.ts';

export const MOST_SHARDS = 1_000_000;

/** Shards are consecutive stretches of rows, whose lengths differ by at most one. */
export function shardOf({ index, count }: Pick<Shard, 'index' | 'count'>, rows: number): Shard {
  if (!Number.isInteger(count) || count < 1 || count > MOST_SHARDS) {
    throw new InputError(`the number of shards must be a whole number from 1 to ${MOST_SHARDS}, not ${count}.`);
  }
  if (!Number.isInteger(index) || index < 1 || index > count) {
    throw new InputError(`there is no shard ${index} of ${count}. They are numbered from 1 to ${count}.`);
  }
  const edge = (shards: number): number => Number((BigInt(rows) * BigInt(shards)) / BigInt(count));
  return { index, count, start: edge(index - 1), end: edge(index) };
}
