import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { InputError, messageOf } from '../model/errors.ts';
import { startsLikeArrow } from './arrow/footer.ts';
import type { ByteSource } from './byte-source.ts';
import { openResult, type ResultReader } from './read-result.ts';

/** An open file. It stays whole even if a later run takes its name. */
export function fileSource(path: string): ByteSource & { close(): void } {
  const unreadable = (error: unknown): InputError =>
    (error as NodeJS.ErrnoException).code === 'ENOENT'
      ? new InputError('there is no such file.', { file: path })
      : new InputError(`cannot be read: ${messageOf(error)}.`, { file: path });
  let descriptor: number;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    throw unreadable(error);
  }
  return {
    name: path,
    size: fstatSync(descriptor).size,
    async read(start, length) {
      const bytes = Buffer.allocUnsafeSlow(length);
      try {
        let done = 0;
        for (let count = 1; count > 0 && done < length; done += count)
          count = readSync(descriptor, bytes, done, length - done, start + done);
        return new Uint8Array(bytes.buffer, 0, done);
      } catch (error) {
        throw unreadable(error);
      }
    },
    close: () => closeSync(descriptor),
  };
}

export async function withFileSource<Result>(
  path: string,
  work: (source: ByteSource) => Promise<Result>,
): Promise<Result> {
  const source = fileSource(path);
  try {
    return await work(source);
  } finally {
    source.close();
  }
}

/** Opens a result file for the length of `work`. */
export function withResultFile<Result>(path: string, work: (reader: ResultReader) => Promise<Result>): Promise<Result> {
  return withFileSource(path, async (source) => work(await openResult(source)));
}

/** By content, not by name. A pipe is never one, since looking would use up its first bytes. */
export async function isArrowFile(path: string): Promise<boolean> {
  try {
    return (
      statSync(path).isFile() && (await withFileSource(path, async ({ read }) => startsLikeArrow(await read(0, 6))))
    );
  } catch {
    return false;
  }
}
