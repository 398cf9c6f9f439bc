import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { arrowFormat, MAGIC_BYTES } from '../../results/arrow/magic.ts';

/** By content, not by name. A pipe is never one, since looking would use up its first bytes. */
export function isArrowFile(path: string): boolean {
  let descriptor: number | undefined;
  try {
    if (!statSync(path).isFile()) return false;
    descriptor = openSync(path, 'r');
    const start = Buffer.alloc(MAGIC_BYTES, ' ');
    readSync(descriptor, start);
    return arrowFormat(start) !== undefined;
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
