import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** A new folder, removed when the tests end, holding the given files. */
export function scratchFolder(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(process.env.EPISWEEP_TEST_SCRATCH as string, 'case-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}
