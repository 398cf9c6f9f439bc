import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { host } from '../../backends/host.ts';
import { orUndefined } from '../../model/or-undefined.ts';

/** Expands `*` and `?` as a POSIX shell does, since Windows' shells do not. What matches nothing stays as it is. */
export function expandWildcards(path: string): string[] {
  if (!/[*?]/.test(path) || existsSync(path) || dirname(path) === path) return [path];
  const source = basename(path).replace(
    /[$()*+.?[\\\]^{|}]/g,
    (sign) => ({ '*': '.*', '?': '.' })[sign] ?? `\\${sign}`,
  );
  const pattern = new RegExp(
    `^${/^[*?]/.test(basename(path)) ? '(?!\\.)' : ''}${source}$`,
    host.system === 'win32' ? 'i' : '',
  );
  const found = expandWildcards(dirname(path)).flatMap((folder) =>
    (orUndefined(() => readdirSync(folder)) ?? [])
      .filter((name) => pattern.test(name))
      .map((name) => join(folder, name)),
  );
  return found.length > 0 ? found.sort() : [path];
}
