import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';

/** Worker threads and command-line tests run the built files, so build first. Tests never touch the user's cache. */
export default function setup() {
  execFileSync(process.execPath, ['build.mjs'], { stdio: 'inherit' });
  const scratch = mkdtempSync(join(tmpdir(), 'episweep-test-'));
  process.env.EPISWEEP_TEST_SCRATCH = scratch;
  process.env.EPISWEEP_CACHE = join(scratch, 'cache');
  // Chromium's software adapter runs real shaders where there is no GPU.
  if (existsSync(SWIFTSHADER)) process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;
  process.env.XDG_RUNTIME_DIR ??= scratch;
  return () => rmSync(scratch, { recursive: true, force: true });
}
