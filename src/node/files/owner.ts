import { createHash } from 'node:crypto';
import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { host } from '../../backends/host.ts';
import { orUndefined } from '../../model/or-undefined.ts';

/** Process numbers mean something only within one boot of one machine, or one container on it. */
function machine(): string {
  const boot = host.readProc('sys/kernel/random/boot_id');
  const container = orUndefined(() => readlinkSync('/proc/self/ns/pid'));
  return createHash('sha256').update([hostname(), boot, container].join('\n')).digest('hex').slice(0, 8);
}

/** Linux tells when a process started, which tells it from a later one with its number. */
function inspect(pid: number): { isZombie: boolean; started: string } {
  const stat = host.readProc(`${pid}/stat`) ?? '';
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { isZombie: fields[0] === 'Z', started: fields[19] ?? '0' };
}

/** Names this process in a file or a file's name, so that a later one can tell whether it has ended. */
export const ownMark = (): string => `${machine()}-${process.pid}-${inspect(process.pid).started}`;

/** `unknown` is for a process on another machine, or one that cannot be told from a later one with its number. */
export function stateOfOwner(mark: string): 'running' | 'ended' | 'unknown' {
  const [, where, pid, started] = /^(\w{8})-([1-9]\d{0,8})-(\d+)$/.exec(mark) ?? [];
  if (where !== machine()) return 'unknown';
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return 'ended';
  }
  const found = inspect(Number(pid));
  if (found.started === '0') return 'unknown';
  return found.isZombie || found.started !== started ? 'ended' : 'running';
}
