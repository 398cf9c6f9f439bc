import { existsSync, rmSync } from 'node:fs';
import { extname } from 'node:path';
import { host } from '../../backends/host.ts';
import { orUndefined } from '../../model/or-undefined.ts';

const IN_USE = ['EPERM', 'EBUSY', 'EACCES'];
/** A virus scanner holds a new file for a moment. */
const PAUSES_MS = [0, 20, 100, 400, 1000];

/**
 * Renames `from` to `to`. Windows refuses while `to` is open. If the reader lets it be moved, as `view` does, it goes
 * to `aside` first. If not, as with Excel, the finished work is kept under another name, which the error gives.
 */
export function replaceFile(from: string, to: string, aside: string): void {
  if (host.system === 'win32') replaceOnWindows(from, to, aside);
  else host.rename(from, to);
}

function replaceOnWindows(from: string, to: string, aside: string): void {
  for (const pause of PAUSES_MS) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    if (renamed(from, to)) return;
    if (!existsSync(to) || !renamed(to, aside)) continue;
    if (renamed(from, to)) {
      orUndefined(() => rmSync(aside));
      return;
    }
    host.rename(aside, to);
  }
  const ending = extname(to);
  let other = to;
  for (let copy = 2; existsSync(other); copy++) other = `${to.slice(0, to.length - ending.length)}-${copy}${ending}`;
  host.rename(from, other);
  if (other !== to) throw new Error(`another program has it open. The new file is complete, and was saved as ${other}`);
}

function renamed(from: string, to: string): boolean {
  try {
    host.rename(from, to);
    return true;
  } catch (error) {
    if (IN_USE.includes((error as NodeJS.ErrnoException).code ?? '')) return false;
    throw error;
  }
}
