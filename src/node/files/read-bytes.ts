import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { InputError, messageOf } from '../../model/errors.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import { arrowFormat, MAGIC_BYTES } from '../../results/arrow/magic.ts';

export function withOpenFile<Result>(path: string, read: (descriptor: number) => Result): Result {
  const descriptor = openSync(path, 'r');
  try {
    return read(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** The bytes of an input file. A pipe has no size to ask for, so the limit is also kept while reading. */
export function readBytes(path: string, limit: number): Uint8Array {
  const tooLarge = new InputError(`the file is larger than the limit of ${limit / 2 ** 20} MB.`, { file: path });
  function readAll(descriptor: number): Uint8Array {
    const { size } = fstatSync(descriptor);
    if (size > limit) throw tooLarge;
    const chunks: Buffer[] = [];
    for (let total = 0; total <= limit; ) {
      const chunk = Buffer.allocUnsafe(Math.max(size - total, 1 << 16));
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    throw tooLarge;
  }
  try {
    return withOpenFile(path, readAll);
  } catch (error) {
    throw error === tooLarge ? error : new InputError(`cannot be read: ${messageOf(error)}`, { file: path });
  }
}

/** By content, not by name. A pipe is never one, since looking would use up its first bytes. */
export function isArrowFile(path: string): boolean {
  const start = Buffer.alloc(MAGIC_BYTES, ' ');
  orUndefined(() => statSync(path).isFile() && withOpenFile(path, (descriptor) => readSync(descriptor, start)));
  return arrowFormat(start) !== undefined;
}
