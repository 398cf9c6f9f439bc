import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError, messageOf, RunError } from '../../model/errors.ts';
import { ownMark, stateOfOwner } from './owner.ts';
import { replaceFile } from './replace-file.ts';

const DAY_MS = 86_400_000;
const NO_ROOM = new Map([
  ['ENOSPC', 'the disk is full'],
  ['EDQUOT', 'the disk quota is used up'],
  ['EFBIG', 'the file has reached the largest size allowed'],
]);

const lackOfRoom = (error: unknown): string | undefined => NO_ROOM.get((error as NodeJS.ErrnoException).code ?? '');

export const writeFailure = (path: string, error: unknown): RunError =>
  new RunError(`writing ${path} failed: ${lackOfRoom(error) ?? messageOf(error)}.`, { cause: error });

/** A file that cannot even be begun is the user's mistake, unless the disk is full. */
export const unwritable = (path: string, error: unknown): Error =>
  lackOfRoom(error)
    ? writeFailure(path, error)
    : new InputError(`cannot be written: ${messageOf(error)}.`, { file: path });

/** Runs `action`, and reports any fault as a `failure` to write `path`. */
export function writing<Result>(path: string, action: () => Result, failure: typeof unwritable = writeFailure): Result {
  try {
    return action();
  } catch (error) {
    throw failure(path, error);
  }
}

export function makeWayFor(path: string): void {
  try {
    if (fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
    fs.mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw unwritable(path, error);
  }
}

const temporaryName = (path: string): string => `${path}.${ownMark()}.${randomBytes(2).toString('hex')}.tmp`;

/** A file written under a temporary name, so that its own name never shows a partial one. */
export class PendingFile {
  private readonly temporary: string;
  private readonly descriptor: number;
  private isOpen = true;
  private length = 0;

  /** `kept` is a fixed temporary name, for a caller who holds a lock on it. What that file holds is kept. */
  constructor(
    private readonly path: string,
    kept?: string,
  ) {
    this.temporary = kept ?? temporaryName(path);
    makeWayFor(path);
    removeStaleTemporaries(path);
    const flags = kept ? fs.constants.O_WRONLY | fs.constants.O_CREAT : 'wx';
    this.descriptor = writing(path, () => fs.openSync(this.temporary, flags), unwritable);
  }

  /** Appends, or with `position` overwrites. */
  write(pieces: readonly Uint8Array[], position = this.length): void {
    let at = position;
    writing(this.path, () => {
      for (const piece of pieces) {
        for (let done = 0; done < piece.length; )
          done += fs.writeSync(this.descriptor, piece, done, piece.length - done, at + done);
        at += piece.length;
      }
    });
    this.length = Math.max(this.length, at);
  }

  /** Drops all after the first `length` bytes, and appends from there. */
  truncate(length: number): void {
    writing(this.path, () => fs.ftruncateSync(this.descriptor, length));
    this.length = length;
  }

  /** `confirm` may still call it off, once the slow part is done. */
  complete(confirm?: () => void): void {
    writing(this.path, () => fs.fsyncSync(this.descriptor));
    confirm?.();
    writing(this.path, () => {
      this.close();
      replaceFile(this.temporary, this.path, temporaryName(this.path));
    });
  }

  abandon(): void {
    this.close();
    fs.rmSync(this.temporary, { force: true });
  }

  /** Leaves the temporary file where it is. */
  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    try {
      fs.closeSync(this.descriptor);
    } catch {
      // NFS repeats here a failure that a write or fsync has already reported.
    }
  }
}

/** What a killed process left while writing `path`. One on another machine is given a day to show life. */
function removeStaleTemporaries(path: string): void {
  const [folder, prefix] = [dirname(path), `${basename(path)}.`];
  try {
    for (const name of fs.readdirSync(folder)) {
      const mark = name.startsWith(prefix) && /^(\w{8}-\d+-\d+)\.\w{4}\.tmp$/.exec(name.slice(prefix.length))?.[1];
      if (!mark) continue;
      const [state, stale] = [stateOfOwner(mark), join(folder, name)];
      if (state === 'ended' || (state === 'unknown' && Date.now() - fs.statSync(stale).mtimeMs > DAY_MS))
        fs.rmSync(stale);
    }
  } catch {
    // Tidying is no reason to fail.
  }
}

export function writeWholeFile(path: string, content: string | Uint8Array): void {
  const file = new PendingFile(path);
  try {
    file.write([typeof content === 'string' ? Buffer.from(content) : content]);
    file.complete();
  } catch (error) {
    file.abandon();
    throw error;
  }
}
