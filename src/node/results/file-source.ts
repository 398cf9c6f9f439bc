import { closeSync, fstatSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import type { SweepDocument } from '../../model/document/sweep-document.ts';
import { InputError, messageOf } from '../../model/errors.ts';
import type { ByteSource } from '../../results/byte-source.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import { openResult, type ResultReader, readMetadata } from '../../results/read-result.ts';

/** Smaller reads are quicker done at once. Larger ones give signals and timers their turn. */
const LARGE_READ_BYTES = 1 << 15;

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
        for (let count = 1; count > 0 && done < length; done += count) {
          const request = [descriptor, bytes, done, length - done, start + done] as const;
          count = length < LARGE_READ_BYTES ? readSync(...request) : (await promisify(read)(...request)).bytesRead;
        }
        return new Uint8Array(bytes.buffer, 0, done);
      } catch (error) {
        throw unreadable(error);
      }
    },
    close: () => closeSync(descriptor),
  };
}

export async function withFileSource<T>(path: string, work: (source: ByteSource) => Promise<T>): Promise<T> {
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

/** The sweep file that a result was made from. */
export const sweepIn = async (path: string): Promise<SweepDocument> => (await metadataIn(path)).model;

export async function metadataIn(path: string): Promise<ResultMetadata> {
  const metadata = await withFileSource(path, readMetadata);
  if (metadata) return metadata;
  throw new InputError('episweep did not write this Arrow file, so it holds no model.', { file: path });
}
