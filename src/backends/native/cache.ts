import { createHash, randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { RunError } from '../../model/errors.ts';
import { orUndefined } from '../../model/or-undefined.ts';

const MOST_BYTES = 100e6;
/** Another run may be about to load a library that was used this lately. */
const SPARED_MS = 3_600_000;
/** Libraries, their hashes, and what a killed compiler leaves. The folder may hold a user's files too. */
const OWN_FILE = /^([0-9a-f]{32}(-[0-9a-f]{32}\.so|\.hash)|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\.(tmp|lib|exp))$/;

export const digest = (content: string | Uint8Array): string =>
  createHash('sha256').update(content).digest('hex').slice(0, 32);

export function cacheFolder(): string {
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
    orUndefined(() => evict(cacheFolder()));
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
  if (!/^\w+$/.test(hash) || orUndefined(() => digest(fs.readFileSync(path))) !== hash) return undefined;
  for (const used of [path, join(folder, `${key}.hash`)])
    orUndefined(() => fs.utimesSync(used, new Date(), new Date()));
  return path;
}

/** Removes the least recently used files until the rest fit. */
function evict(folder: string): void {
  const files = fs.readdirSync(folder).flatMap((name) => {
    const stats = OWN_FILE.test(name) && fs.statSync(join(folder, name), { throwIfNoEntry: false });
    return stats ? [{ path: join(folder, name), size: stats.size, used: stats.mtimeMs }] : [];
  });
  let total = 0;
  for (const { path, size, used } of files.sort((a, b) => b.used - a.used)) {
    total += size;
    if (total > MOST_BYTES && Date.now() - used > SPARED_MS) orUndefined(() => fs.rmSync(path));
  }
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
    // Windows does not let a loaded library be deleted.
    process.once('exit', () => orUndefined(() => fs.rmSync(folder, { recursive: true, force: true })));
    temporary = folder;
  }
  return temporary;
}
