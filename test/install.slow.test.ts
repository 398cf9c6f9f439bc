import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { devices } from '../src/index.ts';
import { findProgram, needs } from './support/needs.ts';
import { scratchFolder } from './support/scratch.ts';

const SLOW = 600_000;
const sh = (cwd: string, program: string, args: string[], env = {}) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', env: { ...process.env, ...env }, stdio: 'pipe' });
const canInstall = existsSync('.git') && findProgram('git') !== undefined;
let copy: string;
let project: string;

// A copy of the working tree, since packing rebuilds dist, which other tests are using.
beforeAll(() => {
  if (!canInstall) return;
  copy = scratchFolder();
  const files = sh('.', 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).split('\0');
  for (const file of files.filter(existsSync)) cpSync(file, join(copy, file));
  sh(copy, 'git', ['init', '-q']);
  sh(copy, 'git', ['add', '.']);
  sh(copy, 'git', ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Copy']);
});

const gitUrl = () => `git+${pathToFileURL(copy)}`;
function packed() {
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
  const folder = scratchFolder();
  sh(copy, 'npm', ['pack', '--pack-destination', folder]);
  return join(folder, readdirSync(folder)[0]);
}

/** What follows `npm install`, and the folders that then hold the command and can import the library. */
const ROUTES = {
  'npm pack, with no install script': () => [['--ignore-scripts', packed()], 'node_modules/.bin', '.'],
  'a git URL': () => [[gitUrl()], 'node_modules/.bin', '.'],
  'a git URL, globally': () => [['--global', '--prefix', project, gitUrl()], 'bin', 'lib/node_modules/episweep'],
};

test.for(Object.keys(ROUTES))(
  'installed from %s, it is light and runs with and without a C compiler',
  { timeout: SLOW },
  async (route, context) => {
    needs(context, 'a git checkout and a C compiler', canInstall && findProgram('cc') !== undefined);
    if (route.includes('git')) needs(context, 'CI=true, since npm takes a minute to build a clone', !!process.env.CI);
    project = scratchFolder({ 'package.json': '{"type": "module"}' });
    const [what, commands, home] = ROUTES[route]();
    sh(project, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...what]);
    const files = readdirSync(project, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const paths = files.map(({ parentPath, name }) => join(parentPath, name));
    expect(paths.reduce((bytes, path) => bytes + statSync(path).size, 0)).toBeLessThan(180e6);
    expect(paths.filter((path) => /node_modules.(gl|webgpu).package\.json$/.test(path))).toHaveLength(1);

    const args = [join(commands, 'episweep'), 'run', 'lorenz', '--sweep', 'rho=0:21:50000', '--json'];
    const runWith = (env) => JSON.parse(sh(project, process.execPath, args, env));
    expect(runWith({})).toMatchObject({ rows: 50_000, backend: 'native', accuracy: { ok: true } });
    expect(runWith({ PATH: '', CC: '' })).toMatchObject({ rows: 50_000, backend: 'wasm', accuracy: { ok: true } });

    const script = `import { Table } from 'apache-arrow'; import { devices, plot, run } from 'episweep';
    await run('sir-threshold', { out: 'x.arrow' }); for (const out of ['x.png', 'x.pdf']) await plot('x.arrow', { out });
    console.log(JSON.stringify([(await run('sir')).table instanceof Table, (await devices()).backends]))`;
    const said = sh(join(project, home), process.execPath, ['--input-type=module', '-e', script]);
    expect(JSON.parse(said)).toEqual([true, (await devices()).backends]);
    expect(paths.some((path) => path.endsWith('episweep/dist/types/src/index.d.ts'))).toBe(true);
  },
);
