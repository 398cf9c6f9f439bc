import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, digest } from '../../backends/native/cache.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import { writeWholeFile } from '../files/pending-file.ts';

// What was found out about this machine, kept beside the kernels. `about` holds all that the finding depends on.

const pathOf = (about: readonly string[]): string => join(cacheFolder(), 'machine', `${digest(about.join('\n'))}.json`);

export const readNote = <Note>(about: readonly string[]): Note | undefined =>
  orUndefined(() => JSON.parse(readFileSync(pathOf(about), 'utf8')) ?? undefined);

/** A note that cannot be saved is found out again. */
export function writeNote(about: readonly string[], note: object): void {
  orUndefined(() => writeWholeFile(pathOf(about), JSON.stringify(note)));
}
