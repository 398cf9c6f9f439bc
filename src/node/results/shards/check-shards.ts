import { InputError } from '../../../model/errors.ts';
import { flag } from '../../../model/option-names.ts';
import { type Computation, computationOf, type Shard } from '../../../results/metadata.ts';
import type { ResultReader } from '../../../results/read-result.ts';
import { MOST_SHARDS } from '../../../results/shard.ts';
import { differences, digestOf, type Identity, identityOf } from '../identity.ts';
import { numberRanges } from './number-ranges.ts';

/** What merging needs to know of one file. It is small, since there may be thousands. */
export interface ShardFile extends Computation {
  file: string;
  version: string;
  shard: Shard;
  /** The same for all shards of one sweep. */
  identity: Identity;
}

export function describeShard(file: string, { metadata, columns, rows }: ResultReader): ShardFile {
  if (!metadata) throw new InputError('episweep did not write this Arrow file.', { file });
  const { shard, version, precision, step, accuracy } = metadata;
  if (!shard || !accuracy) {
    throw new InputError(`this is a whole result, not a shard. Shards come from "run ${flag('shard')} i/n".`, { file });
  }
  if (rows !== shard.end - shard.start || shard.index < 1 || shard.index > shard.count || shard.count > MOST_SHARDS) {
    throw new InputError(`its ${rows} rows are not those of shard ${shard.index} of ${shard.count}.`, { file });
  }
  const settings = { 'number of shards': shard.count, precision, method: metadata.method, step };
  const identity = { ...identityOf({ ...metadata, shard: undefined }, settings), 'the columns': digestOf(columns) };
  return { file, version, shard, identity, ...computationOf(metadata as Computation) };
}

/** The files in order of their rows, if they are every shard of one sweep, once each. */
export function inShardOrder(files: readonly ShardFile[]): ShardFile[] {
  const typical = mostCommon(files);
  const byIndex = new Map<number, ShardFile>();
  for (const one of files) {
    const [place, { index, count }] = [{ file: one.file }, one.shard];
    const changed = differences(typical.identity, one.identity);
    if (changed)
      throw new InputError(`this is a shard of another sweep than ${typical.file}: they differ in ${changed}.`, place);
    const twin = byIndex.get(index);
    if (twin) throw new InputError(`shard ${index} of ${count} is repeated: ${twin.file} holds it too.`, place);
    byIndex.set(index, one);
  }
  const { count } = typical.shard;
  const missing = Array.from({ length: count }, (_, i) => i + 1).filter((index) => !byIndex.has(index));
  if (missing.length > 0) {
    const [noun, verb] = missing.length === 1 ? ['shard', 'is'] : ['shards', 'are'];
    throw new InputError(`${noun} ${numberRanges(missing)} of ${count} ${verb} missing.`);
  }
  const ordered = files.toSorted((a, b) => a.shard.index - b.shard.index);
  const misfit = ordered.find(({ shard }, i) => shard.start !== (ordered[i - 1]?.shard.end ?? 0));
  if (misfit) throw new InputError('its rows do not follow those of the shard before it.', { file: misfit.file });
  return ordered;
}

/** So that the odd one out is blamed, wherever it stands in the list. */
function mostCommon(files: readonly ShardFile[]): ShardFile {
  const keys = files.map(({ identity }) => JSON.stringify(identity));
  const counts = new Map<string, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  const [most] = [...counts].reduce((best, next) => (next[1] > best[1] ? next : best));
  return files[keys.indexOf(most)];
}
