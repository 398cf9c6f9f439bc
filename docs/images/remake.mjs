// Runs each command of the pages below that draws, and keeps its picture here. Names given as arguments
// choose just those.
import { execSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const near = (path) => fileURLToPath(new URL(path, import.meta.url));
const env = { ...process.env, NODE: process.execPath, EPISWEEP: near('../../dist/cli/episweep.cjs') };
const asked = process.argv.slice(2);
const pages = ['../gallery.md', '../viewer.md', '../tutorial.md', '../interventions.md', '../fit.md']
  .map((page) => readFileSync(near(page), 'utf8'))
  .join('\n');
const folder = mkdtempSync(join(tmpdir(), 'episweep-gallery-'));
try {
  for (const [, name, text] of pages.matchAll(/Save this as `(\S+)`:\s+```\w+\n([^`]*)/g)) {
    writeFileSync(join(folder, name), text);
  }
  for (const [, flags, picture] of pages.matchAll(/^episweep (.* (\S+\.png))$/gm)) {
    if (!pages.includes(`images/${picture}`)) continue;
    if (asked.length > 0 && !asked.includes(picture.replace('.png', ''))) continue;
    console.log(picture);
    execSync(`"$NODE" "$EPISWEEP" ${flags}`, { cwd: folder, env, stdio: ['ignore', 'ignore', 'inherit'] });
    copyFileSync(join(folder, picture), near(picture));
  }
} finally {
  rmSync(folder, { recursive: true });
}
