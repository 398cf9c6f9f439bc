import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { scratchFolder } from './scratch.ts';

export const BIN = resolve('dist/cli/episweep.cjs');

/** Runs the built command, by default in a new folder. */
export function episweep(args: string[], { cwd = scratchFolder(), env = {} } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  return { status, stdout, stderr, cwd };
}
