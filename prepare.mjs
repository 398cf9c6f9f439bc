// Makes `npm install -g git+...` work. To build a clone, npm runs a second `npm install` in it, which inherits
// "global". That installs none of the build's tools, and links the clone, soon deleted, where the package is to go.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const { npm_execpath: npm, npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: isInnerInstall } = process.env;

if (!existsSync('node_modules/esbuild')) {
  const local = ['--global=false', '--location=project', '--prefix=.'];
  const quiet = ['--ignore-scripts', '--no-audit', '--no-fund'];
  execFileSync(process.execPath, [npm, 'ci', '--include=dev', ...local, ...quiet], { stdio: 'inherit' });
}
const place = join(prefix ?? '', process.platform === 'win32' ? '' : 'lib', 'node_modules', 'episweep');
console.error('DEBUG', isInnerInstall, place, process.cwd(), existsSync(place) && realpathSync(place));
require_debug: {
  (await import('node:fs')).appendFileSync('/tmp/e-prep.log', JSON.stringify([isInnerInstall, place, process.cwd(), existsSync(place) && realpathSync(place), Object.entries(process.env).filter(([k])=>/global|PACOTE|npm_command/i.test(k))])+'\n');
}
