import { spawnSync } from 'node:child_process';
import { readFileSync, renameSync } from 'node:fs';
import { orUndefined } from '../model/or-undefined.ts';

/** What differs between Linux, macOS and Windows. Tests replace its parts, to imitate a system that they are not on. */
export interface Host {
  system: NodeJS.Platform;
  /** A file under `/proc`, which only Linux has. */
  readProc(path: string): string | undefined;
  /** What a program prints, if it runs and succeeds. */
  ask(program: string, ...args: string[]): string | undefined;
  rename(from: string, to: string): void;
}

export const host: Host = {
  system: process.platform,
  readProc: (path) => orUndefined(() => readFileSync(`/proc/${path}`, 'utf8')),
  ask(program, ...args) {
    const { status, stdout } = spawnSync(program, args, { encoding: 'utf8', timeout: 10_000, windowsHide: true });
    return status === 0 ? stdout.trim() : undefined;
  },
  rename: renameSync,
};
