// Makes `npm install -g git+...` work. To build its clone, npm runs a second `npm install` there, which inherits
// "global". That installs none of the build's tools, and puts a link to the clone where the package is to go.
//
// package.json lists one small package under bundleDependencies for the same reason: npm then unpacks episweep before
// its dependencies. Otherwise it would be writing those into the very folder that the second install replaces.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

const { npm_execpath: npm, npm_config_global_prefix: prefix = '', _PACOTE_NO_PREPARE_: isSecondInstall } = process.env;
const here = realpathSync('.');

if (basename(here).startsWith('git-clone')) {
  if (!existsSync('node_modules/esbuild')) {
    const local = ['--global=false', '--location=project', '--include=dev', '--include=optional'];
    execFileSync(process.execPath, [npm, 'ci', ...local, '--ignore-scripts', '--no-audit'], { stdio: 'inherit' });
  }
  // This runs again when npm packs the clone. By then the second install is done with its link.
  const place = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'episweep');
  if (!isSecondInstall && existsSync(place) && realpathSync(place) === here) {
    unlinkSync(place);
    mkdirSync(place);
  }
}
