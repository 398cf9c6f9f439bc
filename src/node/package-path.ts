import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A path inside the installed package. This module sits two folders down, both as source and once built. */
export function packagePath(...parts: string[]): string {
  const root = join(dirname(fileURLToPath(import.meta.url)), '..', '..');
  if (!existsSync(join(root, 'sweeps'))) throw new Error(`episweep's own files are not at ${root}. Do not bundle it.`);
  return join(root, ...parts);
}
