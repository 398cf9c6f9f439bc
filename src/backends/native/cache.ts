import { createHash, randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { RunError } from '../../model/errors.ts';
import { orUndefined } from '../../model/or-undefined.ts';

const digest = (content: string | Uint8Array): string =>
  createHash('sha256').update(content).digest('hex').slice(0, 32);

function cacheFolder(): string {
  const { EPISWEEP_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return resolve(EPISWEEP_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), '.cache'), 'episweep'));
}

/**
 * The path of the library for `identity`, built if need be. A library is named after its own hash and checked
 * before use, since loading a damaged one would crash the process. Files appear only by renaming, so any number of
 * runs may share the folder without a lock.
 */
export async function cachedLibrary(identity: string, build: (path: string) => Promise<void>): Promise<string> {
  const key = digest(identity);
  const found = lookUp(cacheFolder(), key);
  if (found) return found;
  try {
    fs.mkdirSync(cacheFolder(), { recursive: true, mode: 0o700 });
    fs.accessSync(cacheFolder(), fs.constants.W_OK);
    return await buildInto(cacheFolder(), key, build);
  } catch (error) {
    const isFileFault = error instanceof Error && 'syscall' in error;
    if (!isFileFault) throw error;
    return lookUp(temporaryFolder(), key) ?? buildInto(temporaryFolder(), key, build);
  }
}

function lookUp(folder: string, key: string): string | undefined {
  const hash = orUndefined(() => fs.readFileSync(join(folder, `${key}.hash`), 'utf8')) ?? '';
  const path = join(folder, `${key}-${hash}.so`);
  return /^\w+$/.test(hash) && orUndefined(() => digest(fs.readFileSync(path))) === hash ? path : undefined;
}

async function buildInto(folder: string, key: string, build: (path: string) => Promise<void>): Promise<string> {
  const scratch = join(folder, `${randomUUID()}.tmp`);
  try {
    // A full or read-only folder should fail here, as a file fault, and not inside the compiler.
    fs.writeFileSync(scratch, '.');
    fs.rmSync(scratch);
    await build(scratch);
    if (!fs.existsSync(scratch)) throw new RunError('the C compiler reported success but wrote nothing');
    const hash = digest(fs.readFileSync(scratch));
    const path = join(folder, `${key}-${hash}.so`);
    fs.renameSync(scratch, path);
    fs.writeFileSync(scratch, hash);
    fs.renameSync(scratch, join(folder, `${key}.hash`));
    return path;
  } finally {
    fs.rmSync(scratch, { force: true });
  }
}

let temporary: string | undefined;

/** Stands in for a cache that cannot be written, until the process ends. */
function temporaryFolder(): string {
  if (!temporary) {
    const folder = fs.mkdtempSync(join(tmpdir(), 'episweep-'));
    process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
    temporary = folder;
  }
  return temporary;
}
