import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Worker threads and command-line tests run the built files, so build first. Tests never touch the user's cache. */
export default function setup() {
  execFileSync(process.execPath, ['build.mjs'], { stdio: 'inherit' });
  const scratch = mkdtempSync(join(tmpdir(), 'episweep-test-'));
  process.env.EPISWEEP_TEST_SCRATCH = scratch;
  process.env.EPISWEEP_CACHE = join(scratch, 'cache');
  return () => rmSync(scratch, { recursive: true, force: true });
}
