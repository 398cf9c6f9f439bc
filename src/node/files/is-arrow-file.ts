import { closeSync, openSync, readSync, statSync } from 'node:fs';

/** By content, not by name. A pipe is never one, since looking would use up its first bytes. */
export function isArrowFile(path: string): boolean {
  let descriptor: number | undefined;
  try {
    if (!statSync(path).isFile()) return false;
    descriptor = openSync(path, 'r');
    const start = Buffer.alloc(8, ' ');
    readSync(descriptor, start);
    return start.toString('latin1') === 'ARROW1\0\0';
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
