import { randomBytes } from 'node:crypto';
import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, statSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf, RunError } from '../model/errors.ts';

/** A file written under a temporary name, so that its own name never shows a partial one. */
export class PendingFile {
  private readonly temporary: string;
  private readonly descriptor: number;
  private isOpen = true;
  private length = 0;

  constructor(private readonly path: string) {
    this.temporary = `${path}.${randomBytes(4).toString('hex')}.tmp`;
    try {
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
      mkdirSync(dirname(path), { recursive: true });
      this.descriptor = openSync(this.temporary, 'wx');
    } catch (error) {
      throw new InputError(`cannot be written: ${messageOf(error)}.`, { file: path });
    }
  }

  /** Appends, or with `position` overwrites. */
  write(pieces: readonly Uint8Array[], position = this.length): void {
    let at = position;
    this.attempt(() => {
      for (const piece of pieces) {
        for (let done = 0; done < piece.length; )
          done += writeSync(this.descriptor, piece, done, piece.length - done, at + done);
        at += piece.length;
      }
    });
    this.length = Math.max(this.length, at);
  }

  complete(): void {
    this.attempt(() => {
      fsyncSync(this.descriptor);
      this.close();
      renameSync(this.temporary, this.path);
    });
  }

  abandon(): void {
    this.close();
    rmSync(this.temporary, { force: true });
  }

  private close(): void {
    if (this.isOpen) closeSync(this.descriptor);
    this.isOpen = false;
  }

  private attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      throw new RunError(`writing ${this.path} failed: ${messageOf(error)}.`, { cause: error });
    }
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
