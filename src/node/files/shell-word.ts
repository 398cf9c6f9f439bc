import { host } from '../../backends/host.ts';

/** Any text as one word of a POSIX shell command. */
export const shellWord = (text: string): string =>
  /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** A path as one word of a command for the user to type. cmd.exe and PowerShell both take double quotes, which no path there holds. */
export function typedPath(path: string): string {
  if (host.system !== 'win32') return shellWord(path);
  return /^[\w.:/\\-]+$/.test(path) ? path : `"${path}"`;
}
