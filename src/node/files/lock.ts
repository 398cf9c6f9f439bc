import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { ownMark, stateOfOwner } from './owner.ts';
import { makeWayFor, unwritable, writeFailure } from './pending-file.ts';
import { withOpenFile } from './read-bytes.ts';

export interface Lock {
  isHeld(): boolean;
  /** Fails if another run has taken the lock for dead. Call it before each write. */
  confirm(): void;
  release(): void;
}

const HEARTBEAT_MS = 2000;
const SILENCE_MS = 30_000;
/** Longer than the clocks of two machines are likely to differ. */
const LONG_DEAD_MS = 600_000;

export const lockPath = (path: string): string => `${path}.lock`;

/**
 * Keeps other runs away from `path`. File locks are missing from Node and switched off on many cluster file
 * systems, so this is a file that names its holder. One whose process cannot be inspected shows that it lives by touching the file.
 */
export async function lockOutput(path: string, signal?: AbortSignal, silenceMs = SILENCE_MS): Promise<Lock> {
  makeWayFor(path);
  for (;;) {
    const descriptor = create(path);
    if (descriptor !== undefined) return hold(path, descriptor);
    await clearIfDead(path, signal, silenceMs);
  }
}

function create(path: string): number | undefined {
  try {
    return fs.openSync(lockPath(path), 'wx');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return undefined;
    throw unwritable(path, error);
  }
}

function hold(path: string, descriptor: number): Lock {
  const { ino } = fs.fstatSync(descriptor, { bigint: true });
  const isHeld = (): boolean => fs.statSync(lockPath(path), { bigint: true, throwIfNoEntry: false })?.ino === ino;
  const heartbeat = setInterval(() => {
    try {
      fs.futimesSync(descriptor, new Date(), new Date());
    } catch {
      // The next write will meet the same fault, and report it.
    }
  }, HEARTBEAT_MS).unref();
  function release(): void {
    clearInterval(heartbeat);
    const wasHeld = isHeld();
    fs.closeSync(descriptor);
    if (wasHeld) fs.rmSync(lockPath(path), { force: true });
  }
  try {
    fs.writeSync(descriptor, `${ownMark()}\nprocess ${process.pid} on ${hostname()}\n`);
  } catch (error) {
    release();
    throw writeFailure(path, error);
  }
  return {
    isHeld,
    confirm() {
      if (!isHeld()) throw new RunError(`another run has taken over ${path}, or its lock file was deleted.`);
    },
    release,
  };
}

/** Returns when it is worth trying again. */
async function clearIfDead(path: string, signal: AbortSignal | undefined, silenceMs: number): Promise<void> {
  const [first, since] = [look(path), performance.now()];
  for (let now = first; now && now.text === first?.text; now = look(path)) {
    const [mark, holder] = now.text.split('\n');
    const state = stateOfOwner(mark);
    if (state === 'running' || (state === 'unknown' && now.touched !== first.touched)) {
      const fix = `Wait for it, or choose another name with ${flag('out')}.`;
      throw new RunError(`another run (${holder}) is writing ${path}, and holds ${lockPath(path)}. ${fix}`);
    }
    // An empty lock is one whose holder was stopped in the instant between making it and signing it.
    const isSilent = performance.now() - since > (mark ? silenceMs : silenceMs / 10);
    if (state === 'ended' || isSilent || Date.now() - now.touched > LONG_DEAD_MS) {
      return fs.rmSync(lockPath(path), { force: true });
    }
    await sleep(100);
    signal?.throwIfAborted();
  }
}

/** Opening the file makes NFS fetch its attributes afresh, which `stat` alone does not. */
function look(path: string): { text: string; touched: number } | undefined {
  try {
    return withOpenFile(lockPath(path), (fd) => ({
      text: fs.readFileSync(fd, 'utf8'),
      touched: fs.fstatSync(fd).mtimeMs,
    }));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw unwritable(path, error);
    // A link that leads nowhere can be neither created nor opened.
    if (fs.lstatSync(lockPath(path), { throwIfNoEntry: false })?.isSymbolicLink()) fs.rmSync(lockPath(path));
    return undefined;
  }
}
