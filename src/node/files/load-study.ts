import { realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type { Files } from '../../load/files.ts';
import { readReadableSbml, readStudy, type Source } from '../../load/read-study.ts';
import type { Overrides } from '../../model/document/overrides.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import type { Study } from '../../model/study.ts';
import type { FitMetadata } from '../../results/kinds.ts';
import { bundledNames, bundledPath } from './bundled.ts';
import { isArrowFile, readBytes } from './read-bytes.ts';

export { isOdeFile, isSbmlFile } from '../../load/files.ts';
export type { Source };

const DISK: Files = {
  beside: (from, name) => (isAbsolute(name) ? name : join(dirname(from), name)),
  has: (path) => orUndefined(() => !statSync(path).isDirectory()) ?? false,
  read: readBytes,
  // A pipe, such as /dev/stdin, has no real path.
  realPath: (path) => orUndefined(() => realpathSync(path)) ?? path,
  exampleNames: bundledNames,
  examplePath: bundledPath,
  sweepIn: async (path) => (isArrowFile(path) ? (await import('../results/file-source.ts')).sweepIn(path) : undefined),
};

export const loadReadableSbml = (path: string, infected?: string[]): Promise<Study> =>
  readReadableSbml(DISK, path, infected);

/** `out` is where the caller will write, which must not be a table that the study reads. */
export function loadStudy(source: Source, overrides: Overrides & { out?: unknown } = {}): Promise<Study> {
  return readStudy(DISK, source, overrides, (table) => {
    const { out } = overrides;
    if (typeof out !== 'string' || DISK.realPath(out) !== DISK.realPath(table)) return;
    const reason = `the sweep reads this table, and the result would replace it. Give another name with ${flag('out')}.`;
    throw new InputError(reason, { file: out });
  });
}

/** What a fit found, if `source` is its result file. */
export async function fitIn(source: Source): Promise<FitMetadata | undefined> {
  if (typeof source !== 'string' || !isArrowFile(source)) return undefined;
  const metadata = await (await import('../results/file-source.ts')).metadataIn(source);
  return metadata.kind === 'fit' ? (metadata as FitMetadata) : undefined;
}
