import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError, messageOf } from '../../model/errors.ts';

/** The bytes of an input file. A pipe has no size to ask for, so the limit is also kept while reading. */
export function readBytes(path: string, limit: number): Uint8Array {
  const tooLarge = new InputError(`the file is larger than the limit of ${limit / 2 ** 20} MB.`, { file: path });
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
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
  } catch (error) {
    throw error === tooLarge ? error : new InputError(`cannot be read: ${messageOf(error)}`, { file: path });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
